package nicl

import (
	"github.com/niclstream/niclstream/nicl/internal/compile"
	"github.com/niclstream/niclstream/nicl/internal/eval"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

// RowsHost is a Host that knows other rows. With any other Host a row stands
// alone: it is its whole group, and has no previous row, duplicate or sample.
type RowsHost interface {
	Host
	// OtherRows answers a call, which is an index into the register's
	// [Info.RowCalls]. The registers of its keys have been created. For
	// NO_DUPLICATE it gives VOID, or else the message about the duplicate as text.
	OtherRows(slot, call int) (Value, error)
}

// RowCall is a call of a function that reads other rows.
type RowCall struct {
	// Function is GROUP, PREVIOUS, NO_DUPLICATE or SAMPLE_VALUE.
	Function string
	// Class is that of SAMPLE_VALUE.
	Class string
	// Field is what the call reads, as the script names it. It may be of another table.
	Field string
	// Keys are the slots of the keys, in the script's order.
	Keys []int
	Position
}

// Skip is a call of SKIP.
type Skip struct {
	// Uses is what decides whether a row gets there, through other registers too.
	Uses Uses
	Position
}

func (info *Info) addRows(r *Register, facts compile.Facts) {
	info.CheckReads = facts.CheckReads
	for _, c := range facts.RowCalls {
		info.RowCalls = append(info.RowCalls, RowCall{c.Function, c.Class, c.Field, c.Keys, r.locate(c.Check, c.Start, c.End)})
	}
	for _, s := range facts.Skips {
		info.Skips = append(info.Skips, Skip{Uses(s.Uses &^ eval.UsesRecord), r.locate(s.Check, s.Start, s.End)})
	}
}

func (h *hostAdapter) OtherRows(slot, call int) (value.Value, bool, error) {
	rows, knows := h.Host.(RowsHost)
	if !knows {
		return value.Void, false, nil
	}
	v, err := rows.OtherRows(slot, call)
	return value.Value(v), true, err
}

// AppendBinary appends v in a form that keeps all that a script can tell of it,
// such as a date's zone. The form is stored, and never changes. The error is always nil.
func (v Value) AppendBinary(b []byte) ([]byte, error) { return value.Value(v).AppendBinary(b), nil }

// UnmarshalBinary reads what AppendBinary wrote.
func (v *Value) UnmarshalBinary(data []byte) error {
	read, err := value.ParseBinary(string(data))
	*v = Value(read)
	return err
}
