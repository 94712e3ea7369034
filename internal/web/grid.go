package web

import (
	"cmp"
	"slices"
	"strings"

	"github.com/niclstream/niclstream/worksheet"
)

const (
	unknownColumns = 20
	cellBytes      = 200
)

// A grid is rows with their cells side by side, and their notes beneath.
type grid struct {
	Columns []gridColumn
	Rows    []*shownRow
}

type gridColumn struct {
	Header string
	// Field is nil if no field takes the column.
	Field *worksheet.Field
	// Marked tells that a row has a note on it.
	Marked bool
	index  int // in a draft's file
}

type gridCell struct {
	Text string
	// Mark is that of the cell's gravest note, and Notes the IDs of them all. Fix is the ID of the first with a form.
	Mark, ID, Notes, Fix string
	Number               bool
}

// arrange fills the rows' cells. It moves the columns with notes to the front, the gravest
// first, where no scrolling is needed to see them. text returns a cell that no field takes.
func (g *grid) arrange(text func(row int, column gridColumn) string) {
	gravity := map[string]int{}
	for _, row := range g.Rows {
		for _, n := range row.Notes {
			gravity[n.Field] = max(gravity[n.Field], 1)
			if n.isFailure() {
				gravity[n.Field] = 2
			}
		}
	}
	g.addMissingColumns(gravity)
	gravityOf := func(c gridColumn) int {
		if c.Field == nil {
			return 0
		}
		return gravity[c.Field.Name]
	}
	slices.SortStableFunc(g.Columns, func(a, b gridColumn) int { return gravityOf(b) - gravityOf(a) })
	for i := range g.Columns {
		g.Columns[i].Marked = gravityOf(g.Columns[i]) > 0
	}
	for i, row := range g.Rows {
		for _, column := range g.Columns {
			if column.Field == nil {
				row.Cells = append(row.Cells, gridCell{Text: text(i, column)})
			} else {
				row.Cells = append(row.Cells, row.cellOf(column.Field))
			}
		}
	}
}

// addMissingColumns gives a column to each field that has a note and none, so that it can be filled in.
func (g *grid) addMissingColumns(noted map[string]int) {
	if len(g.Rows) == 0 {
		return
	}
	for _, field := range g.Rows[0].sheet.Fields() {
		has := func(c gridColumn) bool { return c.Field != nil && c.Field.Name == field.Name }
		if noted[field.Name] > 0 && !field.Derived && !slices.ContainsFunc(g.Columns, has) {
			g.Columns = append(g.Columns, gridColumn{Header: field.Name, Field: &field})
		}
	}
}

func (row *shownRow) cellOf(field *worksheet.Field) gridCell {
	cell := gridCell{Text: clip(cellBytes, row.texts[field.Name]), Number: field.IsNumber()}
	for _, n := range row.Notes {
		if n.Field != field.Name {
			continue
		}
		cell.ID, cell.Mark = cmp.Or(cell.ID, n.ID+"-cell"), cmp.Or(cell.Mark, n.Mark)
		cell.Notes, n.Cell = strings.TrimSpace(cell.Notes+" "+n.ID), cell.ID
		if n.Fix != nil {
			cell.Fix = cmp.Or(cell.Fix, n.ID)
		}
	}
	return cell
}

// storedGrid lays out stored rows of one table, under the fields that any of them has a cell for.
// It returns nil if one has no cells to show.
func storedGrid(rows []*shownRow) *grid {
	if len(rows) == 0 || slices.ContainsFunc(rows, func(row *shownRow) bool { return row.texts == nil }) {
		return nil
	}
	g := &grid{Rows: rows}
	for _, field := range rows[0].sheet.Fields() {
		if slices.ContainsFunc(rows, func(row *shownRow) bool { return row.texts[field.Name] != "" }) {
			g.Columns = append(g.Columns, gridColumn{Header: field.Name, Field: &field})
		}
	}
	g.arrange(nil)
	return g
}

// Span is the number of columns beside that of the lines.
func (g *grid) Span() int { return len(g.Columns) }
