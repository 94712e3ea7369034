package file

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/niclstream/niclstream/worksheet"
	"github.com/niclstream/niclstream/worksheet/tabular"
)

// A mapped column is sent under its field's name, so a worker needs no mapping, and a replay
// reads the row the same whatever is chosen later. A row's ID is still made from the
// headers as they were typed, so choosing a field for a column never makes another row of it.

// MappedColumn is the name of the cell that tells, in each row, which headers were mapped.
const MappedColumn = "(mapped columns)"

// A Mapping gives the field for each of some headers, or "" to leave the column out. Its keys are folded.
type Mapping map[string]string

// Mappings has a sender's Mapping for each table, by PRODUCT/TABLE.
type Mappings map[string]Mapping

// mappable returns the indexes of the columns that no field takes, and the fields that no column is for.
// Of columns with the same header none is mappable, since a mapping could not tell them apart.
func mappable(table *worksheet.Worksheet, header []string) (columns []int, fields []worksheet.Field) {
	times, taken := map[string]int{}, map[int]bool{}
	matches := table.MatchHeader(header)
	for i, match := range matches {
		times[tabular.Fold(header[i])]++
		taken[match.Field] = true
	}
	for i, match := range matches {
		if match.Field < 0 && times[tabular.Fold(header[i])] == 1 && header[i] != MappedColumn {
			columns = append(columns, i)
		}
	}
	for i, field := range table.Fields() {
		if !taken[i] && !field.Derived {
			fields = append(fields, field)
		}
	}
	return columns, fields
}

// apply returns a header with the field's name for each mapped column. The workbook's own
// names come first, and a field for which the file has two mapped columns gets neither.
func (m Mapping) apply(table *worksheet.Worksheet, header []string) []string {
	if len(m) == 0 {
		return header
	}
	columns, fields := mappable(table, header)
	names := slices.Clone(header)
	for _, field := range fields {
		own := slices.DeleteFunc(slices.Clone(columns), func(i int) bool { return m[tabular.Fold(header[i])] != field.Name })
		if len(own) == 1 {
			names[own[0]] = field.Name
		}
	}
	return names
}

// headers returns the headers that lead to a field of some table.
func (m Mappings) headers(tables ...*worksheet.Worksheet) (headers []string) {
	for _, table := range tables {
		for header, field := range m[table.String()] {
			if field != "" {
				headers = append(headers, header)
			}
		}
	}
	return headers
}

// noteMapping tells the sender, each row and the upload's digest which columns are mapped.
func (t *tableFile) noteMapping() {
	var words, choices []string
	for _, column := range t.Columns {
		if column.Mapped {
			words = append(words, fmt.Sprintf("%s as %s", quote(column.Header), column.Field.Name))
			choices = append(choices, fmt.Sprintf(" %q=%q", tabular.Fold(column.Header), column.Field.Name))
		}
	}
	if len(words) == 0 {
		return
	}
	slices.Sort(choices)
	t.Choices += strings.Join(choices, "")
	t.mapped = strings.Join(words, ", ")
	t.warn(0, "the file is read with %s, as was chosen on the upload page", t.mapped)
}

// mapObject returns a JSON row with the keys of its mapped columns renamed.
func (t *tableFile) mapObject(row []byte) []byte {
	renamed := []byte{'{'}
	decoder := jsontext.NewDecoder(bytes.NewReader(row), jsontext.AllowDuplicateNames(true), jsontext.AllowInvalidUTF8(true))
	_, err := decoder.ReadToken()
	for err == nil && decoder.PeekKind() == '"' {
		var key jsontext.Token
		if key, err = decoder.ReadToken(); err != nil {
			break
		}
		name := key.String()
		if at := slices.IndexFunc(t.Columns, func(c Column) bool { return c.Mapped && tabular.Fold(c.Header) == tabular.Fold(name) }); at >= 0 {
			name = t.Columns[at].Field.Name
		}
		var value jsontext.Value
		value, err = decoder.ReadValue()
		renamed, _ = jsontext.AppendQuote(renamed, name) // The readers refuse invalid UTF-8.
		renamed = append(append(append(renamed, ':'), value...), ',')
	}
	if err != nil {
		return bytes.Clone(row) // A worker says what is wrong with it.
	}
	return append(renamed, object([]string{MappedColumn}, []string{t.mapped})[1:]...)
}
