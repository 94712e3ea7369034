package file

import (
	"regexp"
	"slices"
	"strings"

	"github.com/niclstream/niclstream/worksheet/tabular"
)

// strayRows finds rows that seem to be no records: comments, and the rows that
// sum up a table. They are read all the same, since they may be records.
type strayRows struct {
	comment  witness // the first
	comments int
	last     [12]witness // the first value of each of the last rows, in a ring
	rows     int
}

var (
	summaryLabel = regexp.MustCompile(`(?i)^((grand|sub|overall|column)[ -]?)?` +
		`(totals?|sum|means?|average|avg|median|s\.?d|std|st(an)?d?(ard)?\.? ?(dev(iation)?|err(or)?)|variance|%? ?rsd)\.?:?( ?[(±].*)?$`)
	// doubtfulLabel also matches common codes, so it counts only beside a summaryLabel.
	doubtfulLabel = regexp.MustCompile(`(?i)^(n|count|s\.?e\.?m?|%? ?cv|min(imum)?|max(imum)?|range|var)\.?:?( ?[(%].*)?$`)
)

func (s *strayRows) observe(row *tabular.Row) {
	label := witness{line: row.Line}
	if i := slices.IndexFunc(row.Cells, func(cell string) bool { return cell != "" }); i >= 0 {
		label.cell = row.Cells[i]
	}
	// A label often stands left of the table, under no header.
	if len(row.Unnamed) > 0 && row.Unnamed[0].Column == "A" {
		label.cell = row.Unnamed[0].Text
	}
	s.last[s.rows%len(s.last)], s.rows = label, s.rows+1
	if row.JSON == nil && isComment(label.cell, row.Cells) {
		s.comment, s.comments = earlier(s.comment, label), s.comments+1
	}
}

// isComment tells a comment from an ID such as #12, by a space or by standing alone.
func isComment(label string, cells []string) bool {
	label = tabular.Trim(label)
	if !strings.HasPrefix(label, "#") && !strings.HasPrefix(label, "//") {
		return false
	}
	alone := len(cells) > 1 && !slices.ContainsFunc(cells[1:], func(cell string) bool { return cell != "" })
	return alone || strings.Contains(label, " ")
}

func (s *strayRows) warn(f *File) {
	switch {
	case s.comments == 1:
		f.warn(s.comment.line, "the row starts with %s like a comment, and is read as a record; remove it if it is none", quote(s.comment.cell))
	case s.comments > 1:
		f.warn(s.comment.line, "%d rows start like comments, the first with %s, and are read as records; remove them if they are none", s.comments, quote(s.comment.cell))
	}
	last := s.last[:min(s.rows, len(s.last))]
	slices.SortFunc(last, func(a, b witness) int { return a.line - b.line })
	isSummary := func(w witness) bool { return summaryLabel.MatchString(tabular.Trim(w.cell)) }
	if !slices.ContainsFunc(last, isSummary) {
		return
	}
	for _, label := range last {
		if isSummary(label) || doubtfulLabel.MatchString(tabular.Trim(label.cell)) {
			f.warn(label.line, "this closing row starts with %s, and is read as a record; remove it if it sums up the others", quote(label.cell))
		}
	}
}
