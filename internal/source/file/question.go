package file

import (
	"context"
	"errors"
	"slices"
	"strings"
	"unicode"

	"github.com/niclstream/niclstream/worksheet"
	"github.com/niclstream/niclstream/worksheet/tabular"
)

// An Asking says when [Open] stops to ask which fields a file's columns are for.
type Asking int

// The times to ask. None asks if no field is left that a column could be for.
const (
	AskNever  Asking = iota
	AskOfNew         // when a header is unknown, and its mapping does not settle it
	AskAlways        // when a header is unknown, so that its mapping can be changed
)

// mostAsked is the number of unknown columns beyond which nobody would answer for each.
const mostAsked = 200

// An UnknownColumnsError is what [Open] fails with when it asks.
type UnknownColumnsError struct {
	Table *worksheet.Worksheet
	// Columns are those that no field takes by its own names, and Fields those that are left for them.
	Columns []UnknownColumn
	Fields  []worksheet.Field
}

func (q *UnknownColumnsError) Error() string {
	return "the file has columns that " + q.Table.Table() + " does not know"
}

// An UnknownColumn is a column that a mapping may give a field.
type UnknownColumn struct {
	Header string
	// Values are its first few that differ.
	Values []string
	// Field is the mapping's choice, or else a guess, or "".
	Field   string
	Guessed bool
}

// ask returns an UnknownColumnsError if there is one to ask.
func (t *tableFile) ask(ctx context.Context, options Options) error {
	if options.Ask == AskNever {
		return nil
	}
	header, mapping := t.reader.Header(), options.Mappings[t.table.String()]
	columns, fields := mappable(t.table, header)
	if len(columns) > mostAsked {
		return nil
	}
	if len(columns) == len(header) && slices.ContainsFunc(header, startsAsNumber) {
		return nil // That is a row, which would be lost if it were mapped as the header.
	}
	names := mapping.apply(t.table, header)
	q := &UnknownColumnsError{Table: t.table, Fields: fields}
	var open []int // of the question's columns, those that are not settled
	for n, i := range columns {
		column := UnknownColumn{Header: header[i]}
		if names[i] != header[i] {
			column.Field = names[i]
		} else if field, chosen := mapping[tabular.Fold(header[i])]; !chosen || field != "" {
			open = append(open, n)
		}
		q.Columns = append(q.Columns, column)
	}
	free := slices.DeleteFunc(slices.Clone(fields), func(f worksheet.Field) bool { return slices.Contains(names, f.Name) || t.table.Computes(f.Name) })
	raised := len(open) > 0 && len(free) > 0
	changeable := options.Ask == AskAlways && len(columns) > 0 && len(fields) > 0
	if !raised && !changeable {
		return nil
	}
	q.guess(open, free)
	if err := t.sample(ctx, q, columns); err != nil {
		return err
	}
	return q
}

func startsAsNumber(cell string) bool {
	digits := strings.TrimLeft(cell, "+-.")
	return digits != "" && unicode.IsDigit(rune(digits[0]))
}

// sample finds some values of each column, near the top of the file.
func (t *tableFile) sample(ctx context.Context, q *UnknownColumnsError, columns []int) error {
	const rowsRead, valuesShown = 1000, 4
	enough, rows := errors.New("enough rows"), 0
	t.Columns = make([]Column, len(t.reader.Header())) // No field has a say in how a cell is read yet.
	err := t.scan(ctx, func(row *tabular.Row) error {
		for n, i := range columns {
			values := &q.Columns[n].Values
			if cell := tabular.Trim(row.Cells[i]); cell != "" && len(*values) < valuesShown && !slices.Contains(*values, cell) {
				*values = append(*values, cell)
			}
		}
		if rows++; rows == rowsRead {
			return enough
		}
		return nil
	})
	if errors.Is(err, enough) {
		return nil
	}
	return err
}

// guess gives a column the field that it is most like, if no other field or column is as like.
func (q *UnknownColumnsError) guess(open []int, free []worksheet.Field) {
	scores := make([][]int, len(open))
	for c, n := range open {
		header := q.Columns[n].Header
		near := q.Table.MatchHeader([]string{header})[0].Near
		for _, field := range free {
			scores[c] = append(scores[c], likeness(header, &field, near))
		}
	}
	for c, n := range open {
		for f, score := range scores[c] {
			rivals := 0
			for other := range open {
				if other != c && scores[other][f] >= score {
					rivals++
				}
			}
			for other := range free {
				if other != f && scores[c][other] >= score {
					rivals++
				}
			}
			if score > 0 && rivals == 0 {
				q.Columns[n].Field, q.Columns[n].Guessed = free[f].Name, true
			}
		}
	}
}

// likeness is higher the more a header is like one of a field's names, and 0 if it is like none.
// near is the field that the header may be a misspelling of.
func likeness(header string, field *worksheet.Field, near string) (score int) {
	const sameWords, misspelt = 100, 50
	typed := wordsOf(header)
	for _, name := range append([]string{field.Name}, field.Headers...) {
		own := wordsOf(name)
		if len(typed) > 0 && strings.Join(own, "") == strings.Join(typed, "") {
			return sameWords
		}
		shared := 0
		for _, word := range typed {
			if slices.ContainsFunc(own, func(w string) bool { return abbreviates(word, w) || abbreviates(w, word) }) {
				shared++
			}
		}
		// One word in common says little unless it is all of either name.
		if shared > 1 || shared == 1 && min(len(typed), len(own)) == 1 {
			score = max(score, shared)
		}
	}
	if field.Name == near {
		return misspelt
	}
	return score
}

// abbreviates reports whether a word is another, or at least three letters of its start.
func abbreviates(short, long string) bool {
	return short == long || len(short) >= 3 && strings.HasPrefix(long, short)
}

// wordsOf splits a name such as "Dry mass (g)" or "dryMass" into dry and mass.
func wordsOf(name string) []string {
	if units := strings.IndexAny(name, "(["); units > 0 {
		name = name[:units]
	}
	var spaced strings.Builder
	last := ' '
	for _, r := range name {
		if unicode.IsUpper(r) && unicode.IsLower(last) {
			spaced.WriteByte(' ')
		}
		spaced.WriteRune(r)
		last = r
	}
	return strings.Fields(words(spaced.String()))
}
