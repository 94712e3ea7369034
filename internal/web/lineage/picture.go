package lineage

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/rivo/uniseg"
)

// The picture's measures, in pixels. Labels are set in a 12 px monospaced font.
const (
	boxHeight  = 48
	boxPadding = 10
	columnGap  = 36
	rowGap     = 10
	margin     = 4
	runeWidth  = 7.3
	labelRunes = 40
)

// A Picture is a family from left to right, a column for each generation.
type Picture struct {
	Width, Height int
	Boxes         []Box
	// Arrows are SVG paths from each parent to its child.
	Arrows []string
}

// A Box is one sample in a picture.
type Box struct {
	*Sample
	X, Y, Width, Height  int
	TagLabel, ClassLabel string
	Focus                bool
}

// Draw lays out the family.
func (f *Family) Draw() Picture {
	links := f.links()
	p := Picture{Boxes: make([]Box, len(f.members))}
	columns := f.columns(links)
	for _, column := range columns {
		p.Height = max(p.Height, heightOf(column)+2*margin)
	}
	x := margin
	for _, column := range columns {
		width := 0
		for _, i := range column {
			m := f.members[i]
			box := Box{Sample: m.Sample, TagLabel: shorten(m.Tag), ClassLabel: shorten(withoutTable(m.Class)), Focus: i == 0}
			runes := max(uniseg.StringWidth(box.TagLabel), uniseg.StringWidth(box.ClassLabel))
			p.Boxes[i], width = box, max(width, int(float64(runes)*runeWidth)+2*boxPadding)
		}
		for row, i := range column {
			box := &p.Boxes[i]
			box.X, box.Y, box.Width, box.Height = x, (p.Height-heightOf(column))/2+row*(boxHeight+rowGap), width, boxHeight
		}
		x += width + columnGap
	}
	p.Width = x - columnGap + margin
	for _, l := range links {
		p.Arrows = append(p.Arrows, arrow(p.Boxes[l.parent], p.Boxes[l.child]))
	}
	return p
}

// A link joins two members, by their indexes.
type link struct{ parent, child int }

func (f *Family) links() (links []link) {
	for p, parent := range f.members {
		for c, child := range f.members {
			if p != c && child.isChildOf(parent.Sample) {
				links = append(links, link{p, c})
			}
		}
	}
	return links
}

// columns puts each member to the right of its parents. The rounds are counted,
// since a cycle would never end.
func (f *Family) columns(links []link) (columns [][]int) {
	depths := make([]int, len(f.members))
	for i, m := range f.members {
		depths[i] = m.generation
	}
	for range f.members {
		for _, l := range links {
			depths[l.child] = max(depths[l.child], depths[l.parent]+1)
		}
	}
	byDepth := map[int][]int{}
	for i, depth := range depths {
		byDepth[depth] = append(byDepth[depth], i)
	}
	for _, depth := range slices.Sorted(maps.Keys(byDepth)) {
		columns = append(columns, byDepth[depth])
	}
	return columns
}

func heightOf(column []int) int { return len(column)*(boxHeight+rowGap) - rowGap }

func arrow(from, to Box) string {
	x1, y1, x2, y2 := from.X+from.Width, from.Y+boxHeight/2, to.X, to.Y+boxHeight/2
	const bend, head = columnGap / 2, 7
	return fmt.Sprintf("M%d %dC%d %d %d %d %d %dh%d", x1, y1, x1+bend, y1, x2-head-bend, y2, x2-head, y2, head)
}

// withoutTable leaves the field's name of a class that is named TABLE_in.FIELD.
func withoutTable(class string) string {
	if _, field, _ := strings.Cut(class, "_in."); field != "" {
		return field
	}
	return class
}

// shorten drops the middle of a long name, since tags differ most at their ends.
func shorten(name string) string {
	runes := []rune(name)
	if len(runes) <= labelRunes {
		return name
	}
	const start = labelRunes / 3
	return string(runes[:start]) + "…" + string(runes[len(runes)-(labelRunes-start-1):])
}
