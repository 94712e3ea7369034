// Package claim defines a row's making of a sample, its keys and its rank.
//
// Package sample has released these types as aliases, so their exported fields
// and methods are promised to users.
package claim

import (
	"cmp"
	"time"
)

// A Ref names a sample. For one that has only a barcode, Tag is the barcode.
type Ref struct {
	Class string `json:"class"`
	Tag   string `json:"tag"`
}

// A Claim is one accepted row's making of one sample. A row has at most one
// claim for a class, tag and barcode.
type Claim struct {
	Class   string
	Tag     string // as the row has it; empty if it gave only a barcode
	Barcode string
	Field   string // the field that holds the tag
	Shared  bool   // made under MIGHT_EXIST, or pooled
	Pooled  bool   // made by a field with role pooled
	Parents []Ref

	// The row that made it.
	Product, Table, RecordID, Upload string
	Line, Generation                 int
	Position                         uint64
	Child                            int
	Start, End                       time.Time // zero if the row has none
	Location                         string
	// Values holds, packed, those of the row's values that SAMPLE_VALUE reads.
	Values string
}

// Ref returns the name by which children refer to the sample.
func (c *Claim) Ref() Ref { return Ref{Class: c.Class, Tag: cmp.Or(c.Tag, c.Barcode)} }

// Keys returns the keys under which the claim is found. The barcode key is 0 if
// there is no barcode, and is also the tag key if there is no tag.
func (c *Claim) Keys() (tag, barcode Key) {
	if c.Barcode != "" {
		barcode = KeyOf(c.Barcode)
	}
	if c.Tag == "" {
		return barcode, barcode
	}
	return KeyOf(c.Tag), barcode
}

// AppendKeys appends the one or two keys under which a claim is found.
func AppendKeys(keys []Key, c *Claim) []Key {
	tag, barcode := c.Keys()
	if barcode == 0 || barcode == tag {
		return append(keys, tag)
	}
	return append(keys, tag, barcode)
}

// Compare orders claims by rank, then by what a row made, so that no
// answer depends on the order in which claims were found.
func Compare(a, b *Claim) int {
	if order := cmp.Compare(a.Generation, b.Generation); order != 0 {
		return order
	}
	if order := CompareMakers(MakerOf(a), MakerOf(b)); order != 0 {
		return order
	}
	return cmp.Or(cmp.Compare(a.Class, b.Class), cmp.Compare(a.Tag, b.Tag), cmp.Compare(a.Barcode, b.Barcode))
}

// A Maker identifies a row, and ranks it within its generation.
type Maker struct {
	Position                 uint64
	Child                    int
	Product, Table, RecordID string
}

// MakerOf returns the row that made a claim.
func MakerOf(c *Claim) Maker {
	return Maker{Position: c.Position, Child: c.Child, Product: c.Product, Table: c.Table, RecordID: c.RecordID}
}

// CompareMakers orders the rows of one generation by rank.
func CompareMakers(m, other Maker) int {
	if m.Position != other.Position {
		return cmp.Compare(m.Position, other.Position)
	}
	return cmp.Or(cmp.Compare(m.Child, other.Child), cmp.Compare(m.Product, other.Product),
		cmp.Compare(m.Table, other.Table), cmp.Compare(m.RecordID, other.RecordID))
}
