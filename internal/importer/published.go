package importer

import (
	"errors"
	"io"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/niclstream/niclstream/worksheet/tabular"
)

// mostCodes bounds the values that are kept of a column. One with more has no list.
const mostCodes = 500

// A publishedTable is what the rows of one table of a download show, over all its files.
type publishedTable struct {
	name    string
	columns map[string]*publishedColumn
	// places has each named location with its site, and sites each site with its domain.
	places, sites map[string]string
	taxa          map[taxon]bool
}

type publishedColumn struct {
	values   map[string]bool
	hasBlank bool
}

type taxon struct{ id, name string }

// Both namings of NEON: brd_perpoint.csv and NEON.D01.HARV.DP1.10003.001.brd_perpoint.2019-06.basic.20201223T142041Z.csv.
var dataName = regexp.MustCompile(`(?:^|\.)([a-z]{2,3}\d?_[\w-]+)\.(?:[^/]*\.)?(?i:csv)$`)

// tableOfFile returns the name of the table whose rows a file holds, or "".
func tableOfFile(name string) string {
	if match := dataName.FindStringSubmatch(path.Base(name)); match != nil {
		return match[1]
	}
	return ""
}

// addRows reads a file of published rows, and keeps only what they show.
func (c *collector) addRows(name string, data io.ReaderAt, size int64) error {
	reader, err := tabular.NewReader(name, data, size, tabular.Options{Expect: []string{"uid", "namedLocation", "siteID"}, KeepTwins: true})
	if err != nil {
		return err
	}
	defer reader.Close()
	t := first(c.published, func(t *publishedTable) bool { return t.name == tableOfFile(name) })
	if t == nil {
		t = &publishedTable{
			name: tableOfFile(name), columns: map[string]*publishedColumn{},
			places: map[string]string{}, sites: map[string]string{}, taxa: map[taxon]bool{},
		}
		c.published = append(c.published, t)
	}
	var columns []*publishedColumn
	indexes := map[string]int{}
	for i, header := range reader.Header() {
		if t.columns[header] == nil {
			t.columns[header] = &publishedColumn{values: map[string]bool{}}
		}
		columns, indexes[header] = append(columns, t.columns[header]), i
	}
	for {
		next, err := reader.Next()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return err
		}
		for i, column := range columns {
			next.Cells[i] = column.add(next.Cells[i])
		}
		t.addRow(func(header string) string {
			if i, ok := indexes[header]; ok {
				return next.Cells[i]
			}
			return ""
		})
	}
}

// add notes a cell, and returns its value.
func (c *publishedColumn) add(cell string) string {
	if cell = tabular.Trim(cell); cell == "" || cell == "NA" {
		c.hasBlank = true
		return ""
	}
	if len(c.values) <= mostCodes && !c.values[cell] {
		c.values[strings.Clone(cell)] = true
	}
	return cell
}

func (t *publishedTable) addRow(cell func(header string) string) {
	keep := func(parents map[string]string, name, parent string) {
		if known, seen := parents[name]; name != "" && (!seen || known == "" && parent != "") {
			parents[strings.Clone(name)] = strings.Clone(parent)
		}
	}
	keep(t.places, cell("namedLocation"), cell("siteID"))
	keep(t.sites, cell("siteID"), cell("domainID"))
	if found := (taxon{cell("taxonID"), cell("scientificName")}); found != (taxon{}) && !t.taxa[found] {
		t.taxa[taxon{strings.Clone(found.id), strings.Clone(found.name)}] = true
	}
}

// valuesOf returns the values of a field's column, taken apart as its script would, or nil if there are too many.
func (t *publishedTable) valuesOf(f *field) (values []string) {
	column := t.columns[f.name]
	if column == nil || len(column.values) > mostCodes {
		return nil
	}
	for _, cell := range sortedKeys(column.values) {
		for _, value := range f.split(cell) {
			values = appendNew(values, value)
		}
	}
	return values
}

// split returns the elements of a cell if the field is a list, and else the cell.
func (f *field) split(cell string) (values []string) {
	separators := f.calls("SPLIT_BY")
	if len(separators) == 0 || len(separators[0]) != 1 {
		return []string{cell}
	}
	for value := range strings.SplitSeq(cell, separators[0][0]) {
		values = append(values, strings.TrimSpace(value))
	}
	return slices.DeleteFunc(values, func(value string) bool { return value == "" })
}

// matchRows gives each table the published ones that were made from it: those
// of its name, or else those with which no table shares more fields.
func (d *Draft) matchRows(published []*publishedTable) {
	const leastShared = 4
	for _, p := range published {
		best, most := first(d.tables, func(t *table) bool { return strings.EqualFold(t.name, p.name) }), leastShared-1
		for _, t := range where(d.tables, func(*table) bool { return best == nil }) {
			if shared := len(where(t.fields, func(f *field) bool { return p.columns[f.name] != nil })); shared > most {
				best, most = t, shared
			}
		}
		if best != nil {
			best.published = append(best.published, p)
		}
	}
}
