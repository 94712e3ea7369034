package upload

import (
	"context"
	"errors"
	"fmt"

	"github.com/niclstream/niclstream/internal/invalid"
	"github.com/niclstream/niclstream/internal/record"
	"github.com/niclstream/niclstream/internal/report"
	"github.com/niclstream/niclstream/internal/source/file"
	"github.com/niclstream/niclstream/pipeline"
	"github.com/niclstream/niclstream/pipeline/stream"
)

// SendAll sends files in order, or none if any is refused, and logs what became
// of each, after warning of what it does to the rows of others. It returns the last messages sent, for [pipeline.AwaitSent].
func SendAll(ctx context.Context, client *stream.Client, openDB Database, mode Mode, files file.Files, log report.SendLog) ([]pipeline.Sent, error) {
	plans, err := Prepare(ctx, client, mode, files...)
	if err != nil {
		return nil, NothingSent(err)
	}
	var last []pipeline.Sent
	warner := &warner{Trial{Client: client, Replace: mode == Replace}, openDB, log}
	for _, plan := range plans {
		name := plan.File.Name
		warner.warn(ctx, plan.File)
		receipt, err := plan.Send(ctx, func(effect Effect) { log.Replacing(name, effect.Others, effect.Others+effect.Shared) })
		if err != nil {
			if !errors.Is(err, invalid.Err) {
				log.CutShort(name)
			}
			return nil, err
		}
		last = append(last, receipt.Last...)
		log.Sent(describe(plan.File, receipt))
		if receipt.Twin != nil {
			log.Twin(name, receipt.Twin.String())
		}
	}
	return last, nil
}

func describe(sent *file.File, receipt Receipt) report.SentFile {
	return report.SentFile{
		Name: sent.Name, Tables: sent.Worksheets, Inputs: sent.Inputs, HasColumns: !record.TraitsOf(sent.Format).Nested,
		Again: receipt.Again, Replaced: receipt.Replaced, Shared: receipt.Effect.Shared, Deleted: receipt.Effect.Others,
	}
}

// NothingSent adds to a refusal that nothing was sent. Other errors stay as they are.
func NothingSent(err error) error {
	if errors.Is(err, invalid.Err) {
		return fmt.Errorf("%w\nnothing was sent", err)
	}
	return err
}
