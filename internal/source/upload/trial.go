package upload

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/niclstream/niclstream/internal/judge"
	"github.com/niclstream/niclstream/internal/record"
	"github.com/niclstream/niclstream/internal/report"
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
}

// Run first tells settled of the samples that the file would take from others, and then visits each row.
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
		if t.Replace {
			replaced := record.Upload{Product: f.Worksheets[0].Product(), Table: f.Worksheets[0].Table(), Lab: f.Lab, Name: f.Upload}
			makers, err := snapshot.Makers(ctx, replaced)
			if err != nil {
				return err
			}
			trial.Replace(replaced, extent.Last, makers)
		}
		sending := judge.Sending{After: extent.Last, Received: time.Now().UTC().Truncate(time.Microsecond), Settled: func() error {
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
		return visit(&judge.Message{Sheet: row.Worksheet, Kind: row.Kind(), Input: row.Sent(), Typed: slices.Clone(row.Cells)})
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

// WarnOfTakings logs the samples that files would take from the rows of others. openDB gives nil
// if there is no database. Sending needs none, so its trouble is only another warning.
func WarnOfTakings(ctx context.Context, client *stream.Client, openDB func(context.Context) (*sink.DB, error), mode Mode, files file.Files, log report.SendLog) {
	const connectTime = 5 * time.Second
	for _, f := range files {
		if !makesSamples(f) {
			continue
		}
		connecting, cancel := context.WithTimeout(ctx, connectTime)
		db, err := openDB(connecting)
		cancel()
		var takings []judge.Taking
		if err == nil && db != nil {
			takings, err = Trial{client, db, f, mode == Replace}.Takings(ctx)
		}
		if err != nil && !sink.IsUnmigrated(err) {
			log.Unchecked(f.Name, err)
			return
		}
		for _, taking := range takings[:min(len(takings), mostTakingsTold)] {
			log.Warning(f.Name, DescribeTaking(&taking, true))
		}
		if more := len(takings) - mostTakingsTold; more > 0 {
			log.Warning(f.Name, "it takes "+report.Count(more, "more sample")+" from the rows of others")
		}
	}
}

const mostTakingsTold = 20
