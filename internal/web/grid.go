package web

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/niclstream/niclstream/internal/source/file"
	"github.com/niclstream/niclstream/sink"
	"github.com/niclstream/niclstream/worksheet"
)

const (
	gridRows = 200
	// wholeFileRows is the length up to which a file is shown with its good rows too.
	wholeFileRows  = 30
	unknownColumns = 20
	cellBytes      = 200
)

// A grid is one page of a file's rows with their faults, and the counts of all.
type grid struct {
	Columns []gridColumn
	Rows    []gridRow
	Groups  []*faultGroup
	Counts  tally
	// Marked counts the rows with a failure or a warning, and Warned those accepted with a warning.
	Marked, Warned int
	// All tells that the rows without a mark are shown too.
	All   bool
	Pager pager

	page    sink.Page
	matched int
	groups  map[faultKind]*faultGroup
}

type gridColumn struct {
	file.Column
	index int // in the file
}

type gridRow struct {
	Line   int
	Status worksheet.Status
	Cells  []gridCell
	Notes  []note
}

type gridCell struct {
	Text string
	// Mark is that of the cell's gravest note, and Notes the IDs of them all.
	Mark, ID, Notes string
	Number          bool
}

// A note is a failure or a warning under its row.
type note struct {
	worksheet.Failure
	// Mark is rejected, waiting or warning. Cell is the ID of its cell, if it has one.
	Mark, ID, Cell string
}

type faultKind struct{ Field, Rule, Mark string }

type faultGroup struct {
	faultKind
	Rows, FirstLine int
	Example         string
}

func newGrid(r *request, checked *file.File) *grid {
	g := &grid{page: r.pageOf(gridRows), groups: map[faultKind]*faultGroup{}}
	g.All = r.query.Get("rows") == "all" || r.query.Get("rows") == "" && checked.Inputs <= wholeFileRows
	unknown := 0
	for i, column := range checked.Columns {
		if column.Field == nil {
			if unknown++; unknown > unknownColumns {
				continue
			}
		}
		g.Columns = append(g.Columns, gridColumn{column, i})
	}
	return g
}

func (g *grid) add(cells []string, o *worksheet.Outcome) error {
	*g.Counts.of(o.Status)++
	notes := notesOf(o)
	if len(notes) > 0 {
		g.Marked++
		if o.Status == worksheet.Accepted {
			g.Warned++
		}
	} else if !g.All {
		return nil
	}
	for _, n := range notes {
		kind := faultKind{n.Field, n.Rule, n.Mark}
		if g.groups[kind] == nil {
			g.groups[kind] = &faultGroup{faultKind: kind, FirstLine: o.Line, Example: n.Message}
			g.Groups = append(g.Groups, g.groups[kind])
		}
		g.groups[kind].Rows++
	}
	if g.matched++; g.matched > g.page.Offset && len(g.Rows) < g.page.Limit {
		g.Rows = append(g.Rows, g.row(cells, o, notes))
	}
	return nil
}

// notesOf returns an outcome's failures, then its warnings.
func notesOf(o *worksheet.Outcome) (notes []note) {
	for _, f := range o.Failures {
		notes = append(notes, note{Failure: f, Mark: string(o.Status)})
	}
	for _, f := range o.Warnings {
		// The file has one warning for an unknown column, which its rows need not repeat.
		if f.Rule != worksheet.RuleColumn {
			notes = append(notes, note{Failure: f, Mark: "warning"})
		}
	}
	return notes
}

func (g *grid) row(cells []string, o *worksheet.Outcome, notes []note) gridRow {
	row := gridRow{Line: o.Line, Status: o.Status, Notes: notes, Cells: make([]gridCell, len(g.Columns))}
	for i := range notes {
		notes[i].ID = fmt.Sprintf("note-%d-%d", len(g.Rows), i)
	}
	for i, column := range g.Columns {
		cell := &row.Cells[i]
		if column.index < len(cells) {
			cell.Text = strings.Clone(clip(cellBytes, cells[column.index]))
		}
		if column.Field == nil {
			continue
		}
		cell.Number = column.Field.IsNumber()
		for j := range notes {
			if n := &notes[j]; n.Field == column.Field.Name {
				cell.ID = fmt.Sprintf("cell-%d-%d", len(g.Rows), i)
				cell.Mark, cell.Notes, n.Cell = cmp.Or(cell.Mark, n.Mark), strings.TrimSpace(cell.Notes+" "+n.ID), cell.ID
			}
		}
	}
	return row
}

func (g *grid) finish(r *request) {
	slices.SortStableFunc(g.Groups, func(a, b *faultGroup) int {
		return cmp.Or(cmp.Compare(a.Mark, b.Mark), cmp.Compare(b.Rows, a.Rows)) // the marks sort by gravity
	})
	g.Pager = newPager(r.keep(r.URL.EscapedPath(), append([]string{"rows"}, optionNames...)...), g.page, len(g.Rows), g.matched)
}

// Span is the number of columns beside that of the lines.
func (g *grid) Span() int { return len(g.Columns) }

// Long reports whether there are too many marks to take in without a summary.
func (g *grid) Long() bool { return g.Marked > 10 }
