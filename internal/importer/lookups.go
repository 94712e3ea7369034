package importer

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/niclstream/niclstream/worksheet/tabular"
)

// A lookup is a reference table that scripts read, with the rows that the download shows.
type lookup struct {
	columns []string
	rows    []referenceRow
}

// A referenceRow has cells by column.
type referenceRow map[string]string

// need notes that scripts read some columns of a reference table. It returns nil for a name that lint will report.
func (d *Draft) need(name string, columns ...string) *lookup {
	if name != fileName(name) {
		return nil
	}
	if d.lookups[name] == nil {
		d.lookups[name] = &lookup{}
	}
	for _, column := range columns {
		d.lookups[name].columns = appendNew(d.lookups[name].columns, column)
	}
	return d.lookups[name]
}

// findLookups notes the reference tables that scripts read, and fills those of taxa.
func (d *Draft) findLookups() {
	for _, t := range d.tables {
		for _, f := range t.fields {
			if f.uses("NAMED_LOCATION_TYPE", "CONVERT_TO_UTC", "DERIVE_FROM_SAMPLE_TREE", "SITE") {
				d.need(locationsTable, locationColumns...)
			}
			for _, args := range f.calls("ELEMENT_OF") {
				if len(args) == 3 && (args[2] == "T" || args[2] == "F") {
					d.addTaxa(t, f, args[0], args[1])
				}
			}
			for _, args := range f.calls("DICT") {
				if len(args) == 3 {
					d.need(args[0], args[1:]...)
				}
			}
		}
	}
}

// addTaxa adds the values of a field to the column of the table that it is checked against.
func (d *Draft) addTaxa(t *table, f *field, name, column string) {
	l := d.need(name, column)
	if l == nil || len(f.calls("ELEMENT_OF")) > 1 { // which of several tables a row is in is not known
		return
	}
	for _, p := range t.published {
		isTaxon := f.name == column && (column == "taxonID" || column == "scientificName") && !f.uses("SPLIT_BY")
		if !isTaxon {
			for _, value := range p.valuesOf(f) {
				l.rows = append(l.rows, referenceRow{column: value})
			}
			continue
		}
		taxa := slices.SortedFunc(maps.Keys(p.taxa), func(a, b taxon) int { return cmp.Or(cmp.Compare(a.name, b.name), cmp.Compare(a.id, b.id)) })
		for _, taxon := range taxa {
			d.need(name, "taxonID", "scientificName") // another product may look in the other
			l.rows = append(l.rows, referenceRow{"taxonID": taxon.id, "scientificName": taxon.name})
		}
	}
}

// addLookups starts each reference table that the workbook lacks, and adds to each the rows that it lacks.
func (d *Draft) addLookups(dir string, files map[string][]byte) error {
	var empty, partial, kept []string
	for _, table := range sortedKeys(d.lookups) {
		l, name := d.lookups[table], "reference/"+table+".csv"
		isSavedAs := func(extension string) bool {
			_, err := os.Stat(filepath.Join(dir, "reference", table+extension))
			return err == nil
		}
		old, err := os.ReadFile(filepath.Join(dir, name))
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
		content, added, canAdd := l.addTo(old, table == locationsTable)
		if !canAdd || slices.ContainsFunc([]string{".tsv", ".xlsx", ".xls", ".ods", ".csv.gz", ".tsv.gz", ".zip"}, isSavedAs) {
			if len(l.rows) > 0 {
				kept = append(kept, table)
			}
			continue
		}
		if !bytes.Equal(content, old) {
			files[name] = content
		}
		if bytes.Count(bytes.TrimSpace(content), []byte("\n")) == 0 {
			empty = append(empty, fmt.Sprintf("%s (%s)", name, strings.Join(l.columns, ", ")))
		} else if len(added) > 0 {
			partial = append(partial, fmt.Sprintf("%s (%s)", name, count(len(added), "row")))
		}
		if table == locationsTable {
			d.notePlaces(added)
		}
	}
	if len(partial) > 0 {
		d.todo("These tables got only what the download's rows name, so add any other place or taxon that records may have: %s.", strings.Join(partial, "; "))
	}
	if len(kept) > 0 {
		d.todo("Nothing was added to the reference tables %s, since only UTF-8 CSV with the needed columns can be added to.", some(kept))
	}
	if len(empty) > 0 {
		d.Todo = slices.Insert(d.Todo, 0, "Fill in these tables, for which the download has no rows. Records that need them fail until then: "+
			strings.Join(empty, "; ")+".")
	}
	return nil
}

// addTo appends to a file's content the rows that have a value which it lacks.
// With byName only the name counts, so that a place is never defined twice.
func (l *lookup) addTo(old []byte, byName bool) (content []byte, added []referenceRow, ok bool) {
	reader := csv.NewReader(bytes.NewReader(bytes.TrimPrefix(old, []byte("\uFEFF"))))
	reader.FieldsPerRecord = -1
	records, err := reader.ReadAll()
	if err != nil || !utf8.Valid(old) {
		return nil, nil, false
	}
	content = slices.Clone(old)
	if len(records) < 2 { // a header alone holds nobody's work
		header := slices.Concat(records...)
		for _, column := range l.columns {
			header = appendNew(header, column)
		}
		records = [][]string{header}
		content = EncodeCSV(records)
	}
	header, compared := records[0], l.columns
	if byName {
		compared = []string{"name"}
	}
	if slices.ContainsFunc(l.columns, func(column string) bool { return !slices.Contains(header, column) }) {
		return nil, nil, false
	}
	known := map[[2]string]bool{}
	for _, record := range records[1:] {
		for i, cell := range record[:min(len(record), len(header))] {
			known[[2]string{header[i], tabular.Trim(cell)}] = true
		}
	}
	var rows [][]string
	for _, r := range l.rows {
		if !slices.ContainsFunc(compared, func(column string) bool { return r[column] != "" && !known[[2]string{column, r[column]}] }) {
			continue
		}
		cells := make([]string, len(header))
		for i, column := range header {
			cells[i], known[[2]string{column, r[column]}] = r[column], true
		}
		rows, added = append(rows, cells), append(added, r)
	}
	if len(rows) > 0 && !bytes.HasSuffix(content, []byte("\n")) {
		content = append(content, '\n')
	}
	return append(content, EncodeCSV(rows)...), added, true
}
