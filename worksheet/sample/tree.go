package sample

import (
	"iter"
	"slices"
)

// Lineage answers DERIVE_FROM_SAMPLE_TREE for a complete job. It yields the claims
// on the needed samples and their ancestors that are of one of the classes, or
// on the needed samples alone if no class is given.
func (v *View) Lineage(classes []string) iter.Seq[*Claim] {
	return func(yield func(*Claim) bool) {
		v.walk()
		claims := v.ancestors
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

// walk collects, once, the claims on the needed samples and their ancestors.
func (v *View) walk() {
	if v.walked {
		return
	}
	v.walked, v.ancestors, v.visited = true, v.ancestors[:0], nil
	for _, f := range v.found {
		v.visit(f.claim.Ref())
	}
	v.direct = len(v.ancestors)
	v.levels = append(v.levels[:0], v.direct)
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
	for _, c := range v.visible(v.read(ref.Tag)) {
		if c.Class == ref.Class && same(ref.Tag, c.Ref().Tag) && !v.collect(c) && len(v.ancestors) == from {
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
	for _, c := range v.visible(v.read(text)) {
		if need.names(c) {
			v.collect(c)
		}
	}
}

// collect adds a claim to the ancestors, and reports whether it is new.
func (v *View) collect(c *Claim) bool {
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
	v.ancestors = append(v.ancestors, c)
	return true
}
