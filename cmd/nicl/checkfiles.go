package main

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/niclstream/niclstream/internal/source/file"
	"github.com/niclstream/niclstream/internal/spill"
	"github.com/niclstream/niclstream/worksheet"
)

// checkBatch is how many rows of a stream are settled at a time.
var checkBatch = 256

// A checker is one run of nicl check.
type checker struct {
	files  file.Files
	now    time.Time
	out    *checkOutput
	ledger *ledger
	// seen holds the IDs of the streamed rows that another file may have too.
	seen *spill.Table
}

// checkFiles prints the outcomes of the files in order. It first settles the rows
// that bear on others, by making a sample or by taking their place. The rest stream through.
func checkFiles(ctx context.Context, workbook *worksheet.Workbook, files file.Files, now time.Time, out *checkOutput) (err error) {
	makers, inputs := makerOrder(files)
	c := &checker{files: files, now: now, out: out, ledger: newLedger(inputs)}
	if c.seen, err = spill.NewTable(repeatedInputs(files)); err != nil {
		return err
	}
	defer c.seen.Close()
	var done map[*file.File]spooled
	if len(makers) > 0 {
		spool, err := spill.NewFile()
		if err != nil {
			return err
		}
		defer spool.Close()
		if done, err = c.streamMakers(ctx, makers, spool); errors.Is(err, errOutOfOrder) {
			c.ledger = newLedger(0)
		} else if err != nil {
			return err
		}
	}
	held, err := c.hold(ctx, workbook, slices.DeleteFunc(slices.Clone(files), func(opened *file.File) bool {
		_, isDone := done[opened]
		return isDone || !hasVersions(opened, files) && !opened.Worksheets[0].MakesSamples()
	}))
	if err != nil {
		return err
	}
	if len(done)+len(held) < len(files) { // Only the files still to stream will ask.
		for _, rows := range held {
			c.ledger.add(rows)
		}
	}
	for _, opened := range files {
		if result, ok := done[opened]; ok {
			err = out.include(result.text, result.summary)
		} else if rows, ok := held[opened]; ok {
			err = out.print(opened.Name, rows)
		} else {
			err = c.stream(ctx, opened, "", out)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// hasVersions reports whether a later row may take the place of one of the file's.
func hasVersions(opened *file.File, files file.Files) bool {
	return opened.Format == worksheet.Fulcrum || opened.Worksheets[0].KeySignature() != "" && mayRecur(opened, files)
}

// mayRecur reports whether a record of the file may come again, in it or in another.
func mayRecur(opened *file.File, files file.Files) bool {
	return opened.Format == worksheet.Fulcrum || slices.ContainsFunc(files, func(other *file.File) bool {
		return other != opened && slices.Contains(other.Worksheets, opened.Worksheets[0])
	})
}

// sharesUpload reports whether another file may have rows with the same IDs.
func sharesUpload(opened *file.File, files file.Files) bool {
	return slices.ContainsFunc(files, func(other *file.File) bool {
		return other != opened && other.Upload == opened.Upload && slices.Equal(other.Worksheets, opened.Worksheets)
	})
}

func repeatedInputs(files file.Files) (n int) {
	for _, opened := range files {
		if sharesUpload(opened, files) {
			n += opened.Inputs
		}
	}
	return n
}

// receive gives an input what it would get on its way to a worker.
func receive(row *file.Row, now time.Time) {
	row.Input.Received = now
	if !row.Deleted {
		row.Input.Version = max(row.Input.Version, 1)
	}
}

// position is that of the row before a file's first.
func (c *checker) position(opened *file.File) (before uint64) {
	for _, earlier := range c.files[:slices.Index(c.files, opened)] {
		before += uint64(earlier.Inputs)
	}
	return before
}

// stream checks a file a batch at a time, under a progress bar unless doing is
// empty. One that makes samples may give errOutOfOrder.
func (c *checker) stream(ctx context.Context, opened *file.File, doing string, out *checkOutput) error {
	table, mayRepeat := opened.Worksheets[0], sharesUpload(opened, c.files)
	rows, size, position := make([]*worksheet.Row, 0, checkBatch), 0, c.position(opened)
	finish := func() error {
		out.mark(rows)
		if err := worksheet.Settle(ctx, rows, c.ledger); err != nil {
			return err
		}
		if table.MakesSamples() {
			if !c.ledger.add(rows) {
				return errOutOfOrder
			}
			c.ledger.noteReads(rows)
		}
		batch := rows
		rows, size = rows[:0], 0
		defer opened.Recycle()
		return out.print(opened.Name, batch)
	}
	add := func(row *file.Row) error {
		if mayRepeat {
			if before, err := c.seen.Set(spill.KeyOf([]byte(row.Input.ID)), 1); before != 0 || err != nil {
				return err
			}
		}
		position++
		row.Input.Position = position
		receive(row, c.now)
		for _, cell := range row.Cells {
			size += len(cell)
		}
		if rows = table.AppendRows(rows, row.Input); len(rows) < checkBatch && size < worksheet.MaxRecordBytes {
			return nil
		}
		return finish()
	}
	var err error
	if mayRepeat || out.showsIDs() || table.JudgesID() {
		err = opened.EachRow(ctx, doing, add)
	} else {
		err = opened.EachAnonymous(ctx, add)
	}
	if err != nil {
		return err
	}
	return finish()
}
