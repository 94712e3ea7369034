// Command worker validates the records on the stream, and stores and publishes their outcomes.
package main

import "github.com/niclstream/niclstream/cmd/internal/cli"

var app = cli.App{
	Name:        "worker",
	Description: "Validate the records on the stream, store their outcomes in Postgres and publish them, until stopped.",
	Root:        &workerCommand{},
}

func main() { app.Main() }
