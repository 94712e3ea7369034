package listing

import (
	"bytes"
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/binary"

	"github.com/cespare/xxhash/v2"

	"github.com/niclstream/niclstream/worksheet/sample"
)

// MaxGroup is the most rows that GROUP gives.
const MaxGroup = 10_000

// A Group stands for a table, the names and values of some keys, and an order.
type Group [16]byte

// GroupOf returns the group that a text describes.
func GroupOf(description []byte) Group {
	sum := sha256.Sum256(description)
	return Group(sum[:])
}

// A Place is where a row stands in a group. No two rows have the same.
type Place struct {
	Group Group
	// Start is in Unix microseconds. It is 0 in a group that is ordered by position alone.
	Start    int64
	Position int64
	// Row orders the rows of one record.
	Row int64
}

// RowOf returns the Row of a place. The ID tells apart two records with one
// position, as there can be after a table was given a key.
func RowOf(child int, id string) int64 {
	return int64(child)<<32 | int64(uint32(xxhash.Sum64String(id)))
}

// Compare orders places by group, and then as they stand in it.
func (p Place) Compare(other Place) int {
	if p.Group != other.Group {
		return bytes.Compare(p.Group[:], other.Group[:])
	}
	return cmp.Or(cmp.Compare(p.Start, other.Start), cmp.Compare(p.Position, other.Position), cmp.Compare(p.Row, other.Row))
}

// A Listing is a row as the others of a group see it.
type Listing struct {
	Place
	// Content is a packed [Content]. It is never empty.
	Content string
}

// A Store holds the listings of the rows that are not being settled.
type Store interface {
	// Groups returns the listings of groups, in any order. Of one that has more than
	// limit, it may return only that many.
	Groups(ctx context.Context, groups []Group, limit int) ([]Listing, error)
	// Before returns, for each place, the last listing of its group that stands
	// before it. That is the zero Listing if there is none.
	Before(ctx context.Context, places []Place) ([]Listing, error)
}

// The kinds of key. They share a space with the keys of samples, where a
// collision only wakes a row in vain.
const (
	keyOfGroup = iota
	keyOfShrinking
	keyOfFirstGap
	keyOfGap
)

// Key is read by the rows that read the whole group.
func (g Group) Key() sample.Key { return keyOf(keyOfGroup, Place{Group: g}) }

// ShrinkKey is read in place of Key while the group is over [MaxGroup]. Only a row
// that leaves can help its readers, so one that joins need not wake them all.
func (g Group) ShrinkKey() sample.Key { return keyOf(keyOfShrinking, Place{Group: g}) }

// FirstGap is read by the group's first row.
func (g Group) FirstGap() sample.Key { return keyOf(keyOfFirstGap, Place{Group: g}) }

// GapAfter is read by the row that stands next after the place.
func (p Place) GapAfter() sample.Key { return keyOf(keyOfGap, p) }

func keyOf(kind byte, p Place) sample.Key {
	var room [1 + placeBytes]byte
	return sample.Key(max(xxhash.Sum64(p.append(append(room[:0], kind))), 1))
}

const placeBytes = len(Group{}) + 3*8

func (p Place) append(b []byte) []byte {
	return appendNumbers(append(b, p.Group[:]...), p.Start, p.Position, p.Row)
}

func appendNumbers(b []byte, numbers ...int64) []byte {
	for _, n := range numbers {
		b = binary.BigEndian.AppendUint64(b, uint64(n))
	}
	return b
}
