package web

import (
	"net/http"
	"slices"
	"strings"

	"github.com/niclstream/niclstream/internal/admin"
	"github.com/niclstream/niclstream/internal/judge"
	"github.com/niclstream/niclstream/sink"
	"github.com/niclstream/niclstream/worksheet"
)

// triedRows is how many stored rows a script is tried on.
const triedRows = 100

type tableRulesPage struct {
	Table *worksheet.Worksheet
	Rows  []ruleRow
	// Box is nil until a field is chosen.
	Box *scriptBox
}

// A ruleRow is a row of the worksheet. Others are its cells besides those that have a place of their own.
type ruleRow struct {
	Field, Type, Units, Description, Create, Check string
	Others                                         []worksheet.Cell
}

// A scriptBox is a field's scripts as the operator has typed them, and what they give.
type scriptBox struct {
	Field, Create, Check string
	Findings             []worksheet.Finding
	// Ran tells that the scripts compile. They have then run on Rows, or else in DryRun.
	Ran      bool
	Rows     []triedRow
	Rejected int
	DryRun   *dryRun
	// Whole is the address that tries them on all rows.
	Whole string
}

// A triedRow is a stored row, with the field as the scripts make it.
type triedRow struct {
	worksheet.Outcome
	Typed, Value string
	Was          worksheet.Status
}

func (s *site) showTableRules(w http.ResponseWriter, r *request) error {
	workbook, _, err := s.Workbooks.Current(r.Context())
	if err != nil {
		return err
	}
	table, err := findTable(workbook, r.query.Get("table"))
	if err != nil {
		return err
	}
	body := &tableRulesPage{Table: table}
	for _, definition := range workbook.Definitions() {
		if definition.Product == table.Product() && definition.Table == table.Table() {
			body.Rows = append(body.Rows, newRuleRow(definition))
		}
	}
	if r.query.Has("field") {
		if body.Box, err = s.tryScripts(r, table); err != nil {
			return err
		}
	}
	return s.render(w, r, http.StatusOK, page{Name: "table-rules", Section: "rules", Title: "Rules of " + table.Table(), Body: body})
}

func newRuleRow(definition worksheet.Definition) ruleRow {
	row := ruleRow{Field: definition.Field}
	places := map[string]*string{
		"dataType": &row.Type, "units": &row.Units, "description": &row.Description, "parserToCreate": &row.Create, "entryValidationRulesParser": &row.Check,
	}
	for _, cell := range definition.Cells {
		if place := places[cell.Column]; place != nil {
			*place = cell.Text
		} else if cell.Text != "" && !slices.Contains([]string{"productID", "table", "fieldName"}, cell.Column) {
			row.Others = append(row.Others, cell)
		}
	}
	return row
}

// tryScripts runs the scripts that a request gives for a field, or else its own.
func (s *site) tryScripts(r *request, table *worksheet.Worksheet) (*scriptBox, error) {
	fields := table.Fields()
	slot := slices.IndexFunc(fields, func(f worksheet.Field) bool { return f.Name == r.query.Get("field") })
	if slot < 0 {
		return nil, refuse(http.StatusNotFound, "The table %s has no field %q.", table.Table(), r.query.Get("field"))
	}
	box := &scriptBox{Field: fields[slot].Name, Create: fields[slot].Create, Check: fields[slot].Check}
	if r.query.Has("create") || r.query.Has("check") {
		box.Create, box.Check = strings.TrimSpace(r.query.Get("create")), strings.TrimSpace(r.query.Get("check"))
	}
	workbook, findings := table.WithScripts(box.Field, box.Create, box.Check)
	if box.Findings = findings; workbook == nil {
		return box, nil
	}
	box.Ran, box.Whole = true, address{r.URL.Path, r.query}.With("rows", "all")
	proposal, err := admin.Propose(r.Context(), s.Stream, workbook, nil)
	if err != nil {
		return nil, err
	}
	// A new rule across rows sees only the rows that it has judged, so it must judge all.
	if r.query.Get("rows") == "all" || len(proposal.Diff.RowRules) > 0 {
		run, err := s.dryRun(r, proposal)
		box.DryRun = &run
		return box, err
	}
	return box, s.tryOnRows(r, box, &judge.Book{Workbook: workbook}, table)
}

func (s *site) tryOnRows(r *request, box *scriptBox, book *judge.Book, table *worksheet.Worksheet) error {
	ctx := r.Context()
	var ids []string
	for _, status := range []worksheet.Status{worksheet.Rejected, worksheet.Waiting, worksheet.Accepted} {
		limit := triedRows / 4
		if status == worksheet.Accepted {
			limit = triedRows - len(ids)
		}
		filter := sink.Filter{Product: table.Product(), Table: table.Table(), Status: status}
		err := s.DB.Outcomes(ctx, filter, sink.Page{Limit: limit}, func(_ string, o *worksheet.Outcome) error {
			ids = append(ids, o.RecordID)
			return nil
		})
		if err != nil {
			return err
		}
	}
	stored, roots := make([]*sink.Record, len(ids)), make([]*sink.Record, len(ids))
	for i, id := range ids {
		var err error
		if stored[i], roots[i], err = s.DB.Record(ctx, table.Product(), table.Table(), id); err != nil {
			return err
		}
	}
	err := s.DB.Snapshot(ctx, func(snapshot *sink.Snapshot) error {
		for i, id := range ids {
			row, err := book.Explain(ctx, roots[i], id, snapshot)
			if err != nil {
				return err
			}
			if row != nil {
				box.add(row, stored[i].Outcome.Status)
			}
		}
		return nil
	})
	slices.SortStableFunc(box.Rows, func(a, b triedRow) int { return b.interest() - a.interest() })
	return err
}

func (b *scriptBox) add(row *worksheet.Row, was worksheet.Status) {
	tried := triedRow{Outcome: row.Outcome, Was: was}
	if at := slices.IndexFunc(row.Explanation, func(e worksheet.Explanation) bool { return e.Field == b.Field }); at >= 0 {
		tried.Typed, tried.Value = row.Explanation[at].Typed, row.Explanation[at].Value
	}
	if tried.Status == worksheet.Rejected {
		b.Rejected++
	}
	b.Rows = append(b.Rows, tried)
}

// interest is highest for a row whose status the scripts change.
func (t *triedRow) interest() int {
	switch {
	case t.Status != t.Was:
		return 2
	case len(t.Failures)+len(t.Warnings) > 0:
		return 1
	}
	return 0
}
