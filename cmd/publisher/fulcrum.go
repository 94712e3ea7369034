package main

import (
	"log/slog"

	"github.com/niclstream/niclstream/cmd/internal/cli"
	"github.com/niclstream/niclstream/internal/source/fulcrum/fulcrumapi"
)

func init() {
	app.Add("fulcrum", "Fetch forms and records from Fulcrum's API, and write verdicts back.", &fulcrumCommand{})
}

type fulcrumCommand struct {
	Forms    fulcrumFormsCommand    `cmd:"" help:"Save form definitions into a workbook."`
	Sync     fulcrumSyncCommand     `cmd:"" help:"Send the records that changed since the last sync."`
	Feedback fulcrumFeedbackCommand `cmd:"" help:"Write each record's verdict onto it in Fulcrum, for its crew."`
}

func (*fulcrumCommand) Examples() string {
	return `publisher fulcrum forms survey/workbook
publisher fulcrum sync`
}

// fulcrumFlags reach Fulcrum's API.
type fulcrumFlags struct {
	Token cli.Secret `group:"Fulcrum:" name:"fulcrum-token" placeholder:"TOKEN" help:"API token."`
	URL   string     `group:"Fulcrum:" name:"fulcrum-url" default:"https://api.fulcrumapp.com" placeholder:"URL" help:"The API of your organisation's region; ${default} by default."`
	Rate  int        `group:"Fulcrum:" name:"fulcrum-rate" default:"5000" placeholder:"N" help:"Most calls an hour that this process makes; ${default} by default."`
}

func (f *fulcrumFlags) client(log *slog.Logger) (*fulcrumapi.Client, error) {
	return fulcrumapi.New(fulcrumapi.Config{URL: f.URL, Token: f.Token.Reveal(), CallsPerHour: f.Rate, Log: log})
}
