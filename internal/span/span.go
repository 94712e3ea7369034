// Package span holds sets of stream sequences as runs, so that a set of millions
// with few gaps takes a few bytes.
package span

import (
	"cmp"
	"slices"
)

// A Span is the sequences from First to Last, both included.
type Span struct{ First, Last uint64 }

// A Set is spans in order, of which no two overlap or touch.
type Set []Span

// Between returns the set from first to last, which is empty if last is lower.
func Between(first, last uint64) Set {
	if last < first {
		return nil
	}
	return Set{{first, last}}
}

// Join returns the set of spans that may overlap and come in any order.
func Join(spans ...Span) (set Set) {
	byFirst := func(a, b Span) int { return cmp.Compare(a.First, b.First) }
	for _, s := range slices.SortedFunc(slices.Values(spans), byFirst) {
		set = set.Append(s)
	}
	return set
}

// Append adds a span that starts no earlier than the set's last one. Like the
// built-in append, it may change the set that it is called on.
func (s Set) Append(next Span) Set {
	if end := len(s) - 1; end >= 0 && next.First <= s[end].Last+1 {
		s[end].Last = max(s[end].Last, next.Last)
		return s
	}
	return append(s, next)
}

// Without returns the sequences that are not in other.
func (s Set) Without(other Set) (rest Set) {
	for _, left := range s {
		for len(other) > 0 && other[0].Last < left.First {
			other = other[1:]
		}
		for _, cut := range other {
			if cut.First > left.Last {
				break
			}
			if cut.First > left.First {
				rest = append(rest, Span{left.First, cut.First - 1})
			}
			left.First = cut.Last + 1
		}
		if left.First <= left.Last {
			rest = append(rest, left)
		}
	}
	return rest
}

// Has reports whether a sequence is in the set.
func (s Set) Has(sequence uint64) bool {
	i, _ := slices.BinarySearchFunc(s, sequence, func(span Span, n uint64) int { return cmp.Compare(span.Last, n) })
	return i < len(s) && s[i].First <= sequence
}

// Count is the number of sequences in the set.
func (s Set) Count() (count uint64) {
	for _, span := range s {
		count += span.Last - span.First + 1
	}
	return count
}

// Last is the highest sequence, or 0 if there is none.
func (s Set) Last() uint64 {
	if len(s) == 0 {
		return 0
	}
	return s[len(s)-1].Last
}
