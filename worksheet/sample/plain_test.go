package sample_test

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/niclstream/niclstream/worksheet/sample"
)

// This file is the sample rules as the manual states them, with no index, no
// store and no care for speed. It shares no code with the package.

// plainPass evaluates every row, one generation after another.
func plainPass(rows []row) []result {
	results := make([]result, len(rows))
	done := make([]bool, len(rows))
	var claims []sample.Claim
	for generation := 0; generation <= len(rows); generation++ {
		earlier := slices.Clone(claims)
		for i, r := range rows { // in order of position
			w := &plainWorld{row: r, generation: generation, visible: earlier, rivals: claims}
			if done[i] || slices.ContainsFunc(r.Needs, func(n sample.Need) bool { return w.Reference(n).Kind == sample.Missing }) {
				continue
			}
			if log := r.evaluate(w); !w.missed {
				done[i], results[i] = true, result{log, w.claims}
				claims = append(claims, w.claims...)
			}
		}
	}
	for i, r := range rows {
		if !done[i] {
			results[i] = result{Log: r.evaluate(&plainWorld{row: r, visible: claims, rivals: claims})}
		}
	}
	return results
}

type plainWorld struct {
	row             row
	generation      int
	visible, rivals []sample.Claim // in rank order
	missed          bool
	made            []sample.Made
	claims          []sample.Claim
}

func match(a, b string) bool { return a != "" && strings.ToLower(a) == strings.ToLower(b) } //nolint:staticcheck // Not the way of the package.

func clash(a, b string) bool { return a != "" && b != "" && !match(a, b) }

func where(claims []sample.Claim, keep func(sample.Claim) bool) []sample.Claim {
	return slices.DeleteFunc(slices.Clone(claims), func(c sample.Claim) bool { return !keep(c) })
}

func (w *plainWorld) find(n sample.Need) (sample.Claim, sample.Kind) {
	inClass := where(w.visible, func(c sample.Claim) bool { return n.Classes == nil || slices.Contains(n.Classes, c.Class) })
	byTag := where(inClass, func(c sample.Claim) bool { return match(n.Tag, c.Tag) })
	byBarcode := where(inClass, func(c sample.Claim) bool { return match(n.Barcode, c.Barcode) })
	if n.Classes == nil {
		byTag, byBarcode = mainOfEachRow(byTag), mainOfEachRow(byBarcode)
	}
	found := byTag
	if len(found) == 0 {
		found = byBarcode
	}
	if len(found) == 0 {
		return sample.Claim{}, sample.Missing
	}
	otherClass := func(c sample.Claim) bool { return c.Class != found[0].Class }
	if slices.ContainsFunc(found, otherClass) {
		return sample.Claim{}, sample.Ambiguous
	}
	for _, c := range slices.Concat(byTag, byBarcode) {
		if otherClass(c) || clash(n.Tag, c.Tag) || clash(n.Barcode, c.Barcode) {
			return sample.Claim{}, sample.Mismatch
		}
	}
	return found[0], sample.None
}

func isMain(c *sample.Claim) bool { return c.Field == "main" }

func mainOfEachRow(claims []sample.Claim) []sample.Claim {
	return where(claims, func(c sample.Claim) bool {
		return isMain(&c) || !slices.ContainsFunc(claims, func(d sample.Claim) bool { return d.RecordID == c.RecordID && isMain(&d) })
	})
}

func (w *plainWorld) Need(i int) sample.Problem {
	_, kind := w.find(w.row.Needs[i])
	return sample.Problem{Kind: kind}
}

func (w *plainWorld) Reference(n sample.Need) sample.Problem {
	_, kind := w.find(n)
	w.missed = w.missed || kind == sample.Missing
	return sample.Problem{Kind: kind}
}

func (w *plainWorld) needed() (refs []sample.Ref) {
	for _, n := range w.row.Needs {
		c, _ := w.find(n)
		refs = append(refs, sample.Ref{Class: c.Class, Tag: cmp.Or(c.Tag, c.Barcode)})
	}
	return refs
}

func (w *plainWorld) Class() string {
	if len(w.row.Needs) == 0 {
		return ""
	}
	return w.needed()[0].Class
}

func (w *plainWorld) makers(classes []string) (makers []string) {
	in := make([]bool, len(w.visible))
	refs := w.needed()
	for grew := true; grew; {
		grew = false
		for i, c := range w.visible {
			named := slices.ContainsFunc(refs, func(r sample.Ref) bool {
				return r.Class == c.Class && match(r.Tag, cmp.Or(c.Tag, c.Barcode))
			})
			for j, d := range w.visible {
				named = named || in[j] && c.Class == d.Class && (match(c.Tag, d.Tag) || match(c.Barcode, d.Barcode))
			}
			if named && !in[i] {
				in[i], grew, refs = true, true, append(refs, c.Parents...)
			}
		}
	}
	for i, c := range w.visible {
		if in[i] && slices.Contains(classes, c.Class) {
			makers = append(makers, c.RecordID)
		}
	}
	return makers
}

func (w *plainWorld) Make(m sample.Made) sample.Problem {
	inClass := where(w.rivals, func(c sample.Claim) bool { return c.Class == m.Class })
	byTag := where(inClass, func(c sample.Claim) bool { return match(m.Tag, c.Tag) })
	byBarcode := where(inClass, func(c sample.Claim) bool { return match(m.Barcode, c.Barcode) })
	for _, c := range slices.Concat(byTag, byBarcode) {
		bothPooled := m.Pooled && c.Pooled
		if m.Exclusive && !bothPooled {
			return sample.Problem{Kind: sample.Taken, Claim: &c}
		}
		if clash(m.Tag, c.Tag) || clash(m.Barcode, c.Barcode) {
			return sample.Problem{Kind: sample.Mismatch, Claim: &c}
		}
	}
	w.made = append(w.made, m)
	return sample.Problem{}
}

func (w *plainWorld) accept() {
	for _, m := range w.made {
		c := sample.Claim{
			Class: m.Class, Tag: m.Tag, Barcode: m.Barcode, Field: m.Field, Pooled: m.Pooled, Shared: m.Pooled || !m.Exclusive,
			RecordID: w.row.ID, Position: w.row.Position, Generation: w.generation, Parents: w.needed(),
		}
		if main := w.made[0]; main.Main && !m.Main && (main.Exclusive && !main.Pooled || len(w.row.Needs) == 0) {
			c.Parents = []sample.Ref{{Class: main.Class, Tag: cmp.Or(main.Tag, main.Barcode)}}
		}
		c.Parents = slices.DeleteFunc(c.Parents, func(r sample.Ref) bool {
			return r.Class == c.Class && match(r.Tag, cmp.Or(c.Tag, c.Barcode))
		})
		slices.SortFunc(c.Parents, func(a, b sample.Ref) int { return strings.Compare(fmt.Sprint(a), fmt.Sprint(b)) })
		c.Parents = slices.Compact(c.Parents)
		w.claims = append(w.claims, c)
	}
	slices.SortFunc(w.claims, byClass)
}

func byClass(a, b sample.Claim) int { return strings.Compare(a.Class, b.Class) }
