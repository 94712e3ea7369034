package file

import (
	"slices"
	"strings"

	"github.com/niclstream/niclstream/worksheet"
	"github.com/niclstream/niclstream/worksheet/tabular"
)

// Some cells mean more than their text, and what they mean depends on their field.
// A column that no field takes is left as it is, so its rows keep their IDs.

// describe tells the reader what each column holds.
func (t *tableFile) describe() error {
	columns := make([]tabular.Column, len(t.Columns))
	for i, column := range t.Columns {
		if column.Field != nil {
			columns[i] = tabular.Column{Holds: holds(column.Field), Unit: column.Field.Units}
		}
	}
	return t.reader.Describe(columns)
}

func holds(field *worksheet.Field) tabular.Holds {
	switch {
	case field.List:
		return tabular.Texts
	case field.IsDate():
		return tabular.Dates
	case !field.IsNumber():
		return tabular.Texts
	case strings.HasSuffix(field.Type, "integer"):
		return tabular.WholeNumbers
	}
	return tabular.Numbers
}

func isText(field *worksheet.Field) bool { return !field.IsNumber() && !field.IsDate() }

// applyFormats puts what a number's format shows in its place. That comes before
// the row's ID is made, since S-0042 and T-0042 are different rows.
func (t *tableFile) applyFormats(row *tabular.Row) {
	for _, note := range row.Notes {
		field := t.Columns[note.Index].Field
		if field != nil && (note.Kind == tabular.NoteLimit || note.Kind == tabular.NoteLabel && isText(field)) {
			row.Cells[note.Index] = note.Text
			if note.Kind == tabular.NoteLabel {
				row.Kinds[note.Index] = tabular.TextCell
			}
		}
	}
}

// respell writes a row's cells so that they mean the same without their file.
// The row's ID comes from the cells as they were.
func (t *tableFile) respell(cells []string, row *tabular.Row) {
	for _, note := range row.Notes {
		switch field := t.Columns[note.Index].Field; {
		case field == nil:
		case note.Kind == tabular.NoteRaised:
			cells[note.Index] = note.Text
		case note.Kind == tabular.NoteMissing && (isText(field) || cells[note.Index] != "NA"): // elsewhere NA is blank anyway
			cells[note.Index] = ""
		}
	}
	for i, kind := range row.Kinds {
		switch field := t.Columns[i].Field; {
		case kind == tabular.TextCell || field == nil:
		case kind == tabular.ErrorCell && isText(field) && !slices.Contains(field.MissingValues, cells[i]):
			cells[i] = tabular.MarkError(cells[i])
		case kind == tabular.NumberCell && field.IsNumber() && t.DecimalMark == tabular.DecimalComma:
			// Beside typed decimal commas, a stored 1.234 would be read as a thousand.
			cells[i] = strings.Replace(cells[i], ".", ",", 1)
		}
	}
}
