// Package digest sums up texts, so that two sequences of them can be compared without keeping either.
package digest

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"hash"
)

// A Writer takes rows of texts. Different rows, or the same texts in other rows, give different sums.
type Writer struct {
	hash hash.Hash
	row  []byte
}

// New returns a Writer that has taken nothing.
func New() *Writer { return &Writer{hash: sha256.New()} }

// Row adds one row.
func (w *Writer) Row(texts ...string) {
	w.row = binary.AppendUvarint(w.row[:0], uint64(len(texts)))
	for _, text := range texts {
		w.row = append(binary.AppendUvarint(w.row, uint64(len(text))), text...)
	}
	w.hash.Write(w.row)
}

// Sum returns the digest of the rows so far, as 32 hexadecimal digits.
func (w *Writer) Sum() string { return hex.EncodeToString(w.hash.Sum(nil)[:16]) }

// Of returns the digest of one row.
func Of(texts ...string) string {
	w := New()
	w.Row(texts...)
	return w.Sum()
}
