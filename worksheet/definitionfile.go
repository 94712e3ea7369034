package worksheet

import (
	"slices"
	"strings"
)

// A definitionFile is one sheet of worksheet rows, being read.
type definitionFile struct {
	table
	edition *edition
	headers [columnCount]string // the name under which each column is looked for
}

// readDefinitions reads a worksheet file. Of a file with several sheets, it passes
// over those that hold something else, such as notes.
func (l *loader) readDefinitions(s source) []*definition {
	tables := l.openTables(s, append(columnNames[:], l.edition.plainNames()...))
	var files []*definitionFile
	for _, t := range tables {
		if f := newDefinitionFile(t, &l.edition); f.isWorksheet(len(tables) == 1) {
			files = append(files, f)
		}
	}
	if len(files) == 0 && len(tables) > 0 {
		l.errorf(tables[0].header(), "this is not a worksheet: it has no columns table, fieldName and dataType (or field and type); "+
			"keep data files outside the workbook's folder, and look-up tables in reference/")
	}
	var definitions []*definition
	for _, f := range files {
		if f.require(f.headers[columnTable], f.headers[columnField], f.headers[columnType]) {
			definitions = append(definitions, f.definitions()...)
		}
	}
	return definitions
}

func newDefinitionFile(t table, e *edition) *definitionFile {
	f := &definitionFile{table: t, edition: e, headers: columnNames}
	for c, plain := range plainNames {
		if plain != "" && !e.first && t.column(columnNames[c]) < 0 && t.column(plain) >= 0 {
			f.headers[c] = plain
		}
	}
	return f
}

func (f *definitionFile) has(c column) bool { return f.column(f.headers[c]) >= 0 }

// isWorksheet reports whether the sheet is meant for one. Field and type are
// common words, so beside other sheets it takes both, and a column of tables.
func (f *definitionFile) isWorksheet(alone bool) bool {
	if f.column(columnNames[columnField]) >= 0 || f.column(columnNames[columnType]) >= 0 {
		return true
	}
	return f.has(columnField) && f.has(columnType) && (alone || f.has(columnTable))
}

func (f *definitionFile) definitions() (definitions []*definition) {
	ignored := f.ignoredColumns(f.headers[:])
	defer f.lintIgnored(ignored)
	f.peek = func(row []string) {
		for _, column := range ignored {
			column.observe(row)
		}
	}
	f.each(f.headers[:], func(line int, cells []string) {
		d := f.definition(line, cells)
		switch {
		case d.name() == "" && d.cells[columnType]+d.cells[columnCreate]+d.cells[columnCheck] == "":
			// A note between the fields.
		case d.name() == "":
			f.errorf(d.whole(), "the row has no %s", f.headers[columnField])
		case d.cells[columnTable] == "":
			f.errorf(d.whole(), "the row has no table")
		default:
			definitions = append(definitions, d)
		}
	})
	return definitions
}

func (f *definitionFile) definition(line int, cells []string) *definition {
	d := &definition{file: f.file, line: line, headers: &f.headers}
	for c, cell := range cells {
		isEmpty := cell == "" || cell == "NA" && (column(c) != columnMissingValues || f.writesNAForEmpty(cells))
		isNew := f.headers[c] != columnNames[c] || slices.Contains(laterColumns, column(c))
		if !isEmpty && (!isNew || f.edition.admit()) {
			d.cells[c] = strings.Clone(cell) // not to keep the prose of ignored columns
		}
	}
	d.cells[columnProduct] = strings.TrimPrefix(d.cells[columnProduct], neonPrefix)
	return d
}

// writesNAForEmpty reports whether a row has NA in another column than missingValues,
// as R writes one. There NA can't be told from an empty cell, and must blank no species code.
func (f *definitionFile) writesNAForEmpty(cells []string) bool {
	if !slices.Contains(cells[:columnMissingValues], "NA") && !slices.Contains(cells[columnMissingValues+1:], "NA") {
		return false
	}
	f.warnf(f.header(), "NA in missingValues counts as an empty cell where the row has NA in other columns too; to make NA a missing value there, write NA|")
	return true
}
