package web

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/niclstream/niclstream/internal/report"
	"github.com/niclstream/niclstream/internal/triage"
	"github.com/niclstream/niclstream/sink"
	"github.com/niclstream/niclstream/worksheet"
)

// addFixes numbers the rows' notes, and gives them their causes and forms.
func (s *site) addFixes(r *request, rows []*shownRow) error {
	var inquiry triage.Inquiry
	for _, row := range rows {
		for _, n := range row.Notes {
			r.notes++
			n.ID = fmt.Sprint("note-", r.notes)
			for _, c := range inquiry.Ask(row.Table, n.Failure) {
				n.Causes = append(n.Causes, cause{c, r.viewer})
			}
		}
	}
	if err := inquiry.Answer(r.Context(), s.DB, r.viewer.Scope()); err != nil {
		return err
	}
	for _, row := range rows {
		for _, n := range row.Notes {
			if n.Fix = row.fixOf(n); n.Fix != nil && n.Fix.Correct != "" {
				n.Fix.Offers = n.offers()
			}
		}
	}
	return nil
}

func (row *shownRow) fixOf(n *note) *fix {
	if row.texts == nil {
		return nil
	}
	fields := row.sheet.Fields()
	slot := slices.IndexFunc(fields, func(f worksheet.Field) bool { return f.Name == n.Field })
	if slot < 0 {
		return nil
	}
	f := &fix{Row: row.Link, Field: fields[slot], Text: row.texts[n.Field], Unsent: row.Unsent}
	if f.Obstacle = obstacleTo(row.sheet, &f.Field); f.Obstacle == "" {
		f.Correct = row.correct
	}
	if n.Mark == string(worksheet.Rejected) && worksheet.IsWaivable(n.Rule) {
		f.Waive = row.waive
	}
	return f
}

// obstacleTo says why a field's cell can't be corrected, or returns "".
func obstacleTo(sheet *worksheet.Worksheet, field *worksheet.Field) string {
	if err := sheet.CheckCorrectable(field.Name); err != nil {
		return err.Error()
	}
	if field.Derived {
		return field.Name + " is not typed, but derived; correct what it comes from"
	}
	return ""
}

// mayRepeat reports whether one correction could mend this failure in other rows too.
func (n *note) mayRepeat() bool {
	return n.Fix != nil && n.Fix.Correct != "" && n.isFailure() && isCellAtFault(n.Fix.Text, n.Value)
}

// countAlike counts, for each failure of stored rows, those of its upload that are like it.
func (s *site) countAlike(r *request, rows []*shownRow) error {
	byUpload := map[sink.Upload][]*note{}
	for _, row := range rows {
		u := sink.Upload{Product: row.Product, Table: row.Table, Lab: row.Lab, Name: row.Upload}
		for _, n := range row.Notes {
			if n.mayRepeat() && u.Name != "" {
				byUpload[u] = append(byUpload[u], n)
			}
		}
	}
	for u, notes := range byUpload {
		if err := s.countAlikeIn(r.Context(), sink.Filter{Product: u.Product, Table: u.Table, Lab: &u.Lab, Upload: u.Name}, notes); err != nil {
			return err
		}
	}
	return nil
}

// countAlikeIn has to read every failure of an upload. Where those are too many, its buttons go without a number.
func (s *site) countAlikeIn(ctx context.Context, upload sink.Filter, notes []*note) error {
	const mostRead = 10_000
	kinds, err := s.DB.FailureCounts(ctx, upload)
	if err != nil {
		return err
	}
	total, ofKind := 0, map[worksheet.Failure]int{}
	for _, kind := range kinds {
		total += int(kind.Failures)
		ofKind[worksheet.Failure{Field: kind.Field, Rule: kind.Rule}] += int(kind.Failures)
	}
	var values []string
	for _, n := range notes {
		if ofKind[worksheet.Failure{Field: n.Field, Rule: n.Rule}] > 1 {
			n.Fix.Alike, values = "Apply to all like it", append(values, n.Value)
		}
	}
	if len(values) == 0 || total > mostRead {
		return nil
	}
	counts, err := s.DB.CountAlike(ctx, upload, values)
	for _, n := range notes {
		n.Fix.setAlike(counts[likeness(n.Failure)])
	}
	return err
}

func (f *fix) setAlike(count int) {
	if f.Alike = ""; count > 1 {
		f.Alike = "Apply to all " + report.Number(count)
	}
}

// A cellControl is one field in the form that corrects a row.
type cellControl struct {
	Field      worksheet.Field
	Text, Mark string
	// Locked tells that the cell is only shown.
	Locked bool
}

// Controls returns the cells that people type, or none if the row can't be corrected.
func (row *shownRow) Controls() (controls []cellControl) {
	if row.texts == nil {
		return nil
	}
	for _, field := range row.sheet.Fields() {
		if field.Derived {
			continue
		}
		control := cellControl{Field: field, Text: row.texts[field.Name], Locked: obstacleTo(row.sheet, &field) != ""}
		if at := slices.IndexFunc(row.Notes, func(n *note) bool { return n.Field == field.Name }); at >= 0 {
			control.Mark = row.Notes[at].Mark
		}
		controls = append(controls, control)
	}
	return controls
}

// Action is where the form of Controls is posted.
func (row *shownRow) Action() string { return row.correct }

// Control returns the fix's cell as a form shows it.
func (f *fix) Control() cellControl { return cellControl{Field: f.Field, Text: f.Text} }

// Choices returns the codes to pick from, unless they are too many for a page.
func (c cellControl) Choices() []string {
	const most = 200
	if c.Field.List || len(c.Field.Codes) > most {
		return nil
	}
	return c.Field.Codes
}

// IsChoice reports whether the cell is blank or one of its Choices.
func (c cellControl) IsChoice() bool { return c.Text == "" || slices.Contains(c.Field.Codes, c.Text) }

// HasLines reports whether the cell needs more than one line.
func (c cellControl) HasLines() bool { return strings.ContainsAny(c.Text, "\r\n") }
