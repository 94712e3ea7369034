package main

import (
	"context"
	"errors"
	"io"
	"slices"

	"github.com/niclstream/niclstream/cmd/internal/intake"
	"github.com/niclstream/niclstream/cmd/internal/report"
	"github.com/niclstream/niclstream/cmd/internal/spill"
	"github.com/niclstream/niclstream/worksheet"
)

// Rows that make samples bear on each other, and holding them all takes much
// memory. But they nearly always come in an order in which each needs only those
// before it. So long files of them are first tried as a stream, parents first,
// that keeps only the samples. What they print waits in a temporary file, since a
// later row may yet show that the order was wrong.

// streamMakersAbove is the number of such rows up to which holding them costs little.
var streamMakersAbove = 20_000

var errOutOfOrder = errors.New("a row bears on one that is already settled")

// A spooled is what one file prints.
type spooled struct {
	text    io.Reader
	summary *report.Summary
}

// makerOrder returns the files that make samples, parents first as far as their
// tables tell, or nil if they are better held.
func makerOrder(files intake.Files) (order []*intake.File, inputs int) {
	var makers []*intake.File
	for _, file := range files {
		if !slices.ContainsFunc(file.Worksheets, (*worksheet.Worksheet).MakesSamples) {
			continue
		}
		if hasVersions(file, files) || sharesUpload(file, files) {
			return nil, 0
		}
		makers, inputs = append(makers, file), inputs+file.Inputs
	}
	if inputs <= streamMakersAbove {
		return nil, 0
	}
	for len(makers) > 0 {
		next := max(0, slices.IndexFunc(makers, func(file *intake.File) bool {
			return !slices.ContainsFunc(makers, func(other *intake.File) bool {
				return other.Worksheets[0] != file.Worksheets[0] && file.Worksheets[0].MayNeed(other.Worksheets[0])
			})
		}))
		order = append(order, makers[next])
		makers = slices.Delete(makers, next, next+1)
	}
	return order, inputs
}

// streamMakers checks files into a spool and the ledger. It may return errOutOfOrder.
func (c *checker) streamMakers(ctx context.Context, order []*intake.File, spool *spill.File) (map[*intake.File]spooled, error) {
	results, start := map[*intake.File]spooled{}, int64(0)
	for _, file := range order {
		out := &checkOutput{w: spool, jsonl: c.out.jsonl, explain: c.out.explain, lines: c.out.lines}
		if err := errors.Join(c.stream(ctx, file, "Checking", out), out.flush()); err != nil {
			return nil, err
		}
		end, err := spool.Seek(0, io.SeekCurrent)
		if err != nil {
			return nil, err
		}
		results[file], start = spooled{io.NewSectionReader(spool, start, end-start), &out.summary}, end
	}
	return results, nil
}
