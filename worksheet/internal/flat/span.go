package flat

import (
	"math"
	"strings"
)

// smallText is the length of the longest text that a Span can point into.
const smallText = math.MaxUint16

// Absent is the Kind of a cell that an object lacks.
const Absent Kind = 0

// A Span is where a cell stands in its object's text. It is small and holds no
// pointer, so that keeping those of a whole batch costs the collector nothing.
type Span struct {
	from, to uint16
	kind     Kind
}

// Locate fills spans with the places of the members at indexes, where -1 stands
// for an absent one. text is what o has just parsed. It reports false if that is
// long, or if a cell differs from its JSON, as one with an escape does.
func (o *Object) Locate(text string, indexes []int, spans []Span) bool {
	if len(text) > smallText {
		return false
	}
	for n, i := range indexes {
		if i < 0 {
			spans[n] = Span{kind: Absent}
			continue
		}
		from, cell := o.starts[i], o.Cells[i]
		if o.Kinds[i] == '"' {
			from++
		}
		if !strings.HasPrefix(text[from:], cell) {
			return false
		}
		spans[n] = Span{from: uint16(from), to: uint16(from + len(cell)), kind: o.Kinds[i]} //nolint:gosec // The text is small.
	}
	return true
}

// Recall replaces o's members with the cells at spans, which have no Columns.
func (o *Object) Recall(text string, spans []Span) {
	cells, kinds := o.Cells[:0], o.Kinds[:0]
	for _, span := range spans {
		cells, kinds = append(cells, text[span.from:span.to]), append(kinds, span.kind)
	}
	o.Columns, o.Cells, o.Kinds = o.Columns[:0], cells, kinds
}
