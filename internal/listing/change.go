package listing

import (
	"encoding/binary"
	"slices"

	"github.com/cespare/xxhash/v2"

	"github.com/niclstream/niclstream/worksheet/sample"
)

// A Posting is a listing, with what its row knows of its readers.
type Posting struct {
	Listing
	// Whole tells that some rule reads the whole group.
	Whole bool
	// Gap is the key of the gap in which the row stands. It is 0 if no rule reads
	// the previous row in this group.
	Gap sample.Key
}

// A mark is what a record remembers of one of its postings.
type mark struct {
	Place
	digest int64
	gap    sample.Key
}

// Marks is what a record remembers of its postings, so as to tell what a new
// evaluation changes. It is empty for a record that has none.
type Marks string

const markBytes = placeBytes + 2*8

func (p *Posting) digest() int64 {
	digest := int64(xxhash.Sum64String(p.Content) &^ 1)
	if p.Whole {
		digest++ // A new rule may have readers that the earlier posting did not wake.
	}
	return digest
}

// MarksOf returns the marks of a record's postings, which must be in the order of their places.
func MarksOf(postings []Posting) Marks {
	if len(postings) == 0 {
		return ""
	}
	b := make([]byte, 0, len(postings)*markBytes)
	for i := range postings {
		p := &postings[i]
		b = appendNumbers(p.append(b), p.digest(), int64(p.Gap))
	}
	return Marks(b)
}

// Sort puts postings in the order of their places.
func Sort(postings []Posting) {
	slices.SortFunc(postings, func(a, b Posting) int { return a.Compare(b.Place) })
}

// first returns the first mark, and the rest.
func (m Marks) first() (mark, Marks) {
	var room [markBytes]byte
	copy(room[:], m)
	number := func(i int) int64 { return int64(binary.BigEndian.Uint64(room[len(Group{})+8*i:])) }
	return mark{Place{Group(room[:]), number(0), number(1), number(2)}, number(3), sample.Key(number(4))}, m[min(len(m), markBytes):]
}

// AppendPlaces appends the places that are marked.
func (m Marks) AppendPlaces(places []Place) []Place {
	for m != "" {
		var first mark
		first, m = m.first()
		places = append(places, first.Place)
	}
	return places
}

// A Change is what some records' new postings change in a store. Drop comes before Add.
type Change struct {
	Drop []Place
	Add  []Listing
}

// Note adds how a record's postings differ from its old marks. It appends to
// affected the keys whose readers must be woken.
func (c *Change) Note(old Marks, postings []Posting, affected []sample.Key) []sample.Key {
	for old != "" {
		var was mark
		was, old = old.first()
		for len(postings) > 0 && postings[0].Compare(was.Place) < 0 {
			affected, postings = c.add(&postings[0], affected), postings[1:]
		}
		if len(postings) == 0 || postings[0].Place != was.Place {
			affected = append(c.drop(was, affected), was.Group.ShrinkKey())
			continue
		}
		switch is := &postings[0]; {
		case is.digest() != was.digest:
			affected = c.add(is, c.drop(was, affected))
		case is.Gap != was.gap && is.Gap != 0:
			affected = append(affected, is.Gap)
		}
		postings = postings[1:]
	}
	for i := range postings {
		affected = c.add(&postings[i], affected)
	}
	return affected
}

func (c *Change) drop(was mark, affected []sample.Key) []sample.Key {
	c.Drop = append(c.Drop, was.Place)
	return append(affected, was.GapAfter(), was.Group.Key())
}

func (c *Change) add(p *Posting, affected []sample.Key) []sample.Key {
	c.Add = append(c.Add, p.Listing)
	if p.Whole {
		affected = append(affected, p.Group.Key())
	}
	if p.Gap != 0 {
		affected = append(affected, p.Gap)
	}
	return affected
}
