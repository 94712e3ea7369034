package sketch

import (
	"context"
	"errors"
	"hash/maphash"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/niclstream/niclstream/internal/invalid"
	"github.com/niclstream/niclstream/internal/option"
	"github.com/niclstream/niclstream/internal/source/file"
	"github.com/niclstream/niclstream/worksheet/tabular"
)

// measures is what a column's values show, once it is known how to read them.
type measures struct {
	// present counts the rows that have a value.
	present     int
	least, most extreme
	hasFraction bool
	// nines counts the values such as -9999, which least and most leave out.
	nines tally
	// hashes has each row's value, or 0 for a blank, if the column could be part of a key.
	hashes []uint64
}

// An extreme is the least or the greatest number of a column.
type extreme struct {
	value float64
	plain string
}

// measure is the second reading of a table. It goes through package file, which
// decides the date order and the decimal mark as it will in a check.
func (d *draft) measure(ctx context.Context, t *table) error {
	files, err := d.openTyped(ctx, t)
	if err != nil {
		return err
	}
	defer files.Close()
	t.chooseHashed()
	for _, f := range files {
		if err := t.measureFile(ctx, f); err != nil {
			return err
		}
	}
	for _, c := range t.columns {
		c.sortNines()
		if c.kind == number && !c.hasFraction && c.units == "" && c.qualifier == "" {
			c.kind = integer
		}
	}
	return nil
}

// openTyped opens a table's files. If their dates or numbers read two ways, it makes those columns text.
func (d *draft) openTyped(ctx context.Context, t *table) (file.Files, error) {
	files, refusal := d.open(ctx, []*table{t})
	if !errors.Is(refusal, invalid.Err) {
		return files, refusal
	}
	twoWayDate := func(c *column) bool { return c.kind.isDate() && c.twoWayDate }
	twoWayNumber := func(c *column) bool { return c.kind == number && c.twoWayNumber }
	for _, isSuspect := range []func(*column) bool{
		twoWayDate, twoWayNumber,
		func(c *column) bool { return c.kind.isDate() },
		func(c *column) bool { return c.kind.isDate() || twoWayNumber(c) },
	} {
		var suspects []string
		before := make([]column, len(t.columns))
		for i, c := range t.columns {
			if before[i] = *c; isSuspect(c) {
				suspects = append(suspects, c.name)
				c.makeText()
				if before[i].kind == number && c.numbers == c.filled {
					c.missing, c.pattern = before[i].missing, `[-+<>=≤≥−\d.,\s'’]+([eE][-+]?\d+)?`
				}
			}
		}
		if len(suspects) == 0 {
			continue
		}
		if files, err := d.open(ctx, []*table{t}); err == nil {
			d.note("%s keeps %s as text, so as not to guess. %s.", t.name, some(suspects),
				strings.ReplaceAll(option.Word(refusal, option.AsFlag), "\n", ". "))
			return files, nil
		}
		for i, c := range t.columns {
			*c = before[i]
		}
	}
	return nil, refusal
}

func (t *table) measureFile(ctx context.Context, f *file.File) error {
	columns := make([]*column, len(f.Columns))
	for i, own := range f.Columns {
		if at := slices.IndexFunc(t.columns, func(c *column) bool { return own.Field != nil && c.name == own.Field.Name }); at >= 0 {
			columns[i] = t.columns[at]
		}
	}
	return f.EachAnonymous(ctx, func(row *file.Row) error {
		cells, mark := row.Input.Cells, f.DecimalMark
		if cells == nil { // JSON
			cells = row.Cells
		}
		for i, c := range columns {
			if c != nil {
				c.measure(c.plain(tabular.Trim(cells[i]), mark, f.DateOrder))
			}
		}
		return nil
	})
}

// plain returns a cell as its field reads it, or "" if that is blank.
func (c *column) plain(cell string, mark tabular.DecimalMark, order tabular.DateOrder) (plain string) {
	switch {
	case slices.Contains(c.missing, cell) || slices.Contains(c.odd, cell):
		return ""
	case c.kind.isDate():
		plain, _ = tabular.Date(cell, order)
	case c.kind == number:
		if c.qualifier != "" {
			cell = limitSign.ReplaceAllString(cell, "")
		}
		plain, _ = tabular.Number(strings.TrimSuffix(cell, c.suffix), mark)
	default:
		return cell
	}
	return plain
}

var (
	seed = maphash.MakeSeed()
	// allNines matches the numbers that loggers and old programs write for no reading.
	allNines = regexp.MustCompile(`^(-[679]?99+|999+)(\.9+|\.0+)?$`)
)

func (c *column) measure(plain string) {
	c.present += count(plain != "")
	if c.hashes != nil && len(c.hashes) < mostHashedRows {
		c.hashes = append(c.hashes, uint64(count(plain != ""))*(maphash.String(seed, strings.ToLower(plain))|1))
	}
	switch {
	case c.kind != number || plain == "":
	case strings.Contains(plain, "99") && allNines.MatchString(plain):
		c.nines.add(plain)
	default:
		c.widen(plain)
	}
}

func (m *measures) widen(plain string) {
	value, _ := strconv.ParseFloat(plain, 64)
	m.hasFraction = m.hasFraction || strings.ContainsAny(plain, ".eE")
	if m.least.plain == "" || value < m.least.value {
		m.least = extreme{value, strings.Clone(plain)}
	}
	if m.most.plain == "" || value > m.most.value {
		m.most = extreme{value, strings.Clone(plain)}
	}
}

// sortNines takes a number such as -9999 for a missing value if it is far from
// all the others, and else for a value. A large one must also come twice.
func (c *column) sortNines() {
	others := max(math.Abs(c.least.value), math.Abs(c.most.value))
	neverNegative := c.least.value >= 0
	for _, plain := range c.nines.cells() {
		value, _ := strconv.ParseFloat(plain, 64)
		times := c.nines.counts[plain]
		isFarBelow := value < 0 && (-value > 2*others || neverNegative)
		isFarAbove := value > 5*others && others > 0 && times > 1 && !c.isIdentifier()
		if isFarBelow || isFarAbove {
			c.missing, c.present, c.hashes = append(c.missing, plain), c.present-times, nil
		} else {
			c.widen(plain)
		}
	}
}
