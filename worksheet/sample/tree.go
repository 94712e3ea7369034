package sample

import (
	"iter"
	"slices"

	"github.com/niclstream/niclstream/internal/crowd"
)

// Lineage answers DERIVE_FROM_SAMPLE_TREE for a complete job. It yields the claims
// on the needed samples and their ancestors that are of one of the classes, or
// on the needed samples alone if no class is given.
func (v *View) Lineage(classes []string) iter.Seq[*Claim] {
	return v.Representatives(classes, crowd.Everything)
}

// Representatives is [View.Lineage] for package worksheet. Of a shared sample's claims, it
// yields only enough to tell the places, starts or ends of them all. Some may come twice.
func (v *View) Representatives(classes []string, sight crowd.Sight) iter.Seq[*Claim] {
	return func(yield func(*Claim) bool) {
		v.walk(sight)
		claims := v.shown
		if len(classes) == 0 {
			claims = claims[:v.direct]
		}
		for _, c := range claims {
			if (len(classes) == 0 || slices.Contains(classes, c.Class)) && !yield(c) {
				return
			}
		}
	}
}

// walk collects the claims on the needed samples and their ancestors. One walk serves
// every sight but Everything.
func (v *View) walk(sight crowd.Sight) {
	walked := v.sight == crowd.Everything || v.sight != crowd.Presence && sight != crowd.Everything
	v.sight |= sight | crowd.Places
	if walked {
		return
	}
	v.ancestors, v.shown, v.visited = v.ancestors[:0], v.shown[:0], nil
	for _, f := range v.found {
		v.visit(f.claim.Ref())
	}
	v.direct = len(v.shown)
	v.levels = append(v.levels[:0], len(v.ancestors))
	var last []Ref
	for i := 0; i < len(v.ancestors); i++ { //nolint:intrange // It grows meanwhile.
		if i == v.levels[len(v.levels)-1] {
			v.levels = append(v.levels, len(v.ancestors))
		}
		parents := v.ancestors[i].Parents
		if slices.Equal(parents, last) {
			continue
		}
		last = parents
		for _, parent := range parents {
			v.visit(parent)
		}
	}
}

// visit adds the claims on one sample. Some of its makers may have given only its
// tag, and some only its barcode; a maker that gave both links them.
func (v *View) visit(ref Ref) {
	from := len(v.ancestors)
	if from > v.mostAncestors || len(v.reads) > v.mostReads {
		return
	}
	claims, roles := v.readLineup(ref.Tag)
	for i, c := range claims {
		if c.Class == ref.Class && same(ref.Tag, c.Ref().Tag) && !v.collect(c, leads(roles, i)) && len(v.ancestors) == from {
			return
		}
	}
	var tag, barcode string // the last looked up
	for i := from; i < len(v.ancestors); i++ {
		c := v.ancestors[i]
		if c.Barcode != "" && !same(barcode, c.Barcode) {
			barcode = c.Barcode
			v.collectAll(barcode, Need{Classes: []string{ref.Class}, Barcode: barcode})
		}
		if c.Tag != "" && !same(ref.Tag, c.Tag) && !same(tag, c.Tag) {
			tag = c.Tag
			v.collectAll(tag, Need{Classes: []string{ref.Class}, Tag: tag})
		}
	}
}

func (v *View) collectAll(text string, need Need) {
	claims, roles := v.readLineup(text)
	for i, c := range claims {
		if need.names(c) {
			v.collect(c, leads(roles, i))
		}
	}
}

// readLineup returns the claims that the walk sees under the key of a tag or barcode,
// with their roles if some were left out.
func (v *View) readLineup(text string) (claims []*Claim, roles []crowd.Roles) {
	claims = v.visible(v.read(text))
	if len(claims) == 0 {
		return nil, nil
	}
	key := v.last.key
	if slices.ContainsFunc(claims, func(c *Claim) bool { return c.Shared }) {
		v.shared = append(v.shared, key)
	}
	l := v.index.lineups[key]
	if l == nil {
		return claims, nil
	}
	sight := v.sight | crowd.Extent
	if l.loaded < sight {
		v.unknown = append(v.unknown, lack{key, sight})
	}
	claims, roles = l.seenBy(sight)
	return v.visible(claims), roles
}

// leads reports whether the walk goes on through a claim. Going only through the first of each
// likeness keeps its cost from depending on starts and ends, which the row may not have read.
func leads(roles []crowd.Roles, i int) bool {
	return roles == nil || roles[i]&crowd.FirstOfLikeness != 0
}

// collect shows a claim and, if it leads, adds it to the ancestors. It reports whether that is new.
func (v *View) collect(c *Claim, leads bool) bool {
	if !leads {
		v.shown = append(v.shown, c)
		return true
	}
	const few = 64 // a longer list is indexed, so that it takes linear time
	if slices.Contains(v.ancestors[:min(len(v.ancestors), few)], c) || v.visited[c] {
		return false
	}
	if len(v.ancestors) >= few {
		if v.visited == nil {
			v.visited = map[*Claim]bool{}
		}
		v.visited[c] = true
	}
	v.ancestors, v.shown = append(v.ancestors, c), append(v.shown, c)
	return true
}
