package file

import (
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"github.com/niclstream/niclstream/internal/option"
	"github.com/niclstream/niclstream/worksheet"
	"github.com/niclstream/niclstream/worksheet/tabular"
)

// headersOf returns every header that the tables take.
func headersOf(tables ...*worksheet.Worksheet) []string {
	var names []string
	for _, table := range tables {
		for _, field := range table.Fields() {
			names = append(append(names, field.Name), field.Headers...)
		}
	}
	return names
}

// namedIn returns the tables whose name stands in a file's or a sheet's, as in
// "ltr_massdata (2).csv". If one such name contains another, only the longer counts.
func namedIn(name string, tables []*worksheet.Worksheet) []*worksheet.Worksheet {
	text := words(filepath.Base(name))
	stem := func(table *worksheet.Worksheet) string { return words(strings.TrimSuffix(table.Table(), "_in")) }
	found := slices.DeleteFunc(slices.Clone(tables), func(t *worksheet.Worksheet) bool { return !strings.Contains(text, stem(t)) })
	return slices.DeleteFunc(slices.Clone(found), func(t *worksheet.Worksheet) bool {
		return slices.ContainsFunc(found, func(other *worksheet.Worksheet) bool {
			return stem(other) != stem(t) && strings.Contains(stem(other), stem(t))
		})
	})
}

// words returns a name's words in lower case, with a space around each.
func words(name string) string {
	parts := strings.FieldsFunc(strings.ToLower(name), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	return " " + strings.Join(parts, " ") + " "
}

// bestFits returns the tables that take most of a header's columns, and how many.
func (f *File) bestFits(header []string, tables []*worksheet.Worksheet) (best []*worksheet.Worksheet, taken int) {
	for _, table := range tables {
		inHeader := map[string]bool{}
		for _, name := range f.mappings[table.String()].apply(table, header) {
			inHeader[tabular.Fold(name)] = true
		}
		n := 0
		for _, field := range table.Fields() {
			if inHeader[tabular.Fold(field.Name)] || slices.ContainsFunc(field.Headers, func(h string) bool { return inHeader[tabular.Fold(h)] }) {
				n++
			}
		}
		if n > taken {
			best, taken = nil, n
		}
		if n == taken && n > 0 {
			best = append(best, table)
		}
	}
	return best, taken
}

// findTable goes by the name of the file or its sheet, and else by the header.
func (f *File) findTable(reader *tabular.Reader, tables []*worksheet.Worksheet) (*worksheet.Worksheet, error) {
	header, line := reader.Header(), reader.HeaderLine()
	named := namedIn(reader.Sheet(), tables)
	if len(named) == 0 {
		named = namedIn(f.Name, tables)
	}
	if len(named) == 0 {
		named = namedIn(f.unpacked.Member, tables)
	}
	if len(named) == 0 {
		named = namedIn(f.Upload, tables)
	}
	byName, takenByName := f.bestFits(header, named)
	byHeader, taken := f.bestFits(header, tables)
	convincing := func(taken int) bool { return taken*2 > len(header) }
	switch {
	case len(named) > 0 && taken > takenByName && convincing(taken) && !convincing(takenByName):
		return nil, f.fault(line, "the name says %s, but the header fits %s; say which with %v", listTables(named), listTables(byHeader), option.Table)
	case len(named) == 1:
		return named[0], nil
	case len(byName) == 1:
		return byName[0], nil
	case len(tables) == 1:
		return tables[0], nil
	case len(byHeader) == 1 && convincing(taken):
		return byHeader[0], nil
	case len(byHeader) > 1 && convincing(taken):
		return nil, f.fault(line, "the header fits %s equally; say which with %v", listTables(byHeader), option.Table)
	case taken > 0:
		return nil, f.fault(line, "neither the file's name nor its header tells its table; name it with %v (the nearest, with %d of %d columns: %s)",
			option.Table, taken, len(header), listTables(byHeader))
	}
	// Naming the table helps only on a page, which can then map the columns.
	orMap := option.Table.Phrase("%.0s", ", or a table to map its columns to")
	return nil, f.fault(line, "no table has any of the columns %s; the file needs a header row of field names%v", listHeader(header), orMap)
}

func listTables(tables []*worksheet.Worksheet) string {
	var names []string
	for _, table := range tables {
		names = append(names, strings.TrimPrefix(table.Product()+"/"+table.Table(), "/"))
	}
	return abridge(names)
}

func listHeader(header []string) string {
	var names []string
	for _, name := range header {
		names = append(names, quote(name))
	}
	return abridge(names)
}

func abridge(names []string) string {
	const most = 5
	if len(names) > most {
		return strings.Join(names[:most], ", ") + ", …"
	}
	return strings.Join(names, ", ")
}

// ShowsTable reports whether the file's name or header would have told its table, had none been given.
func (f *File) ShowsTable() bool {
	if f.tabular == nil {
		return true
	}
	found, err := f.findTable(f.tabular.reader, f.Workbook.Worksheets())
	return err == nil && found == f.tabular.table
}
