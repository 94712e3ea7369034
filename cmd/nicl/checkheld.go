package main

import (
	"context"
	"time"

	"github.com/niclstream/niclstream/cmd/internal/intake"
	"github.com/niclstream/niclstream/worksheet"
	"github.com/niclstream/niclstream/worksheet/sample"
)

// heldRecords keeps the winning version of each record, by the worker's rules.
type heldRecords struct {
	hash     string
	now      time.Time
	latest   map[recordName]*heldRecord
	position uint64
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

// read returns those of a file's records that win so far.
func (h *heldRecords) read(ctx context.Context, file *intake.File, mayRecur bool) ([]*heldRecord, error) {
	records := make([]*heldRecord, 0, file.Inputs)
	err := file.EachRow(ctx, "Checking", func(row *intake.Row) error {
		h.position++
		receive(row, h.now)
		in, name := row.Input, recordName{row.Worksheet, row.Input.ID}
		record := &heldRecord{position: h.position, version: in.Version, deleted: row.Deleted}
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
func supersedes(row *intake.Row, earlier *heldRecord) bool {
	switch in := &row.Input; {
	case in.Format != worksheet.Fulcrum:
		return row.Worksheet.KeySignature() != ""
	case in.Version != earlier.version:
		return in.Version > earlier.version
	}
	return row.Deleted && !earlier.deleted
}

// settle settles the records, and returns their claims for the rows that stream.
func (h *heldRecords) settle(ctx context.Context, records []*heldRecord, out *checkOutput) (*heldClaims, error) {
	h.latest = nil
	rows := make([]*worksheet.Row, 0, len(records))
	for _, record := range records {
		if !record.deleted {
			rows = append(rows, record.rows...)
		}
	}
	out.mark(rows)
	return &heldClaims{rows: rows}, worksheet.Settle(ctx, rows, nil)
}

// heldClaims is a store of what some settled rows make.
type heldClaims struct {
	rows  []*worksheet.Row
	byKey map[sample.Key][]*sample.Claim // built on first use
}

func (h *heldClaims) Claims(_ context.Context, keys []sample.Key) ([]sample.Claim, error) {
	if h.byKey == nil {
		h.byKey = make(map[sample.Key][]*sample.Claim, len(h.rows))
		for _, row := range h.rows {
			for i := range row.Claims {
				claim := &row.Claims[i]
				tag, barcode := claim.Keys()
				if h.byKey[tag] = append(h.byKey[tag], claim); barcode != 0 && barcode != tag {
					h.byKey[barcode] = append(h.byKey[barcode], claim)
				}
			}
		}
	}
	claims := make([]sample.Claim, 0, len(keys))
	for _, key := range keys {
		for _, claim := range h.byKey[key] {
			claims = append(claims, *claim)
		}
	}
	return claims, nil
}
