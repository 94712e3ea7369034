package eval

import (
	"strings"

	"github.com/niclstream/niclstream/nicl/internal/value"
)

// A Quote is a part of a script, as a message tells of it.
type Quote struct {
	Source string
	// Calls says that it calls a built-in function, so that its source would mean little to whoever typed the record.
	Calls bool
	// Fields are the slots of the other fields that it names.
	Fields []int
}

// Show describes v, the value of the quote, as the limit of another value:
// "maxDepth (10)", or "60 (species is 'DM')" for what a function gave.
func (q *Quote) Show(m *Machine, v, other value.Value) string {
	if q.Calls {
		return v.DescribeBeside(other) + q.Aside(m, other)
	}
	return q.Source + " (" + v.DescribeBeside(other) + ")"
}

// Aside returns the values of the quote's fields in parentheses after a space, or "" if there are none.
func (q *Quote) Aside(m *Machine, other value.Value) string {
	if values := q.Values(m, other); values != nil {
		return " (" + strings.Join(values, ", ") + ")"
	}
	return ""
}

// Values returns a clause for each of the quote's fields that has been created: "species is 'DM'".
func (q *Quote) Values(m *Machine, other value.Value) (clauses []string) {
	for _, slot := range q.Fields {
		if v, state := m.Result(slot); state == Done {
			clauses = append(clauses, m.Name(slot)+" is "+v.DescribeBeside(other))
		}
	}
	return clauses
}
