package web

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/niclstream/niclstream/internal/source/file"
	"github.com/niclstream/niclstream/sink"
	"github.com/niclstream/niclstream/worksheet"
)

const (
	gridRows = 200
	// wholeFileRows is the length up to which a file is shown with its good rows too.
	wholeFileRows = 30
	// mostRemembered bounds the distinct failures of a file that are counted or folded.
	mostRemembered = 50_000
)

// A draftGrid is one page of a file's rows with their faults, and the counts of all.
type draftGrid struct {
	grid
	Groups []*faultGroup
	Counts tally
	// Marked counts the rows with a note.
	Marked int
	// All tells that the rows without a note are shown too.
	All   bool
	Pager pager

	file    *file.File
	here    address
	page    sink.Page
	matched int
	groups  map[faultKind]*faultGroup
	alike   map[worksheet.Failure]int
	folds   folder // nil if rows are not folded
	// others has, for each of the Rows, its cells by the file's columns, as far as no field takes them.
	others []map[int]string
}

type faultKind struct{ Field, Rule, Mark string }

type faultGroup struct {
	faultKind
	Rows, FirstLine int
	Example         string
}

func newDraftGrid(r *request, checked *file.File) *draftGrid {
	g := &draftGrid{
		file: checked, here: r.draftAddress("rows"), page: r.pageOf(gridRows),
		groups: map[faultKind]*faultGroup{}, alike: map[worksheet.Failure]int{},
	}
	g.All = r.query.Get("rows") == "all" || r.query.Get("rows") == "" && checked.Inputs <= wholeFileRows
	if !g.All && r.query.Get("rows") != "unfolded" {
		g.folds = folder{}
	}
	unknown := 0
	for i, column := range checked.Columns {
		if column.Field == nil {
			if unknown++; unknown > unknownColumns {
				continue
			}
		}
		g.Columns = append(g.Columns, gridColumn{Header: column.Header, Field: column.Field, index: i})
	}
	return g
}

// add takes in a row. overwrite says what it does to a stored row with its key.
func (g *draftGrid) add(cells []string, o *worksheet.Outcome, overwrite string) {
	kept := *o
	kept.Values = nil
	row := newShownRow(listed{g.file.Lab, &kept}, g.file.Worksheets[0])
	g.count(row)
	if overwrite != "" {
		row.Notes = append(row.Notes, &note{Failure: worksheet.Failure{Message: overwrite}, Mark: markWarning})
	}
	if len(row.Notes) > 0 {
		g.Marked++
	} else if !g.All {
		return
	}
	if g.folds != nil && len(g.folds) < mostRemembered && g.folds.fold(row) {
		return
	}
	if g.matched++; g.matched <= g.page.Offset || len(g.Rows) == g.page.Limit {
		return
	}
	others := map[int]string{}
	for _, column := range g.Columns {
		if column.Field == nil && column.index < len(cells) {
			others[column.index] = strings.Clone(clip(cellBytes, cells[column.index]))
		}
	}
	row.setDraftCells(g.file, cells)
	g.Rows, g.others = append(g.Rows, row), append(g.others, others)
}

func (g *draftGrid) count(row *shownRow) {
	*g.Counts.of(row.Status)++
	if row.Status == worksheet.Accepted && slices.ContainsFunc(row.Notes, func(n *note) bool { return n.Mark == markWarning }) {
		g.Counts.Warned++
	}
	for _, n := range row.Notes {
		kind := faultKind{n.Field, n.Rule, n.Mark}
		if g.groups[kind] == nil {
			g.groups[kind] = &faultGroup{faultKind: kind, FirstLine: row.Line, Example: n.Message}
			g.Groups = append(g.Groups, g.groups[kind])
		}
		g.groups[kind].Rows++
		if like := likeness(n.Failure); n.isFailure() && (g.alike[like] > 0 || len(g.alike) < mostRemembered) {
			g.alike[like]++
		}
	}
}

// setDraftCells takes a row's cells under its file's columns.
func (row *shownRow) setDraftCells(f *file.File, cells []string) {
	row.Unsent, row.texts = true, map[string]string{}
	for i, column := range f.Columns[:min(len(f.Columns), len(cells))] {
		if column.Field != nil {
			row.texts[column.Field.Name] = cmp.Or(row.texts[column.Field.Name], strings.Clone(cells[i]))
		}
	}
	for _, c := range row.Corrected {
		row.texts[c.Field] = c.To
	}
}

// linkToDraft gives a draft's row its addresses. here is the page of the check.
func (row *shownRow) linkToDraft(here address) {
	line := strconv.Itoa(row.Line)
	row.Link = here.Under("row").With("line", line)
	row.correct = row.Link
}

var markOrder = []string{string(worksheet.Rejected), string(worksheet.Waiting), markWarning, markWaived, markCorrected}

func (s *site) finishDraftGrid(r *request, g *draftGrid) error {
	slices.SortStableFunc(g.Groups, func(a, b *faultGroup) int {
		return cmp.Or(slices.Index(markOrder, a.Mark)-slices.Index(markOrder, b.Mark), b.Rows-a.Rows)
	})
	g.Pager = newPager(g.here, g.page, len(g.Rows), g.matched)
	for _, row := range g.Rows {
		row.linkToDraft(r.draftAddress("rows", "page"))
		row.Unfold = g.here.With("rows", "unfolded")
	}
	if err := s.addFixes(r, g.Rows); err != nil {
		return err
	}
	for _, row := range g.Rows {
		for _, n := range row.Notes {
			if n.mayRepeat() {
				n.Fix.setAlike(g.alike[likeness(n.Failure)])
			}
		}
	}
	g.arrange(func(row int, column gridColumn) string { return g.others[row][column.index] })
	return nil
}

// Long reports whether there are too many marks to take in without a summary.
func (g *draftGrid) Long() bool { return g.Marked > 10 }

// Sheet returns the rows of the page.
func (g *draftGrid) Sheet() *grid { return &g.grid }
