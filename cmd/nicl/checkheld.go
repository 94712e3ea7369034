package main

import (
	"context"
	"time"

	"github.com/niclstream/niclstream/internal/source/file"
	"github.com/niclstream/niclstream/worksheet"
	"github.com/niclstream/niclstream/worksheet/sample"
)

// hold settles some of the files together, in memory, and returns the rows of each.
func (c *checker) hold(ctx context.Context, workbook *worksheet.Workbook, files file.Files) (map[*file.File][]*worksheet.Row, error) {
	held := heldRecords{hash: workbook.Hash(), now: c.now, latest: map[recordName]*heldRecord{}}
	records := make([][]*heldRecord, len(files))
	for i, opened := range files {
		var err error
		if records[i], err = held.read(ctx, opened, c.position(opened), mayRecur(opened, c.files)); err != nil {
			return nil, err
		}
	}
	byFile := map[*file.File][]*worksheet.Row{}
	var living []*worksheet.Row
	for i, opened := range files {
		var rows []*worksheet.Row
		for _, record := range records[i] {
			if rows = append(rows, record.rows...); !record.deleted {
				living = append(living, record.rows...)
			}
		}
		byFile[opened] = rows
	}
	c.out.mark(living)
	var store sample.Store // Without one, Settle need not look ahead at what rows will make.
	if len(c.ledger.entries) > 0 {
		store = c.ledger
	}
	return byFile, worksheet.Settle(ctx, living, store)
}

// heldRecords keeps the winning version of each record, by the worker's rules.
type heldRecords struct {
	hash   string
	now    time.Time
	latest map[recordName]*heldRecord
}

type recordName struct {
	table *worksheet.Worksheet
	id    string
}

type heldRecord struct {
	rows     []*worksheet.Row // none once another version has won
	position uint64
	version  int64
	deleted  bool
}

// read returns those of a file's records that win so far. The first follows position.
func (h *heldRecords) read(ctx context.Context, opened *file.File, position uint64, mayRecur bool) ([]*heldRecord, error) {
	records := make([]*heldRecord, 0, opened.Inputs)
	err := opened.EachRow(ctx, "Checking", func(row *file.Row) error {
		position++
		receive(row, h.now)
		in, name := row.Input, recordName{row.Worksheet, row.Input.ID}
		record := &heldRecord{position: position, version: in.Version, deleted: row.Deleted}
		if earlier := h.latest[name]; earlier != nil {
			if !supersedes(row, earlier) {
				return nil
			}
			record.position, earlier.rows = earlier.position, nil
		}
		in.Position = record.position
		if row.Deleted {
			record.rows = []*worksheet.Row{{ID: in.ID, Outcome: worksheet.Outcome{
				Product: row.Worksheet.Product(), Table: row.Worksheet.Table(), RecordID: in.ID, Version: in.Version,
				Workbook: h.hash, Upload: in.Upload, Line: in.Line, Status: worksheet.Deleted,
			}}}
		} else {
			record.rows = row.Worksheet.Rows(in)
		}
		if records = append(records, record); mayRecur {
			h.latest[name] = record
		}
		return nil
	})
	return records, err
}

// supersedes reports whether a row takes the place of an earlier one with its ID.
func supersedes(row *file.Row, earlier *heldRecord) bool {
	switch in := &row.Input; {
	case in.Format != worksheet.Fulcrum:
		return row.Worksheet.KeySignature() != ""
	case in.Version != earlier.version:
		return in.Version > earlier.version
	}
	return row.Deleted && !earlier.deleted
}
