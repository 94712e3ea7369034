package main

import (
	"context"
	"slices"
	"time"

	"github.com/niclstream/niclstream/cmd/internal/intake"
	"github.com/niclstream/niclstream/cmd/internal/spill"
	"github.com/niclstream/niclstream/worksheet"
)

// checkBatch is how many rows of a stream are settled at a time.
const checkBatch = 256

// checkFiles prints the outcomes of the files in order. It first holds and settles
// the rows that bear on others, by making a sample or by taking their place.
// The rest stream through.
func checkFiles(ctx context.Context, workbook *worksheet.Workbook, files intake.Files, now time.Time, out *checkOutput) error {
	held := heldRecords{hash: workbook.Hash(), now: now, latest: map[recordName]*heldRecord{}}
	byFile := make([][]*heldRecord, len(files))
	holds := make([]bool, len(files))
	for i, file := range files {
		if holds[i] = mustHold(file, files); holds[i] {
			var err error
			if byFile[i], err = held.read(ctx, file, mayRecur(file, files)); err != nil {
				return err
			}
		}
	}
	claims, err := held.settle(ctx, slices.Concat(byFile...), out)
	if err != nil {
		return err
	}
	seen, err := spill.NewTable(repeatedInputs(files))
	if err != nil {
		return err
	}
	defer seen.Close()
	for i, file := range files {
		switch {
		case holds[i]:
			for _, record := range byFile[i] {
				if err = out.print(file.Name, record.rows); err != nil {
					break
				}
			}
		case sharesUpload(file, files):
			err = streamFile(ctx, file, now, claims, seen, out)
		default:
			err = streamFile(ctx, file, now, claims, nil, out)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func mustHold(file *intake.File, files intake.Files) bool {
	if file.Format == worksheet.Fulcrum {
		return true
	}
	table := file.Worksheets[0]
	return table.MakesSamples() || table.KeySignature() != "" && mayRecur(file, files)
}

// mayRecur reports whether a record of the file may come again, in it or in another.
func mayRecur(file *intake.File, files intake.Files) bool {
	return file.Format == worksheet.Fulcrum || slices.ContainsFunc(files, func(other *intake.File) bool {
		return other != file && slices.Contains(other.Worksheets, file.Worksheets[0])
	})
}

// sharesUpload reports whether another file may have rows with the same IDs.
func sharesUpload(file *intake.File, files intake.Files) bool {
	return slices.ContainsFunc(files, func(other *intake.File) bool {
		return other != file && other.Upload == file.Upload && slices.Equal(other.Worksheets, file.Worksheets)
	})
}

func repeatedInputs(files intake.Files) (n int) {
	for _, file := range files {
		if sharesUpload(file, files) {
			n += file.Inputs
		}
	}
	return n
}

// receive gives an input what it would get on its way to a worker.
func receive(row *intake.Row, now time.Time) {
	row.Input.Received = now
	if !row.Deleted {
		row.Input.Version = max(row.Input.Version, 1)
	}
}

// streamFile checks rows that bear on no others. If seen is not nil, it leaves out
// those that are in it.
func streamFile(ctx context.Context, file *intake.File, now time.Time, claims *heldClaims, seen *spill.Table, out *checkOutput) error {
	rows := make([]*worksheet.Row, 0, checkBatch)
	size := 0
	finish := func() error {
		out.mark(rows)
		if err := worksheet.Settle(ctx, rows, claims); err != nil {
			return err
		}
		batch := rows
		rows, size = rows[:0], 0
		defer file.Recycle()
		return out.print(file.Name, batch)
	}
	add := func(row *intake.Row) error {
		if seen != nil {
			if before, err := seen.Set(spill.KeyOf([]byte(row.Input.ID)), 1); before != 0 || err != nil {
				return err
			}
		}
		receive(row, now)
		for _, cell := range row.Cells {
			size += len(cell)
		}
		if rows = row.Worksheet.AppendRows(rows, row.Input); len(rows) < checkBatch && size < worksheet.MaxRecordBytes {
			return nil
		}
		return finish()
	}
	var err error
	if seen != nil || out.showsIDs() || file.Worksheets[0].JudgesID() {
		err = file.EachRow(ctx, "", add)
	} else {
		err = file.EachAnonymous(ctx, add)
	}
	if err != nil {
		return err
	}
	return finish()
}
