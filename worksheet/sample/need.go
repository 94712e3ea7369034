package sample

import (
	"cmp"
	"slices"
	"strings"

	"github.com/niclstream/niclstream/internal/claim"
)

// A Need is a sample that a row asks for, by tag, barcode or both.
type Need struct {
	Classes      []string // empty for any
	Tag, Barcode string
}

func (n Need) appendKeys(keys []Key) []Key {
	for _, text := range [...]string{n.Tag, n.Barcode} {
		if text != "" {
			keys = append(keys, KeyOf(text))
		}
	}
	return keys
}

func (n Need) allows(c *Claim) bool {
	return len(n.Classes) == 0 || slices.Contains(n.Classes, c.Class)
}

// names reports whether the need's tag or barcode is the claim's.
func (n Need) names(c *Claim) bool {
	return n.allows(c) && (same(n.Tag, c.Tag) || same(n.Barcode, c.Barcode))
}

// same reports whether two tags, or two barcodes, are given and match.
func same(a, b string) bool { return a != "" && (a == b || strings.EqualFold(a, b)) }

// differ reports whether two tags, or two barcodes, are given and don't match.
func differ(a, b string) bool { return a != "" && b != "" && !same(a, b) }

// meets reports whether every need has appeared before a generation.
func (x *index) meets(needs []Need, generation int) bool {
	for _, need := range needs {
		if !x.appeared(need, need.Tag, generation) && !x.appeared(need, need.Barcode, generation) {
			return false
		}
	}
	return true
}

func (x *index) appeared(need Need, text string, generation int) bool {
	if text == "" {
		return false
	}
	claims := x.claims[KeyOf(text)]
	at := slices.IndexFunc(claims, need.names)
	return at >= 0 && claims[at].Generation < generation
}

// found is the answer to a need: a problem, or the sample's first claim.
type found struct {
	problem Problem
	claim   *Claim
}

func (v *View) find(need Need) found {
	byTag, byBarcode := v.read(need.Tag), v.read(need.Barcode)
	if len(need.Classes) == 0 {
		byTag, byBarcode = v.preferMain(Need{Tag: need.Tag}, byTag), v.preferMain(Need{Barcode: need.Barcode}, byBarcode)
	}
	first, other := Need{Classes: need.Classes, Tag: need.Tag}.firstOfClasses(v.visible(byTag))
	if first == nil {
		first, other = Need{Classes: need.Classes, Barcode: need.Barcode}.firstOfClasses(v.visible(byBarcode))
	}
	if other != nil {
		return found{problem: Problem{Kind: Ambiguous, Claim: first, Other: other}}
	}
	for _, claims := range [...][]*Claim{byTag, byBarcode} {
		if first == nil {
			if at := slices.IndexFunc(claims, need.names); at >= 0 && v.generation == noGeneration {
				return found{problem: Problem{Kind: TooDeep, Claim: claims[at]}}
			}
			continue
		}
		if need.Tag == "" || need.Barcode == "" {
			break
		}
		for _, c := range v.visible(claims) {
			if need.names(c) && (c.Class != first.Class || differ(need.Tag, c.Tag) || differ(need.Barcode, c.Barcode)) {
				return found{problem: Problem{Kind: Mismatch, Claim: c}}
			}
		}
	}
	if first == nil {
		return found{problem: Problem{Kind: Missing}}
	}
	return found{claim: first}
}

// preferMain leaves out each claim whose row has also made the needed tag, or
// barcode, as its main sample. A row's claims are neighbours, since they rank alike.
func (v *View) preferMain(need Need, claims []*Claim) []*Claim {
	if v.job.IsMain == nil {
		return claims
	}
	var kept []*Claim // nil until one is left out
	for from := 0; from < len(claims); {
		to := from + 1
		for to < len(claims) && claim.MakerOf(claims[to]) == claim.MakerOf(claims[from]) {
			to++
		}
		ofRow, main := claims[from:to], -1
		if len(ofRow) > 1 {
			main = slices.IndexFunc(ofRow, func(c *Claim) bool { return need.names(c) && v.job.IsMain(c) })
		}
		switch {
		case main >= 0 && kept == nil:
			kept = append(slices.Clone(claims[:from]), ofRow[main])
		case main >= 0:
			kept = append(kept, ofRow[main])
		case kept != nil:
			kept = append(kept, ofRow...)
		}
		from = to
	}
	if kept == nil {
		return claims
	}
	return kept
}

// firstOfClasses returns the first claim that the need names, and the first of
// another class.
func (n Need) firstOfClasses(claims []*Claim) (first, other *Claim) {
	for _, c := range claims {
		switch {
		case !n.names(c):
		case first == nil && len(n.Classes) == 1:
			return c, nil
		case first == nil:
			first = c
		case c.Class != first.Class:
			return first, c
		}
	}
	return first, nil
}

// Need answers EXISTS for one of the job's needs.
func (v *View) Need(i int) Problem { return v.found[i].problem }

// Complete reports whether the job has all that it needs.
func (v *View) Complete() bool {
	return !slices.ContainsFunc(v.found, func(f found) bool { return f.claim == nil })
}

// Class answers SAMPLE_CLASS for a complete job. It is empty if nothing is needed.
func (v *View) Class() string {
	if len(v.found) == 0 {
		return ""
	}
	return v.found[0].claim.Class
}

// Reference answers REFERENCE_SAMPLE_EXISTS. The sample counts toward the job's
// generation, but is not a parent.
func (v *View) Reference(need Need) Problem {
	problem := v.find(need).problem
	v.early = v.early || problem.Kind == Missing
	return problem
}

// needed returns the job's needs as parents, without repeats.
func (v *View) needed() []Ref {
	if len(v.found) == 0 {
		return nil
	}
	refs := v.room.refs.Make(len(v.found))
	for i, f := range v.found {
		refs[i] = f.claim.Ref()
	}
	slices.SortFunc(refs, func(a, b Ref) int {
		return cmp.Or(cmp.Compare(a.Class, b.Class), cmp.Compare(a.Tag, b.Tag))
	})
	return slices.Compact(refs)
}
