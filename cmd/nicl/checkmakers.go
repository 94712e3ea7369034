package main

import (
	"context"
	"errors"
	"io"
	"slices"

	"github.com/niclstream/niclstream/internal/report"
	"github.com/niclstream/niclstream/internal/source/file"
	"github.com/niclstream/niclstream/internal/spill"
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
func makerOrder(files file.Files) (order []*file.File, inputs int) {
	var makers []*file.File
	for _, opened := range files {
		if !slices.ContainsFunc(opened.Worksheets, (*worksheet.Worksheet).MakesSamples) {
			continue
		}
		if hasVersions(opened, files) || sharesUpload(opened, files) {
			return nil, 0
		}
		makers, inputs = append(makers, opened), inputs+opened.Inputs
	}
	if inputs <= streamMakersAbove {
		return nil, 0
	}
	for len(makers) > 0 {
		next := max(0, slices.IndexFunc(makers, func(opened *file.File) bool {
			return !slices.ContainsFunc(makers, func(other *file.File) bool {
				return other.Worksheets[0] != opened.Worksheets[0] && opened.Worksheets[0].MayNeed(other.Worksheets[0])
			})
		}))
		order = append(order, makers[next])
		makers = slices.Delete(makers, next, next+1)
	}
	return order, inputs
}

// streamMakers checks files into a spool and the ledger. It may return errOutOfOrder.
func (c *checker) streamMakers(ctx context.Context, order []*file.File, spool *spill.File) (map[*file.File]spooled, error) {
	results, start := map[*file.File]spooled{}, int64(0)
	for _, opened := range order {
		out := &checkOutput{w: spool, jsonl: c.out.jsonl, explain: c.out.explain, lines: c.out.lines}
		if err := errors.Join(c.stream(ctx, opened, "Checking", out), out.flush()); err != nil {
			return nil, err
		}
		end, err := spool.Seek(0, io.SeekCurrent)
		if err != nil {
			return nil, err
		}
		results[opened], start = spooled{io.NewSectionReader(spool, start, end-start), &out.summary}, end
	}
	return results, nil
}
