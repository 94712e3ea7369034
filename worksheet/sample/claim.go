package sample

import (
	"context"

	"github.com/niclstream/niclstream/internal/claim"
)

// MaxGeneration is the depth of the deepest sample tree.
const MaxGeneration = 100

type (
	// A Claim is one accepted row's making of one sample. A row has at most one
	// claim for a class, tag and barcode.
	Claim = claim.Claim
	// A Ref names a sample by its Class and Tag. For one that has only a barcode, Tag is the barcode.
	Ref = claim.Ref
	// A Maker identifies a row, and ranks it within its generation.
	Maker = claim.Maker
	// A Key is a hash of a tag or a barcode, whatever its case and class. Keys are
	// stored, so the hash never changes. It is never 0. Two texts may share a key,
	// which only adds candidates to a search.
	Key = claim.Key
)

// KeyOf returns the key of a tag or a barcode: the 64-bit FNV-1a hash of its
// case-folded text.
func KeyOf(text string) Key { return claim.KeyOf(text) }

// Fold returns the same text for all that match it, ignoring case.
func Fold(text string) string { return claim.Fold(text) }

// A Store holds the claims of the rows that are not being settled.
type Store interface {
	// Claims returns, in any order, the claims that have one of the keys as their
	// tag key or barcode key. One that has two of them may come twice.
	Claims(ctx context.Context, keys []Key) ([]Claim, error)
}
