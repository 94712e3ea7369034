package upload

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/niclstream/niclstream/internal/judge"
	"github.com/niclstream/niclstream/internal/record"
	"github.com/niclstream/niclstream/internal/source/file"
	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/sink"
	"github.com/niclstream/niclstream/worksheet"
)

// A Trial tells what the workers would make of a file, and sends nothing. It does not see what is still queued.
type Trial struct {
	Client *stream.Client
	DB     *sink.DB
	File   *file.File
	// Replace has the upload's other rows count as deleted.
	Replace bool
	// Draft, if set, is a correction that counts as sent with the file.
	Draft *record.Amendment
	// Typed, if set, gives what is handed back with a row's outcome, in place of its cells.
	Typed func(*file.Row) []string
}

// Run first tells settled, unless it is nil, of the samples that the file would take from others, and then visits each row.
func (t Trial) Run(ctx context.Context, settled func([]judge.Taking) error, visit judge.Visitor) error {
	f := t.File
	feed := &judge.Feed{
		Sheets: f.Worksheets, Messages: f.Inputs, MayRepeat: record.TraitsOf(f.Format).Versioned, Read: t.read, Report: visit,
	}
	return t.DB.Snapshot(ctx, func(snapshot *sink.Snapshot) error {
		// Asked after the snapshot began, so that the file comes after all that is stored.
		extent, err := t.Client.Extent(ctx)
		if err != nil {
			return err
		}
		trial := judge.NewTrial(&judge.Book{Workbook: f.Workbook}, snapshot)
		defer trial.Close()
		trial.Amend(t.Draft)
		if t.Replace {
			replaced := record.Upload{Product: f.Worksheets[0].Product(), Table: f.Worksheets[0].Table(), Lab: f.Lab, Name: f.Upload}
			makers, err := snapshot.Makers(ctx, replaced)
			if err != nil {
				return err
			}
			trial.Replace(replaced, extent.Last, makers)
		}
		sending := judge.Sending{After: extent.Last, Received: time.Now().UTC().Truncate(time.Microsecond), Settled: func() error {
			if settled == nil {
				return nil
			}
			takings, err := trial.Takings(ctx, f.Lab)
			if err != nil {
				return err
			}
			return settled(takings)
		}}
		return trial.Check(ctx, sending, feed)
	})
}

// read gives the rows as they would be sent, so that one which is stored already is recognized.
func (t Trial) read(ctx context.Context, _ judge.Reading, visit func(*judge.Message) error) error {
	return t.File.EachRow(ctx, "", func(row *file.Row) error {
		typed := row.Cells
		if t.Typed != nil {
			typed = t.Typed(row)
		}
		return visit(&judge.Message{Sheet: row.Worksheet, Kind: row.Kind(), Input: row.Sent(), Typed: slices.Clone(typed)})
	})
}

var errEnough = errors.New("the rows' outcomes are not wanted")

// Takings returns the samples that the file would take from the rows of others.
func (t Trial) Takings(ctx context.Context) (takings []judge.Taking, err error) {
	if possible, err := t.mayTake(ctx); err != nil || !possible {
		return nil, err
	}
	err = t.Run(ctx, func(found []judge.Taking) error {
		takings = found
		return errEnough
	}, nil)
	if errors.Is(err, errEnough) {
		err = nil
	}
	return takings, err
}

// mayTake spares the trial unless the file makes samples, and someone else has an accepted row that may.
func (t Trial) mayTake(ctx context.Context) (bool, error) {
	if !makesSamples(t.File) {
		return false, nil
	}
	accepted := func(lab *string) (n int64, err error) {
		counts, err := t.DB.Counts(ctx, sink.Filter{Lab: lab}, time.Time{})
		for _, count := range counts {
			sheet, _ := t.File.Workbook.Find(count.Product + "/" + count.Table) // A table that is gone makes nothing.
			if count.Status == worksheet.Accepted && sheet != nil && sheet.MakesSamples() {
				n += count.Records
			}
		}
		return n, err
	}
	own, err := accepted(&t.File.Lab)
	if err != nil {
		return false, err
	}
	all, err := accepted(nil)
	return all != own, err
}

func makesSamples(f *file.File) bool {
	return slices.ContainsFunc(f.Worksheets, (*worksheet.Worksheet).MakesSamples)
}
