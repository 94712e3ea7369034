package sketch

import (
	"cmp"
	"maps"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/niclstream/niclstream/worksheet/tabular"
)

// A table is the sources that have one header, and the worksheet for them.
type table struct {
	name    string
	sources []*source
	columns []*column
	rows    int
	// names holds the folded names and headers that its fields answer to.
	names names
	// date is made of the columns of its year, month and day, if it has them.
	date *madeDate
}

// tableFor adds a source to the table that has its columns, or else to a new one.
func (d *draft) tableFor(s *source, header []string) *table {
	fits := func(t *table) bool { return d.Reading.Table != "" || t.hasColumns(header) }
	at := slices.IndexFunc(d.tables, fits)
	if at < 0 {
		at, d.tables = len(d.tables), append(d.tables, &table{})
	}
	t := d.tables[at]
	t.sources = append(t.sources, s)
	spellings, folds := map[string]int{}, map[string]int{}
	for _, name := range header {
		spellings[name]++
		folds[tabular.Fold(name)]++
	}
	for i, name := range header {
		if spellings[name] > 1 {
			s.columns = append(s.columns, nil)
			if slices.Index(header, name) == i {
				d.note("%s has %d columns %q, so no field takes them. Give each a name of its own, and draft again.", s.content.Name, spellings[name], name)
			}
			continue
		}
		s.columns = append(s.columns, t.columnFor(name, folds[tabular.Fold(name)] > 1))
	}
	return t
}

// hasColumns reports whether a header is the table's. Lists of codes and their
// labels all have much the same two columns, so those stay apart.
func (t *table) hasColumns(header []string) bool {
	own, others := map[string]bool{}, map[string]bool{}
	for _, c := range t.columns {
		own[tabular.Fold(c.header)] = true
	}
	for _, name := range header {
		others[tabular.Fold(name)] = true
	}
	return len(header) > 2 && maps.Equal(own, others)
}

func (t *table) columnFor(header string, isTwin bool) *column {
	folded := tabular.Fold(header)
	for _, c := range t.columns {
		if c.header == header || !isTwin && c.folded == folded {
			return c
		}
	}
	c := &column{header: header, folded: folded, isTwin: isTwin, words: words(header)}
	t.columns = append(t.columns, c)
	return c
}

var (
	extensions    = regexp.MustCompile(`(?i)(\.(csv|tsv|txt|dat|tab|rdb|xlsx|xlsm|xls|ods|json|jsonl|ndjson|gz|zip))+$`)
	unnamedSheet  = regexp.MustCompile(`(?i)^(sheet|tabelle|feuil|feuille|hoja|foglio|planilha|blad) ?\d*$`)
	trailingDates = regexp.MustCompile(`(_(19|20)\d\d(\d{4}|(_\d\d){0,2}))+$|^((19|20)\d\d(\d{4}|(_\d\d){0,2})_)+`)
)

// nameTables gives each table what the names of its sources have in common, without dates.
func (d *draft) nameTables() {
	taken := names{}
	for _, t := range d.tables {
		common := strings.Split(t.sources[0].stem(), "_")
		for _, s := range t.sources[1:] {
			other := strings.Split(s.stem(), "_")
			common = slices.DeleteFunc(common, func(word string) bool { return !slices.Contains(other, word) })
		}
		name := trailingDates.ReplaceAllString(strings.Join(common, "_"), "")
		if strings.Trim(name, "0123456789_") == "" {
			name = "records"
		}
		t.name = cmp.Or(d.Reading.Table, taken.claim(name))
	}
}

func (s *source) stem() string {
	if s.sheet != "" && !unnamedSheet.MatchString(s.sheet) {
		return identifier(s.sheet)
	}
	return identifier(extensions.ReplaceAllString(filepath.Base(s.content.Name), ""))
}
