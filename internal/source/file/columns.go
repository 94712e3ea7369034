package file

import (
	"fmt"
	"slices"

	"github.com/niclstream/niclstream/internal/option"
	"github.com/niclstream/niclstream/worksheet"
	"github.com/niclstream/niclstream/worksheet/tabular"
)

// matchHeader gives each column its field.
func (t *tableFile) matchHeader() error {
	header, line, fields := t.reader.Header(), t.reader.HeaderLine(), t.table.Fields()
	names := t.mappings[t.table.String()].apply(t.table, header)
	matches := t.table.MatchHeader(names)
	if len(header) > 0 && !slices.ContainsFunc(matches, func(c worksheet.Column) bool { return c.Field >= 0 }) {
		return t.fault(line, "%s has none of the columns %s; the file needs a header row of its field names, or another %v",
			t.table.Table(), listHeader(header), option.Table.Phrase("%s", "table"))
	}
	twins := t.setTwinsAside(names, matches)
	taken := map[string]bool{}
	for i, match := range matches {
		column := Column{Header: header[i], Mapped: names[i] != header[i]}
		exact, isTwin := twins[i]
		switch {
		case isTwin:
			t.warn(line, "no field takes the column %s, since %s is spelled exactly as the field is", quote(header[i]), quote(exact))
			taken[header[i]] = true // under its own name a worker would give it to the field
		case match.Field < 0 && match.Near != "":
			t.warn(line, "no field takes the column %s; did you mean %s?", quote(header[i]), match.Near)
		case match.Field < 0:
			t.warn(line, "no field of %s takes the column %s", t.table.Table(), quote(header[i]))
		case match.Repeats >= 0 && t.reader.Format() != tabular.JSONLines: // there, each row has its own keys
			return t.fault(line, "the columns %s and %s are both for the field %s; remove or rename one of them",
				quote(header[match.Repeats]), quote(header[i]), fields[match.Field].Name)
		default:
			column.Field = &fields[match.Field]
		}
		typed := distinct(header[i], taken)
		sent := typed
		if column.Mapped {
			sent = names[i]
		} else if sent == MappedColumn && !slices.Equal(names, header) {
			sent = distinct(sent, taken) // The file was made from rows that had been mapped before.
		}
		t.Columns, t.typed, t.header = append(t.Columns, column), append(t.typed, typed), append(t.header, sent)
	}
	t.noteMapping()
	for _, field := range fields {
		if field.Roles.Has(worksheet.RoleKey) {
			t.keys = append(t.keys, field.Name)
		}
	}
	return nil
}

// setTwinsAside finds columns such as TIME beside time, where the field has the
// one spelling exactly. It returns that spelling for each, and mends the matches.
func (t *tableFile) setTwinsAside(header []string, matches []worksheet.Column) map[int]string {
	twins := map[int]string{}
	if t.reader.Format() == tabular.JSONLines {
		return twins // its rows are sent as they are
	}
	fields := t.table.Fields()
	isExact := func(i int) bool {
		field := &fields[matches[i].Field]
		return header[i] == field.Name || slices.Contains(field.Headers, header[i])
	}
	exact := map[string]string{} // by the folded name
	for i, match := range matches {
		if match.Field >= 0 && isExact(i) {
			exact[tabular.Fold(header[i])] = header[i]
		}
	}
	firstColumn := map[int]int{}
	for i, match := range matches {
		name, hasExact := exact[tabular.Fold(header[i])]
		earlier, repeats := firstColumn[match.Field]
		switch {
		case match.Field < 0:
		case hasExact && !isExact(i):
			twins[i] = name
		case repeats:
			matches[i].Repeats = earlier
		default:
			firstColumn[match.Field], matches[i].Repeats = i, -1
		}
	}
	return twins
}

// distinct numbers the repeats of an unknown column's name, since a row goes
// onto the stream as a JSON object.
func distinct(name string, taken map[string]bool) string {
	unique := name
	for n := 2; taken[unique]; n++ {
		unique = fmt.Sprintf("%s (%d)", name, n)
	}
	taken[unique] = true
	return unique
}
