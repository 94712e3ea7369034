package record

import (
	"github.com/niclstream/niclstream/internal/spill"
	"github.com/niclstream/niclstream/worksheet"
)

// Standings merges the messages of any number of records in bounded memory. It
// keeps which message wins, and none of what the messages hold.
type Standings struct{ table *spill.Table }

// NewStandings returns empty standings, which must be closed.
func NewStandings(records int) (*Standings, error) {
	table, err := spill.NewTable(records)
	return &Standings{table}, err
}

// Close removes the standings' temporary file.
func (s *Standings) Close() error { return s.table.Close() }

// Add merges in one message, and returns its record's standing so far.
func (s *Standings) Add(name spill.Key, message *Merged) (Merged, error) {
	standing, err := s.Of(name)
	if err != nil {
		return standing, err
	}
	if brief := unpack(pack(message)); LastWord(&standing) == 0 {
		standing = brief
	} else {
		standing = Merge(standing, brief)
	}
	for i, number := range pack(&standing) {
		if _, err := s.table.Set(partOf(name, i), number); err != nil {
			return standing, err
		}
	}
	return standing, nil
}

// Of returns a record's standing. Its Input has only a format, version and position.
func (s *Standings) Of(name spill.Key) (_ Merged, err error) {
	var numbers packed
	for i := range numbers {
		if numbers[i], err = s.table.Get(partOf(name, i)); err != nil {
			return Merged{}, err
		}
	}
	return unpack(numbers), nil
}

// LastWord returns the sequence of the message that speaks for a record: the
// winner, or else its last delete. It is 0 if the record has no message.
func LastWord(m *Merged) uint64 {
	if m.Sequence == 0 {
		return m.DeletedThrough
	}
	return m.Sequence
}

// packed is a standing as numbers. For a record that came once all but the first
// are 0, and a 0 takes no room in the table.
type packed [6]uint64

func pack(m *Merged) packed {
	in := &m.Input
	return packed{m.Sequence, m.Sequence - in.Position, uint64(in.Version - 1), m.DeletedThrough, uint64(in.Format), uint64(bit(m.Tombstone))}
}

func unpack(n packed) Merged {
	in := worksheet.Input{Position: n[0] - n[1], Version: int64(n[2]) + 1, Format: worksheet.Format(n[4])}
	return Merged{Input: in, Sequence: n[0], DeletedThrough: n[3], Tombstone: n[5] != 0}
}

// partOf returns the key of one of a record's numbers. The first half of a key
// picks its place in the table, so the numbers lie side by side.
func partOf(name spill.Key, part int) spill.Key { return spill.Key{name[0], name[1] ^ uint64(part)<<1} }
