package sample

import (
	"cmp"
	"slices"
	"time"

	"github.com/niclstream/niclstream/internal/claim"
)

// A Made is a sample that a row makes if it is accepted.
type Made struct {
	Class, Tag, Barcode, Field string
	Exclusive                  bool // under DOES_NOT_EXIST rather than MIGHT_EXIST
	Pooled                     bool
	Main                       bool // in the worksheet's main sample field
}

func (m *Made) shared() bool { return m.Pooled || !m.Exclusive }

// contested reports whether another row's claim could make m fail.
func (m *Made) contested() bool { return m.Exclusive || m.Tag != "" && m.Barcode != "" }

// against returns how m fails, given an earlier claim.
func (m *Made) against(c *Claim) Kind {
	switch {
	case c.Class != m.Class || !same(m.Tag, c.Tag) && !same(m.Barcode, c.Barcode):
		return None
	case m.Exclusive && (!m.Pooled || !c.Pooled):
		return Taken
	case differ(m.Tag, c.Tag) || differ(m.Barcode, c.Barcode):
		return Mismatch
	}
	return None
}

// A contest is a making, and the rival that an evaluation saw.
type contest struct {
	made  Made
	rival *Claim
}

// rival returns the first claim that ranks before a job and makes m fail: by its
// tag if there is one, else by its barcode.
func (x *index) rival(m *Made, job *Job, generation int) *Claim {
	for _, text := range [...]string{m.Tag, m.Barcode} {
		if text == "" {
			continue
		}
		for _, c := range x.claims[KeyOf(text)] {
			if c.Generation > generation || c.Generation == generation && claim.CompareMakers(claim.MakerOf(c), job.Maker) >= 0 {
				break
			}
			if m.against(c) != None {
				return c
			}
			if !m.Exclusive && c.Class == m.Class && same(m.Tag, c.Tag) && same(m.Barcode, c.Barcode) {
				break // Every later maker had to agree with this one.
			}
		}
	}
	return nil
}

// changed reports whether a job now has another rival than when it was evaluated.
func (x *index) changed(job *Job, generation int) bool {
	for i := range job.contests {
		if c := &job.contests[i]; x.rival(&c.made, job, generation) != c.rival {
			return true
		}
	}
	return false
}

// Make answers DOES_NOT_EXIST or MIGHT_EXIST, and notes the sample for [View.Accept].
func (v *View) Make(m Made) Problem {
	if m.contested() {
		v.read(m.Tag)
		v.read(m.Barcode)
		rival := v.index.rival(&m, v.job, v.generation)
		v.contests = append(v.contests, contest{m, rival})
		if rival != nil {
			return Problem{Kind: m.against(rival), Claim: rival}
		}
	}
	twin := v.twin(&m)
	switch {
	case twin == nil:
		v.made = append(v.made, m)
	case differ(m.Tag, twin.Tag) || differ(m.Barcode, twin.Barcode):
		own := v.claim(twin)
		return Problem{Kind: Mismatch, Claim: &own}
	default:
		twin.Main = twin.Main || m.Main
		twin.Tag, twin.Barcode = cmp.Or(twin.Tag, m.Tag), cmp.Or(twin.Barcode, m.Barcode)
	}
	return Problem{}
}

// twin returns an earlier making, by the same row, of m's tag or barcode.
func (v *View) twin(m *Made) *Made {
	const few = 32 // a longer list is indexed, so that it takes linear time
	isTwin := func(i int) bool {
		other := &v.made[i]
		return other.Class == m.Class && (same(m.Tag, other.Tag) || same(m.Barcode, other.Barcode))
	}
	for i := range min(len(v.made), few) {
		if isTwin(i) {
			return &v.made[i]
		}
	}
	if len(v.made) < few {
		return nil
	}
	if v.own == nil {
		v.own = map[Key][]int{}
	}
	keys := Need{Tag: m.Tag, Barcode: m.Barcode}.appendKeys(nil)
	for _, key := range keys {
		if at := slices.IndexFunc(v.own[key], isTwin); at >= 0 {
			return &v.made[v.own[key][at]]
		}
	}
	for _, key := range keys {
		v.own[key] = append(v.own[key], len(v.made))
	}
	return nil
}

func (v *View) claim(m *Made) Claim {
	job := v.job
	return Claim{
		Class: m.Class, Tag: m.Tag, Barcode: m.Barcode, Field: m.Field, Shared: m.shared(), Pooled: m.Pooled,
		Product: job.Product, Table: job.Table, RecordID: job.RecordID, Upload: job.Upload,
		Line: job.Line, Generation: v.generation, Position: job.Position, Child: job.Child,
	}
}

// Accept says that the row of a complete job is accepted, with this activity, and
// so turns what it made into claims.
func (v *View) Accept(start, end time.Time, location string) {
	if len(v.made) == 0 {
		return
	}
	needed := v.needed()
	var main []Ref
	for i := range v.made {
		// A shared sample has the parents of all its makers, so a child of it would
		// take other rows' ancestors for its own. A row that needs nothing has none to lose.
		if m := &v.made[i]; m.Main && (!m.shared() || len(needed) == 0) && len(v.made) > 1 {
			main = append(main, Ref{Class: m.Class, Tag: cmp.Or(m.Tag, m.Barcode)})
		}
	}
	v.claims = v.room.claims.Make(len(v.made))
	for i := range v.made {
		c := &v.claims[i]
		*c = v.claim(&v.made[i])
		c.Start, c.End, c.Location, c.Parents = start, end, location, needed
		if !v.made[i].Main && len(main) > 0 {
			c.Parents = main
		}
		isSelf := func(parent Ref) bool { return parent.Class == c.Class && same(parent.Tag, c.Ref().Tag) }
		if c.Shared && slices.ContainsFunc(c.Parents, isSelf) {
			c.Parents = slices.DeleteFunc(slices.Clone(c.Parents), isSelf)
		}
	}
}
