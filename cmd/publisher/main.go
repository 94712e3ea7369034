// Command publisher sends workbooks and records to a deployment, and reports on them.
package main

import "github.com/niclstream/niclstream/cmd/internal/cli"

// Each subcommand adds itself to app from its own file.
var app = cli.App{
	Name:        "publisher",
	Description: "Send workbooks and records to a niclstream deployment, and see what became of them.",
	Examples: `publisher workbook survey/workbook
publisher send --wait survey/records/*.csv
publisher status
publisher failures --format csv > failures.csv`,
}

func init() { app.AddCompletion() }

func main() { app.Main() }
