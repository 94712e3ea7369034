// Command nicl evaluates scripts, and checks workbooks and data files, with no server.
package main

import "github.com/niclstream/niclstream/cmd/internal/cli"

// Each subcommand adds itself to app from its own file.
var app = cli.App{
	Name:        "nicl",
	Description: "Try Nicl scripts, and check workbooks and data files, with no server.",
	Examples: `nicl init captures.csv --out survey/workbook
nicl eval '[2 + 3][* 7]'
nicl lint survey/workbook
nicl check --workbook survey/workbook survey/records/*.csv`,
}

func init() { app.AddCompletion() }

func main() { app.Main() }
