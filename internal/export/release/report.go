package release

import (
	"cmp"
	_ "embed" // for the template
	"html/template"
	"io"
	"maps"
	"slices"

	"github.com/niclstream/niclstream/internal/dataset"
	"github.com/niclstream/niclstream/internal/export"
	"github.com/niclstream/niclstream/internal/report"
	"github.com/niclstream/niclstream/worksheet"
)

//go:embed report.html
var reportText string

var reportTemplate = template.Must(template.New("report").Funcs(template.FuncMap{"number": report.Number, "count": report.Count}).Parse(reportText))

// A qualityReport is one page that needs no other file, so that it can be mailed.
// It has counts, and no value of a row that is not in the package.
type qualityReport struct {
	*Release
	Title    string
	About    dataset.Dataset
	Sections []section
}

// A section is a table whose lines have some labels, and then some counts.
type section struct {
	Title, Lead string
	// None is said in place of a table that has no lines.
	None           string
	Labels, Counts []string
	Lines          []line
}

type line struct {
	Labels []string
	Counts []int
}

func (b *builder) writeReport(w io.Writer) error {
	// These are the sections of the report.
	sections := []section{b.countsSection(), b.changesSection(), b.failuresSection(), b.warningsSection(), b.correctionsSection(), b.waiversSection()}
	return reportTemplate.Execute(w, qualityReport{b.Release, b.title(), b.about, sections})
}

// rowNotes is what the report keeps of a table's accepted rows, as they are written.
type rowNotes struct {
	flagged                     int
	warnings, corrected, waived tally
}

type tally map[fieldAndRule]int

func (t *tally) add(field, rule string) {
	if *t == nil {
		*t = tally{}
	}
	(*t)[fieldAndRule{field, rule}]++
}

type fieldAndRule struct{ field, rule string }

func (n *rowNotes) add(row *export.Row) {
	if len(row.Flags) > 0 {
		n.flagged++
	}
	for _, warning := range row.Outcome.Warnings {
		n.warnings.add(warning.Field, warning.Rule)
	}
	for _, correction := range row.Outcome.Corrected {
		n.corrected.add(correction.Field, "")
	}
	for _, waiver := range row.Outcome.Waived {
		n.waived.add(waiver.Field, waiver.Rule)
	}
}

func (b *builder) countsSection() section {
	s := section{
		Title: "Rows", Lead: "The release has the accepted rows. A flagged row is one of them that deserves a second look.",
		Labels: []string{"Table"}, Counts: []string{"Accepted", "Flagged", "Rejected", "Waiting", "Skipped"},
	}
	for _, t := range b.tables {
		counts := map[worksheet.Status]int{}
		for _, c := range b.contents.Counts {
			if c.Product == t.Product && c.Table == t.Table.Table {
				counts[c.Status] = int(c.Records)
			}
		}
		s.Lines = append(s.Lines, line{[]string{t.Name}, []int{t.Rows, t.notes.flagged, counts[worksheet.Rejected], counts[worksheet.Waiting], counts[worksheet.Skipped]}})
	}
	return s
}

func (b *builder) changesSection() section {
	if b.Previous == "" {
		return section{Title: "Changes", None: "No earlier release has these tables, so every row is new."}
	}
	s := section{Title: "Changes since " + b.Previous, Labels: []string{"Table"}, Counts: []string{"Added", "Changed", "Removed"}}
	for i, t := range b.Tables {
		name := t.Table + " (no longer a table)"
		if i < len(b.tables) {
			name = b.tables[i].Name
		}
		s.Lines = append(s.Lines, line{[]string{name}, []int{t.Added, t.Changed, t.Removed}})
	}
	return s
}

func (b *builder) failuresSection() section {
	s := section{
		Title: "Failures by rule", Lead: "Why rows were left out. One row may fail several rules.", None: "No row is rejected or waiting.",
		Labels: []string{"Table", "Field", "Rule", "Status"}, Counts: []string{"Failures"},
	}
	for _, t := range b.tables {
		for _, f := range b.contents.Failures {
			if f.Product == t.Product && f.Table == t.Table.Table {
				s.Lines = append(s.Lines, line{[]string{t.Name, cmp.Or(f.Field, "The whole record"), f.Rule, string(f.Status)}, []int{int(f.Failures)}})
			}
		}
	}
	return s
}

func (b *builder) warningsSection() section {
	s := section{
		Title: "Warnings", Lead: "These rows are in the release. Its flags column names the fields.", None: "No accepted row has a warning.",
		Labels: []string{"Table", "Field", "Rule"}, Counts: []string{"Warnings"},
	}
	for _, t := range b.tables {
		s.Lines = append(s.Lines, linesByRule(t, t.notes.warnings)...)
	}
	return s
}

// linesByRule returns a table's lines, the highest count first.
func linesByRule(t *dataTable, counts tally) (lines []line) {
	order := func(a, b fieldAndRule) int {
		return cmp.Or(counts[b]-counts[a], cmp.Compare(a.field, b.field), cmp.Compare(a.rule, b.rule))
	}
	for _, key := range slices.SortedFunc(maps.Keys(counts), order) {
		lines = append(lines, line{[]string{t.Name, cmp.Or(key.field, "The whole record"), key.rule}, []int{counts[key]}})
	}
	return lines
}
