package importer

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/niclstream/niclstream/internal/period"
)

// A Draft is a workbook that has not been written yet.
type Draft struct {
	// Todo says what a person must still decide or supply.
	Todo []string

	tables  []*table
	lists   map[string][]string
	retired map[listCode]period.Set // the periods of each code that is no longer in use
	lookups map[string]*lookup
	forms   map[string][]byte // by path in the workbook
}

func newDraft() *Draft {
	return &Draft{lists: map[string][]string{}, lookups: map[string]*lookup{}, forms: map[string][]byte{}}
}

func (d *Draft) todo(format string, args ...any) {
	d.Todo = append(d.Todo, fmt.Sprintf(format, args...))
}

// Summary counts what the draft holds.
func (d *Draft) Summary() string {
	fields := 0
	for _, t := range d.tables {
		fields += len(t.fields)
	}
	return count(len(d.tables), "table") + ", " + count(fields, "field") + ", " + count(len(d.lists), "list")
}

// A table is one worksheet.
type table struct {
	product, name string // name is without NEON's "_in"
	suffix        string
	file          string // in the workbook
	fields        []*field
	published     []*publishedTable // the download's rows that were made from it
}

func (t *table) field(name string) *field {
	return first(t.fields, func(f *field) bool { return f.name == name })
}

// prefix is the protocol's code: "ltr" of ltr_massdata.
func (t *table) prefix() string {
	prefix, _, _ := strings.Cut(t.name, "_")
	return prefix
}

// A field is one row of a worksheet.
type field struct {
	name, description, dataType, units string
	create, check, formRules           string
	list, class, barcodeOf             string
	roles                              []string
	form, path                         string
}

var worksheetHeader = []string{
	"productID", "table", "fieldName", "description", "dataType", "units", "parserToCreate",
	"entryValidationRulesParser", "lovName", "role", "sampleClass", "barcodeOf", "csvHeader",
	"fulcrumForm", "fulcrumPath", "entryValidationRulesForm",
}

// worksheets returns the content of each worksheet file.
func (d *Draft) worksheets() map[string][]byte {
	rows := map[string][][]string{}
	for _, t := range d.tables {
		if rows[t.file] == nil {
			rows[t.file] = [][]string{worksheetHeader}
		}
		for _, f := range t.fields {
			rows[t.file] = append(rows[t.file], []string{
				t.product, t.name + t.suffix, f.name, f.description, f.dataType, f.units, f.create,
				f.check, f.list, strings.Join(f.roles, "|"), f.class, f.barcodeOf, "",
				f.form, f.path, f.formRules,
			})
		}
	}
	files := map[string][]byte{}
	for name := range rows {
		files[name] = EncodeCSV(rows[name])
	}
	return files
}

// EncodeCSV returns a file of a workbook. It puts a space before whatever a spreadsheet would run as a formula. Workbooks ignore it.
func EncodeCSV(rows [][]string) []byte {
	var out bytes.Buffer
	w := csv.NewWriter(&out)
	for _, row := range rows {
		row = slices.Clone(row)
		for i, cell := range row {
			if _, err := strconv.ParseFloat(cell, 64); err != nil && strings.IndexAny(cell, "=+-@") == 0 {
				row[i] = " " + cell
			}
		}
		_ = w.Write(row) // a bytes.Buffer does not fail
	}
	w.Flush()
	return out.Bytes()
}

func count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return strconv.Itoa(n) + " " + noun
}

// some lists names, cutting a long list short.
func some(names []string) string {
	const shown = 6
	if len(names) > shown+1 {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:shown], ", "), len(names)-shown)
	}
	return strings.Join(names, ", ")
}

// first returns the first item that passes the first test that any item passes, or nil.
func first[T any](items []*T, tests ...func(*T) bool) *T {
	for _, test := range tests {
		if i := slices.IndexFunc(items, test); i >= 0 {
			return items[i]
		}
	}
	return nil
}

func where[T any](items []T, test func(T) bool) []T {
	return slices.DeleteFunc(slices.Clone(items), func(item T) bool { return !test(item) })
}

func appendNew(items []string, item string) []string {
	if slices.Contains(items, item) {
		return items
	}
	return append(items, item)
}

func sortedKeys[V any](m map[string]V) []string { return slices.Sorted(maps.Keys(m)) }
