package dialect

import (
	"slices"
	"strings"

	"github.com/niclstream/niclstream/nicl/internal/value"
)

// growingTexts holds the long texts that were last joined, the latest first. Each has
// room at its end, so a loop can grow it without copying it, and without paying for it again.
type growingTexts [8]*growingText

type growingText struct {
	strings.Builder
	// room is the size that was paid for. The builder's own capacity depends on the version of Go.
	room int
}

// Concat joins two texts. It pays for all the memory that it takes, since the script may keep every result.
func (r *Run) Concat(at *Token, a, b string) value.Value {
	const comparedPerStep, long = 64, 128
	size := len(a) + len(b)
	if !r.Pay(at, size/comparedPerStep) {
		return value.Void
	}
	if size < long {
		if !r.Allocate(at, 0, len(b)) { // The steps bound the rest.
			return value.Void
		}
		return value.Text(a + b)
	}
	text := &growingText{}
	place := slices.IndexFunc(r.growing[:], func(t *growingText) bool { return t != nil && t.String() == a })
	if place >= 0 {
		text = r.growing[place]
	} else {
		place = len(r.growing) - 1
	}
	if text.room < size {
		text = &growingText{room: size + text.room}
		if !r.Allocate(at, 0, text.room) {
			return value.Void
		}
		text.Grow(text.room)
		text.WriteString(a)
	}
	text.WriteString(b)
	copy(r.growing[1:], r.growing[:place])
	r.growing[0] = text
	return value.Text(text.String())
}
