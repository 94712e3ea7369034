package console

import (
	"cmp"
	"fmt"
	"io"
	"strings"

	"github.com/niclstream/niclstream/internal/report"
	"github.com/niclstream/niclstream/pipeline"
	"github.com/niclstream/niclstream/sink"
	"github.com/niclstream/niclstream/worksheet"
)

var effectTitles = map[pipeline.EffectKind]string{
	pipeline.NewlyFailing:  "Newly rejected or waiting",
	pipeline.ChangedValue:  "Changed values",
	pipeline.NewlyAccepted: "Newly accepted, no longer failing",
	pipeline.OtherFailure:  "Still failing, now also or instead",
	pipeline.NewWarning:    "New warnings",
}

// printChanges prints what a finished replay changed.
func printChanges(w io.Writer, replay *sink.Replay) error {
	changed, unchanged, err := printTransitions(w, replay.Report)
	if err != nil {
		return err
	}
	_, err = fmt.Fprintf(w, "%s changed, %s unchanged.\n", report.Count(changed, "record"), report.Number(unchanged))
	return err
}

// Forecast prints what a replay would change.
func Forecast(w io.Writer, forecast *pipeline.Forecast) error {
	var text strings.Builder
	for i, effect := range forecast.Effects {
		if i == 0 || effect.Kind != forecast.Effects[i-1].Kind {
			fmt.Fprintf(&text, "%s:\n", effectTitles[effect.Kind])
		}
		subject := strings.Join(strings.Fields(effect.Table+" "+effect.Field+" "+effect.Rule), " ")
		fmt.Fprintf(&text, "  %s: %s%s\n", report.Printable(subject), report.Count(effect.Rows, "row"), report.Starting(effect.First, effect.Last))
		for _, example := range effect.Examples {
			place := report.Place("", &worksheet.Outcome{Table: effect.Table, RecordID: example.RecordID, Upload: example.Upload, Line: example.Line})
			fmt.Fprintf(&text, "    %s: %s\n", place, report.Printable(example.Detail))
		}
		if !effect.ValidFrom.IsZero() {
			fmt.Fprintf(&text, "    They are %s\n", report.AdviseValidFrom(effect.ValidFrom))
		}
		if i == len(forecast.Effects)-1 || effect.Kind != forecast.Effects[i+1].Kind {
			text.WriteString("\n")
		}
	}
	changed, _, err := printTransitions(&text, forecast.Transitions)
	if err != nil {
		return err
	}
	_, err = fmt.Fprintf(w, "%sDry run of %s: %s would change. Nothing was written.\n",
		text.String(), report.Count(forecast.Examined, "record"), report.Count(changed, "row"))
	return err
}

func printTransitions(w io.Writer, transitions []sink.Transition) (changed, unchanged int, err error) {
	rows := [][]string{{"PRODUCT", "TABLE", "CHANGE", "RECORDS"}}
	for _, t := range transitions {
		if !t.Changed {
			unchanged += int(t.Records)
			continue
		}
		changed += int(t.Records)
		rows = append(rows, []string{t.Product, t.Table, describe(t), report.Number(int(t.Records))})
	}
	if changed > 0 {
		err = report.PrintColumns(w, rows)
	}
	return changed, unchanged, err
}

func describe(t sink.Transition) string {
	switch {
	case t.From != t.To:
		return fmt.Sprintf("%s → %s", cmp.Or(t.From, "new"), t.To)
	case t.To == worksheet.Accepted:
		return "accepted, with other values or warnings"
	}
	return fmt.Sprintf("%s, with other failures or warnings", t.To)
}
