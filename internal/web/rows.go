package web

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/niclstream/niclstream/internal/record"
	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/sink"
	"github.com/niclstream/niclstream/worksheet"
)

// A listed record is an outcome as a query gives it.
type listed struct {
	Lab string
	*worksheet.Outcome
}

type recordList []listed

func (l *recordList) add(lab string, o *worksheet.Outcome) error {
	o.Values = nil
	*l = append(*l, listed{lab, o})
	return nil
}

// A shownRow is a row of a list or a grid, stored or a draft's.
type shownRow struct {
	listed
	// Link is the row's own page.
	Link string
	// Unsent tells that it is a draft's. It then has no Start, which others may also lack, and no Received.
	Unsent          bool
	Start, Received time.Time
	Notes           []*note
	Cells           []gridCell
	// Folded counts the rows that wait for the same as this one, and are not shown. FoldedLines are the first.
	Folded      int
	FoldedLines []int
	// Unfold is the page on which those are shown.
	Unfold string

	// sheet is nil if the workbook lacks the table.
	sheet *worksheet.Worksheet
	// texts has each field's cell, with its corrections. It is nil if the row can't be corrected.
	texts map[string]string
	// correct and waive are where its forms are posted.
	correct, waive string
}

func newShownRow(row listed, sheet *worksheet.Worksheet) *shownRow {
	shown := &shownRow{listed: row, sheet: sheet}
	for _, n := range notesOf(row.Outcome) {
		shown.Notes = append(shown.Notes, &n)
	}
	return shown
}

// plainRow shows an outcome's notes, with nothing to act on.
func plainRow(o *worksheet.Outcome) *shownRow { return newShownRow(listed{Outcome: o}, nil) }

// waitsFor is the same for rows that wait for the same samples, and have no other note. For any other row it is empty.
func (row *shownRow) waitsFor() string {
	var awaited strings.Builder
	for _, n := range row.Notes {
		if n.Mark != string(worksheet.Waiting) {
			return ""
		}
		fmt.Fprintf(&awaited, "%q %q %q %q;", row.Product, row.Table, n.Field, n.Message)
	}
	return awaited.String()
}

// A folder folds the rows that wait for the same samples into the first of them.
type folder map[string]*shownRow

// fold reports whether a row went into an earlier one.
func (f folder) fold(row *shownRow) bool {
	const mostLines = 12
	awaited := row.waitsFor()
	first := f[awaited]
	if first == nil {
		if awaited != "" {
			f[awaited] = row
		}
		return false
	}
	if first.Folded++; len(first.FoldedLines) == first.Folded-1 && first.Folded <= mostLines && row.Upload == first.Upload && row.Line > 0 {
		first.FoldedLines = append(first.FoldedLines, row.Line)
	}
	return true
}

// A rowsView says how stored rows are shown.
type rowsView int

const (
	everyRow rowsView = iota
	foldWaiting
)

// foldUnlessAsked folds rows, unless the request asks for them all.
func (r *request) foldUnlessAsked() rowsView {
	if r.query.Get("rows") == "all" {
		return everyRow
	}
	return foldWaiting
}

// showRows gives stored rows their dates and cells, the causes of their waits, and the forms that mend them.
func (s *site) showRows(r *request, list recordList, view rowsView) (rows []*shownRow, err error) {
	workbook, _, err := s.Workbooks.Current(r.Context())
	if err != nil && !errors.Is(err, stream.ErrNoWorkbook) {
		return nil, err
	}
	stored, err := s.storedRows(r, list)
	if err != nil {
		return nil, err
	}
	folds := folder{}
	for _, entry := range list {
		var sheet *worksheet.Worksheet
		if workbook != nil {
			sheet = workbook.Route(worksheet.Token(entry.Product), worksheet.Token(entry.Table))
		}
		own, whole := stored.find(entry.Outcome)
		if own == nil || !r.viewer.Sees(whole.Lab) { // It has just been moved, or taken over.
			own, sheet = nil, nil
		} else if sink.IsFlag(entry.Status) {
			entry.Outcome = &own.Outcome
		}
		row := newShownRow(entry, sheet)
		if view == foldWaiting && folds.fold(row) {
			continue
		}
		row.Link, rows = recordLink(row.Product, row.Table, row.RecordID), append(rows, row)
		row.Unfold = address{r.URL.Path, r.URL.Query()}.With("rows", "all", "done", "")
		if own == nil {
			continue
		}
		row.Start, row.Received = cmp.Or(own.Start, own.End), whole.Source.Input.Received
		if sheet != nil && row.Status != worksheet.Deleted && row.Status != "" {
			row.texts = stored.textsOf(sheet, own, whole)
			target := []string{"table", sheet.String(), "id", row.RecordID, "next", r.here()}
			if row.correct = link("/correct", target...); r.viewer.Operator {
				row.waive = link("/waive", target...)
			}
		}
	}
	if err := s.addFixes(r, rows); err != nil {
		return nil, err
	}
	return rows, s.countAlike(r, rows)
}

// storedRows holds whole records with their child rows.
type storedRows struct {
	byKey map[sink.Key]*sink.Record
	made  map[sink.Key][]*worksheet.Row
}

func (s *site) storedRows(r *request, list recordList) (storedRows, error) {
	stored := storedRows{map[sink.Key]*sink.Record{}, map[sink.Key][]*worksheet.Row{}}
	var keys []sink.Key
	wanted := map[sink.Key]bool{}
	for _, row := range list {
		parent, _, _ := strings.Cut(row.RecordID, "/")
		for _, id := range []string{row.RecordID, parent} {
			if key := record.KeyOf(row.Product, row.Table, id); !wanted[key] {
				wanted[key], keys = true, append(keys, key)
			}
		}
	}
	if len(keys) == 0 {
		return stored, nil
	}
	records, err := s.DB.WholeRecords(r.Context(), keys)
	for _, found := range records {
		stored.byKey[found.Key] = found
	}
	return stored, err
}

// find returns a row and its whole record, or nils.
func (s storedRows) find(o *worksheet.Outcome) (own, whole *sink.Record) {
	if child := s.byKey[record.ChildKey(o.Product, o.Table, o.RecordID)]; child != nil {
		return child, s.byKey[child.Parent]
	}
	own = s.byKey[record.KeyOf(o.Product, o.Table, o.RecordID)]
	return own, own
}

// textsOf returns a row's cells with their corrections, or nil if its input can't be read.
func (s storedRows) textsOf(sheet *worksheet.Worksheet, own, whole *sink.Record) map[string]string {
	if s.made[whole.Key] == nil {
		in := whole.Source.Input
		in.ID = whole.Outcome.RecordID
		s.made[whole.Key] = sheet.Rows(in)
	}
	at := slices.IndexFunc(s.made[whole.Key], func(row *worksheet.Row) bool { return row.ID == own.Outcome.RecordID })
	if at < 0 {
		return nil
	}
	cells, err := s.made[whole.Key][at].Cells()
	if err != nil {
		return nil
	}
	texts := make(map[string]string, len(cells))
	for _, cell := range cells {
		texts[cell.Field] = cell.Text
	}
	for _, c := range own.Outcome.Corrected {
		texts[c.Field] = c.To
	}
	return texts
}
