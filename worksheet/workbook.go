package worksheet

import (
	"fmt"
	"slices"
	"strings"

	"github.com/niclstream/niclstream/internal/spell"
	"github.com/niclstream/niclstream/nicl"
)

const (
	neonPrefix  = "NEON.DOM.SITE."
	inputSuffix = "_in"
)

// A Workbook is the compiled worksheets and reference tables of a deployment.
type Workbook struct {
	hash       string
	mark       string // of its edition
	sources    []source
	worksheets []*Worksheet
	bySubject  map[subject]*Worksheet
	locations  *locations
	options    nicl.Options
}

// A subject is the tokens of a product and a table.
type subject struct{ product, table string }

// Hash identifies the content of the workbook's files.
func (w *Workbook) Hash() string { return w.hash }

// Worksheets returns the worksheets in the order of their files and rows.
func (w *Workbook) Worksheets() []*Worksheet { return slices.Clone(w.worksheets) }

// Route returns the worksheet of a subject's tokens, or nil. The product may
// start with NEON_DOM_SITE_, and the table may lack its _in.
func (w *Workbook) Route(productToken, tableToken string) *Worksheet {
	product := strings.TrimPrefix(productToken, "NEON_DOM_SITE_")
	if s := w.bySubject[subject{product, tableToken}]; s != nil {
		return s
	}
	return w.bySubject[subject{product, tableToken + inputSuffix}]
}

// Find returns the worksheet that a person means by TABLE or PRODUCT/TABLE. It
// forgives case, NEON.DOM.SITE., _in and the spelling of a subject, where that
// leaves no doubt.
func (w *Workbook) Find(name string) (*Worksheet, error) {
	name = strings.TrimSpace(name)
	loose := func(name string) string {
		return strings.TrimSuffix(strings.TrimPrefix(strings.ToLower(Token(name)), "neon_dom_site_"), inputSuffix)
	}
	exact := strings.TrimPrefix(name, neonPrefix)
	for _, is := range []func(string) bool{
		func(n string) bool { return n == exact },
		func(n string) bool { return loose(n) == loose(name) },
	} {
		var found []string
		var sheet *Worksheet
		for _, s := range w.worksheets {
			if is(s.table) || is(s.product+"/"+s.table) {
				found, sheet = append(found, s.String()), s
			}
		}
		if len(found) == 1 {
			return sheet, nil
		}
		if len(found) > 1 {
			return nil, fmt.Errorf("table %s is ambiguous; name one of %s", name, strings.Join(found, ", "))
		}
	}
	return nil, fmt.Errorf("the workbook has no table %s%s", name, w.suggestTable(name))
}

func (w *Workbook) suggestTable(name string) string {
	var names []string
	for _, s := range w.worksheets {
		if strings.Contains(name, "/") {
			names = append(names, s.String())
		} else {
			names = append(names, s.table)
		}
	}
	for _, typed := range []string{name, name + inputSuffix} {
		if hint := spell.Hint(strings.TrimPrefix(typed, neonPrefix), slices.Values(names)); hint != "" {
			return hint
		}
	}
	if len(names) > 12 {
		return ""
	}
	return "; it has " + strings.Join(names, ", ")
}

// An Obstacle is a reason why a workbook can't simply take another's place.
type Obstacle struct {
	// Worksheet is that of the workbook being replaced.
	Worksheet *Worksheet
	// Dropped tells that the table is gone. Otherwise its key has changed, which
	// matters only if the table has data.
	Dropped bool
	Message string
}

// Obstacles returns the tables of current that w drops, or whose rows it would
// identify differently.
func (w *Workbook) Obstacles(current *Workbook) []Obstacle {
	var obstacles []Obstacle
	for _, old := range current.worksheets {
		switch next := w.bySubject[old.subject()]; {
		case next == nil || next.product != old.product || next.table != old.table:
			obstacles = append(obstacles, Obstacle{old, true, "it drops table " + old.String()})
		case next.KeySignature() != old.KeySignature():
			change := fmt.Sprintf("from %s to %s", old.describeKey(), next.describeKey())
			if old.describeKey() == next.describeKey() {
				change = fmt.Sprintf("by changing how %s is read or created", old.describeKey())
			}
			obstacles = append(obstacles, Obstacle{old, false, fmt.Sprintf("it changes the key of %s %s", old, change)})
		}
	}
	return obstacles
}
