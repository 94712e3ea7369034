package eval

import (
	"strings"

	"github.com/niclstream/niclstream/nicl/internal/value"
)

// CellReader is a Host that knows how the record writes its dates and numbers.
type CellReader interface {
	// Respell returns a date or a number in the language's own spelling, or "" for
	// one that means blank. The error is a clause that can follow the text.
	Respell(kind value.Kind, text string) (string, error)
}

// SetCell records a register's cell as it was typed, where that differs from what Set was given.
func (m *Machine) SetCell(i int, cell string) {
	if m.cells != nil {
		m.cells[i] = cell
	}
}

// MarkPlain says that a register's cell is in the language's own spelling.
func (m *Machine) MarkPlain(i int) { m.slots[i].plain = true }

// Cell returns the running register's cell as it was typed.
func (m *Machine) Cell() string { return m.cells[m.current] }

// ReadDate returns a date, or reads text as it would be read in a cell.
func (m *Machine) ReadDate(v value.Value) (value.Value, error) {
	date, err := value.ToDate(v)
	reader, ok := m.Host.(CellReader)
	if err == nil || !ok || v.Kind() != value.KindText {
		return date, err
	}
	if plain, unreadable := reader.Respell(value.KindDate, v.String()); unreadable == nil && plain != "" {
		return value.ToDate(value.Text(plain))
	}
	return value.Void, err
}

// respell reads the text that a create script made for a date or a number as it
// would be read in a cell. What it can't read, it leaves for the type to refuse.
func (m *Machine) respell(i int, v value.Value) (value.Value, error) {
	r := &m.program.Registers[i]
	kind := r.Type.Kind()
	reader, ok := m.Host.(CellReader)
	if !ok || kind != value.KindDate && (kind != value.KindNumber || !r.ConvertsLate) {
		return v, nil
	}
	return value.Each(v, func(v value.Value) (value.Value, error) {
		if v.Kind() != value.KindText {
			return v, nil
		}
		// A part of the cell is in the record's spelling, where 1.234 may be over a
		// thousand. Any other text that fits the type is in the script's.
		typed := r.ConvertsLate && !m.slots[i].plain && strings.Contains(m.cells[i], v.String())
		if _, err := r.Type.Convert(v); err == nil && !typed {
			return v, nil
		}
		switch plain, err := reader.Respell(kind, v.String()); {
		case err != nil && typed:
			return value.Void, &Fault{Rule: RuleDataType, Value: v, Message: m.Introduce(i, v) + "; " + err.Error()}
		case err == nil && (typed || plain != ""):
			return value.Text(plain), nil
		}
		return v, nil
	})
}
