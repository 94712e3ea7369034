package claim

import (
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// A Key is a hash of a tag or a barcode, whatever its case and class. Keys are
// stored, so the hash never changes. It is never 0. Two texts may share a key,
// which only adds candidates to a search.
type Key int64

// KeyOf returns the key of a tag or a barcode: the 64-bit FNV-1a hash of its
// case-folded text.
func KeyOf(text string) Key {
	const offset, prime = 14695981039346656037, 1099511628211
	hash := uint64(offset)
	for i := range len(text) {
		b := text[i]
		if b >= utf8.RuneSelf {
			for _, b := range []byte(Fold(text[i:])) {
				hash = (hash ^ uint64(b)) * prime
			}
			break
		}
		if 'a' <= b && b <= 'z' {
			b -= 'a' - 'A'
		}
		hash = (hash ^ uint64(b)) * prime
	}
	return Key(max(hash, 1)) //nolint:gosec // Wrapping is meant: Postgres has no unsigned integers.
}

// Fold returns the same text for all that match it, ignoring case.
func Fold(text string) string { return strings.Map(foldRune, text) }

// foldRune returns the least of the runes that strings.EqualFold takes for r.
func foldRune(r rune) rune {
	least := r
	for other := unicode.SimpleFold(r); other != r; other = unicode.SimpleFold(other) {
		least = min(least, other)
	}
	return least
}

// Promised returns the key under which a row that is not accepted notes a sample that it would make.
// No claim has it, so reading it wakes nobody.
func (k Key) Promised() Key { return KeyOf("\x00promised " + strconv.FormatInt(int64(k), 16)) }
