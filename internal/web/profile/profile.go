// Package profile works out the small pictures of a Data page: how each field's
// values are spread, and when the rows came.
package profile

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/niclstream/niclstream/internal/export"
	"github.com/niclstream/niclstream/internal/report"
)

const (
	bins      = 20
	commonest = 3
	// longestCode bounds the memory of a text field. Longer texts count by their start.
	longestCode = 200
)

// A Field sums up the values of one column. The items of a list count one by one.
type Field struct {
	export.Column
	rows, blanks int

	// A number or a date is a point on a scale. Any other value is a code.
	points          []float64
	least, greatest point
	codes           map[string]int
}

type point struct {
	at   float64
	text string
}

// NewField returns a profile of no rows.
func NewField(column export.Column) *Field { return &Field{Column: column, codes: map[string]int{}} }

// Add takes one row's value.
func (f *Field) Add(value export.Value) {
	f.rows++
	if value == export.Blank {
		f.blanks++
	}
	for _, item := range value.Items() {
		if at, ok := f.place(item); ok {
			f.addPoint(at, item)
		} else if code := item.String(); code != "" {
			f.codes[strings.Clone(code[:min(len(code), longestCode)])]++
		}
	}
}

func (f *Field) place(item export.Value) (at float64, ok bool) {
	switch {
	case f.Kind.IsNumber() && item.IsNumber():
		at, err := strconv.ParseFloat(string(item), 64)
		return at, err == nil && !math.IsInf(2*at, 0) // so that any two have a finite distance
	case f.Kind == export.Time || f.Kind == export.Date:
		t, ok := item.Time(f.Kind)
		return float64(t.Unix()), ok
	}
	return 0, false
}

func (f *Field) addPoint(at float64, item export.Value) {
	if len(f.points) == 0 || at < f.least.at {
		f.least = point{at, f.label(at, item)}
	}
	if len(f.points) == 0 || at > f.greatest.at {
		f.greatest = point{at, f.label(at, item)}
	}
	f.points = append(f.points, at)
}

func (f *Field) label(at float64, item export.Value) string {
	const longest, roundedDigits = 10, 5
	switch {
	case !f.Kind.IsNumber():
		return time.Unix(int64(at), 0).UTC().Format(time.DateOnly)
	case len(item) > longest:
		return "≈" + strconv.FormatFloat(at, 'g', roundedDigits, 64)
	}
	return strings.Clone(string(item))
}

// Blank returns the share of rows that have no value.
func (f *Field) Blank() string { return share(f.blanks, f.rows) }

// share says 0% only of none, and 100% only of all.
func share(part, whole int) string {
	switch percent := 100 * float64(part) / float64(max(whole, 1)); {
	case part > 0 && percent < 1:
		return "<1%"
	case part < whole && percent > 99:
		return ">99%"
	default:
		return strconv.FormatFloat(percent, 'f', 0, 64) + "%"
	}
}

// A Bar is a rectangle of a picture, in percent of the picture's size.
type Bar struct {
	X, Y, Width, Height string
	Class, Title        string
}

// newBar returns a bar in one of a picture's slots. Its foot and height are shares of the picture's height.
func newBar(slot, slots int, foot, height float64) Bar {
	const gap = 0.12
	width := 1 / float64(slots)
	return Bar{X: percent((float64(slot) + gap/2) * width), Width: percent((1 - gap) * width), Y: percent(1 - foot - height), Height: percent(height)}
}

func percent(share float64) string { return strconv.FormatFloat(100*share, 'f', 2, 64) + "%" }

// heightOf returns the height of a count's bar. One row in a million still shows.
func heightOf(count, most int) float64 {
	const sliver = 0.04
	return max(float64(count)/float64(most), sliver)
}

// A Histogram is the spread of a field's numbers or dates.
type Histogram struct {
	Least, Greatest string
	Bars            []Bar
}

// Histogram returns nil for a field that has no number or date.
func (f *Field) Histogram() *Histogram {
	if len(f.points) == 0 {
		return nil
	}
	span := f.greatest.at - f.least.at
	counts := make([]int, bins)
	if span == 0 || f.Kind == export.Integer && span < bins {
		span++ // Each value has a bin of its own.
		counts = counts[:int(span)]
	}
	for _, at := range f.points {
		const againstRounding = 1e-9
		counts[min(int((at-f.least.at)/span*float64(len(counts))+againstRounding), len(counts)-1)]++
	}
	h := &Histogram{Least: f.least.text, Greatest: f.greatest.text}
	for i, count := range counts {
		if count > 0 {
			bar := newBar(i, len(counts), 0, heightOf(count, slices.Max(counts)))
			bar.Title = share(count, len(f.points))
			h.Bars = append(h.Bars, bar)
		}
	}
	return h
}

// A Code is a value, with its share of the values that are not blank.
type Code struct{ Text, Share, Width string }

// IsWhole reports whether Text is all of the value, and not only its start.
func (c Code) IsWhole() bool { return len(c.Text) < longestCode }

// Commonest returns the commonest codes, unless there are many and none is repeated.
func (f *Field) Commonest() (codes []Code) {
	total := 0
	for _, count := range f.codes {
		total += count
	}
	if total == len(f.codes) && total > commonest {
		return nil
	}
	texts := slices.SortedFunc(maps.Keys(f.codes), func(a, b string) int { return cmp.Or(f.codes[b]-f.codes[a], cmp.Compare(a, b)) })
	for _, text := range texts[:min(len(texts), commonest)] {
		codes = append(codes, Code{text, share(f.codes[text], total), percent(float64(f.codes[text]) / float64(total))})
	}
	return codes
}

// Variety says how many different codes there are, or nothing if Commonest has them all.
func (f *Field) Variety() string {
	if len(f.codes) <= commonest {
		return ""
	}
	return report.Number(len(f.codes)) + " different"
}
