package sample

import (
	"math"
	"slices"

	"github.com/niclstream/niclstream/internal/crowd"
	"github.com/niclstream/niclstream/worksheet/internal/slab"
)

// A Kind is a way in which a sample rule fails.
type Kind uint8

// The kinds of [Problem].
const (
	None      Kind = iota
	Missing        // no accepted row makes the sample
	TooDeep        // Claim is of the last generation
	Ambiguous      // Claim and Other are of different classes
	Mismatch       // Claim pairs the tag with another barcode, or the barcode with another tag
	Taken          // Claim ranks earlier
)

// A Problem is the answer to a sample rule. The zero Problem is a pass.
type Problem struct {
	Kind         Kind
	Claim, Other *Claim
}

// A View shows one evaluation of one job the claims that it may see, and notes
// what it reads and makes.
type View struct {
	index      *index
	job        *Job
	generation int

	found    []found // for each of the job's needs
	made     []Made
	own      map[Key][]int // indexes into made, once there are many
	contests []contest
	claims   []Claim
	early    bool

	// sight is what the evaluation has asked of its walk, and is Presence before it.
	sight crowd.Sight
	// ancestors are the claims that the walk has gone through, and that it pays for.
	// shown also has those that only tell a start or an end.
	ancestors, shown []*Claim
	direct           int             // how many of shown are claims on the needed samples
	shared           []Key           // where the walk met a shared claim
	levels           []int           // where in ancestors each step up the tree ends
	visited          map[*Claim]bool // the ancestors past the first few

	mostAncestors, mostReads int // where a walk stops

	reads   []Key
	unknown []lack
	last    lookUp
	room    room
}

// A lack is a key that the index must load, for a sight, before an evaluation counts.
type lack struct {
	key   Key
	sight crowd.Sight
}

// A lookUp is what the index has for a tag or barcode. A row asks for the same
// one several times, and its neighbours often do too.
type lookUp struct {
	text   string
	key    Key
	claims []*Claim
	known  bool
}

// room is where the results of neighbouring jobs are kept.
type room struct {
	claims   slab.Slab[Claim]
	refs     slab.Slab[Ref]
	keys     slab.Slab[Key]
	contests slab.Slab[contest]
}

func (v *View) open(x *index, job *Job, generation int) {
	v.index, v.job, v.generation = x, job, generation
	v.reads, v.unknown, v.found = v.reads[:0], v.unknown[:0], v.found[:0]
	v.sight, v.ancestors, v.shared = crowd.Presence, v.ancestors[:0], v.shared[:0]
	v.mostAncestors, v.mostReads = math.MaxInt, math.MaxInt
	v.Restart()
	for _, need := range job.Needs {
		v.found = append(v.found, v.find(need))
	}
}

// LimitWalk stops [View.Lineage] soon after it has met so many claims, or the job has
// made so many look-ups. Its answer is then incomplete, which [View.Size] shows.
func (v *View) LimitWalk(ancestors, reads int) { v.mostAncestors, v.mostReads = ancestors, reads }

// Size tells how many claims [View.Lineage] has met, how many look-ups the job has made,
// and how many bytes the classes and tags of its needed samples have.
func (v *View) Size() (ancestors, reads, neededBytes int) {
	for _, f := range v.found {
		if f.claim != nil {
			neededBytes += len(f.claim.Class) + len(f.claim.Ref().Tag)
		}
	}
	return len(v.ancestors), len(v.reads), neededBytes
}

// Restart forgets what the evaluation has made, so that it can start again.
func (v *View) Restart() {
	v.made, v.contests, v.claims, v.own, v.early = v.made[:0], v.contests[:0], nil, nil, false
}

// commit gives the job the results of an evaluation. Its reads add up, since an
// earlier evaluation decided that there had to be another.
func (v *View) commit() {
	v.reads = append(v.reads, v.job.Reads...)
	if v.index.crowds != nil {
		for _, key := range v.shared {
			v.reads = append(v.reads, v.sight.Key(key))
		}
	}
	slices.Sort(v.reads)
	v.job.Reads = v.room.keys.Clone(slices.Compact(v.reads))
	v.job.Claims, v.job.early = v.claims, v.early
	v.job.contests = v.room.contests.Clone(v.contests)
}

// read returns what presence needs of the claims under the key of a tag or barcode, in rank order.
func (v *View) read(text string) []*Claim {
	if text == "" {
		return nil
	}
	if last := &v.last; last.text != text {
		last.text, last.key = text, KeyOf(text)
		last.claims, last.known = v.index.claims[last.key], v.index.knows(last.key)
	}
	if key, n := v.last.key, len(v.reads); n == 0 || v.reads[n-1] != key {
		v.reads = append(v.reads, key)
		if !v.last.known {
			v.unknown = append(v.unknown, lack{key, crowd.Presence})
		}
	}
	return v.last.claims
}

// visible returns the start of claims that is of earlier generations than the view.
func (v *View) visible(claims []*Claim) []*Claim {
	n := len(claims)
	for n > 0 && claims[n-1].Generation >= min(v.generation, MaxGeneration) {
		n--
	}
	return claims[:n]
}
