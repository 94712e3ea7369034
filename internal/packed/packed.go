// Package packed reads and writes strings of varints and sized texts. Stored
// formats are made of these, so their encoding must never change.
package packed

import "encoding/binary"

// AppendText appends a text after its size.
func AppendText[Text string | []byte](b []byte, text Text) []byte {
	return append(binary.AppendUvarint(b, uint64(len(text))), text...)
}

// A Reader takes numbers and texts off a string, of which its texts are parts.
// Once it is damaged, it has nothing left and gives zeros.
type Reader struct {
	Rest    string
	Damaged bool
}

// Fail marks the reader as damaged.
func (r *Reader) Fail() { r.Rest, r.Damaged = "", true }

// Number reads what [binary.AppendUvarint] wrote.
func (r *Reader) Number() (n uint64) {
	for i := range min(len(r.Rest), binary.MaxVarintLen64) {
		b := r.Rest[i]
		n |= uint64(b&0x7f) << (7 * i)
		if overflows := i == binary.MaxVarintLen64-1 && b > 1; b < 0x80 && !overflows {
			r.Rest = r.Rest[i+1:]
			return n
		}
	}
	r.Fail()
	return 0
}

// Signed reads what [binary.AppendVarint] wrote.
func (r *Reader) Signed() int64 {
	n := r.Number()
	return int64(n>>1) ^ -int64(n&1)
}

// Take reads so many bytes.
func (r *Reader) Take(size uint64) string {
	if size > uint64(len(r.Rest)) {
		r.Fail()
		return ""
	}
	taken := r.Rest[:size]
	r.Rest = r.Rest[size:]
	return taken
}

// Text reads what [AppendText] wrote.
func (r *Reader) Text() string { return r.Take(r.Number()) }
