package value

import (
	"bytes"
	"cmp"
	"slices"
	"strings"
)

// Equal is Nicl's =. Two blanks are equal, and text that meets a number or a date is read as one.
func Equal(a, b Value) bool {
	if a.Kind() == KindText && b.Kind() == KindText && a.text() == b.text() {
		return true
	}
	if blankA, blankB := a.IsBlank(), b.IsBlank(); blankA || blankB {
		return blankA && blankB
	}
	switch {
	case a.Kind() != b.Kind():
	case a.Kind() == KindText:
		return false
	case a.Kind() == KindBool:
		return a.n == b.n
	case a.Kind() == KindList:
		return slices.EqualFunc(a.Items(), b.Items(), Equal)
	case a.Kind() == KindSet:
		return bytes.Equal(a.AppendKey(nil), b.AppendKey(nil))
	case a.Kind() == KindMap:
		return equalMaps(a, b)
	}
	order, ok := Compare(a, b)
	return ok && order == 0
}

func equalMaps(a, b Value) bool {
	if len(a.Keys()) != len(b.Keys()) {
		return false
	}
	for i, key := range a.Keys() {
		if other, ok := b.Get(key); !ok || !Equal(a.Items()[i], other) {
			return false
		}
	}
	return true
}

// Compare orders two numbers, dates, durations or texts. Text that meets a
// number or a date is read as one. For any other pair, ok is false.
func Compare(a, b Value) (order int, ok bool) {
	if a.Kind() != b.Kind() {
		if a, b = a.readAs(b.Kind()), b.readAs(a.Kind()); a.Kind() != b.Kind() {
			return 0, false
		}
	}
	switch a.Kind() {
	case KindNumber:
		return compareNumbers(a, b), true
	case KindDate, KindDuration:
		if a.n != b.n {
			return cmp.Compare(a.n, b.n), true
		}
		return cmp.Compare(a.small(), b.small()), true
	case KindText:
		return strings.Compare(a.text(), b.text()), true
	default:
		return 0, false
	}
}

// readAs reads text as a number or a date if it can, and otherwise returns v.
func (v Value) readAs(k Kind) Value {
	if v.Kind() != KindText || k != KindNumber && k != KindDate {
		return v
	}
	parse := ParseNumber
	if k == KindDate {
		parse = ParseDate
	}
	if read, err := parse(strings.TrimSpace(v.text())); err == nil {
		return read
	}
	return v
}

// In is Nicl's IN. A value that is no collection stands for the list of itself,
// a map for its keys, and a list is in another when each of its elements is.
func In(v, collection Value) bool {
	if isElement(v, collection) {
		return true
	}
	if !v.IsSequence() || v.IsBlank() {
		return false
	}
	for _, item := range v.Items() {
		if !isElement(item, collection) {
			return false
		}
	}
	return true
}

func isElement(v, collection Value) bool {
	switch {
	case collection.Kind() == KindMap:
		_, ok := collection.Get(v.String())
		return ok
	case !collection.IsSequence():
		return Equal(v, collection)
	}
	for _, item := range collection.Items() {
		if Equal(v, item) {
			return true
		}
	}
	return false
}

// QuickCompare is Compare for the pairs that machine words settle: two dates,
// two durations, or two short numbers. For any other pair, ok is false.
func QuickCompare(a, b Value) (order int, ok bool) {
	switch k := a.Kind(); {
	case k != b.Kind():
		return 0, false
	case k == KindDate || k == KindDuration:
		if a.n != b.n {
			return cmp.Compare(a.n, b.n), true
		}
		return cmp.Compare(a.small(), b.small()), true
	case k != KindNumber || !bothSmall(a, b):
		return 0, false
	case a.small() == b.small() || a.n == 0 || b.n == 0:
		return cmp.Compare(a.n, b.n), true
	}
	x, y, _, ok := align(a, b)
	return cmp.Compare(x, y), ok
}
