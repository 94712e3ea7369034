package tabular

import (
	"encoding/binary"
	"errors"
	"math"
	"strings"
	"unicode/utf16"
)

// The types of record that are read, as [MS-XLS] 2.3 names them.
const (
	recordFormula    = 0x0006
	recordEOF        = 0x000a
	recordDate1904   = 0x0022
	recordFilePass   = 0x002f
	recordFont       = 0x0031
	recordContinue   = 0x003c
	recordCodePage   = 0x0042
	recordBoundSheet = 0x0085
	recordMulRK      = 0x00bd
	recordRString    = 0x00d6
	recordXF         = 0x00e0
	recordMergeCells = 0x00e5
	recordSST        = 0x00fc
	recordLabelSST   = 0x00fd
	recordRecalcID   = 0x01c1
	recordNumber     = 0x0203
	recordLabel      = 0x0204
	recordBoolErr    = 0x0205
	recordString     = 0x0207
	recordArray      = 0x0221
	recordTable      = 0x0236
	recordRK         = 0x027e
	recordFormat     = 0x041e
	recordShrFmla    = 0x04bc
	recordBOF        = 0x0809
)

var errShortRecord = errors.New("a record is cut short")

// An xlsRecord is read from left to right, on into the Continue records that
// follow it. Past its end it gives zeros and sets err, to be checked once.
type xlsRecord struct {
	kind  int
	data  []byte // what is left of this part
	after []byte // the rest of the stream
	err   error
}

// readRecord returns the record that a stream starts with.
func readRecord(stream []byte) xlsRecord {
	const headerBytes = 4
	if len(stream) < headerBytes {
		return xlsRecord{err: errShortRecord}
	}
	end := headerBytes + int(binary.LittleEndian.Uint16(stream[2:]))
	if end > len(stream) {
		return xlsRecord{err: errShortRecord}
	}
	return xlsRecord{kind: int(binary.LittleEndian.Uint16(stream)), data: stream[headerBytes:end], after: stream[end:]}
}

// advance moves to the next part, if the record has one.
func (r *xlsRecord) advance() bool {
	next := readRecord(r.after)
	if next.kind != recordContinue {
		r.err = errShortRecord
		return false
	}
	r.data, r.after = next.data, next.after
	return true
}

// uint reads a little-endian number of so many bytes.
func (r *xlsRecord) uint(size int) (n uint64) {
	for i := range size {
		for len(r.data) == 0 {
			if !r.advance() {
				return 0
			}
		}
		n, r.data = n|uint64(r.data[0])<<(8*i), r.data[1:]
	}
	return n
}

// int is uint for up to four bytes.
func (r *xlsRecord) int(size int) int { return int(r.uint(size) & math.MaxInt32) }

func (r *xlsRecord) skip(size int) {
	for size > len(r.data) {
		if size -= len(r.data); !r.advance() {
			return
		}
	}
	r.data = r.data[size:]
}

// rk reads a number in the packed form of four bytes.
func (r *xlsRecord) rk() float64 {
	const hundredths, whole = 1, 2
	packed := r.uint(4)
	number := math.Float64frombits(packed &^ 3 << 32)
	if packed&whole != 0 {
		number = float64(int32(packed) >> 2) //nolint:gosec // The four bytes are a signed number.
	}
	if packed&hundredths != 0 {
		return number / 100
	}
	return number
}

// unicodeText reads the text of Excel 97 and later. raised tells which fonts are.
func (r *xlsRecord) unicodeText(length int, raised map[int]bool) string {
	const wide, phonetic, rich = 1, 4, 8
	flags, runs, extra := r.int(1), 0, 0
	if flags&rich != 0 {
		runs = r.int(2)
	}
	if flags&phonetic != 0 {
		extra = r.int(4)
	}
	var units []uint16
	for len(units) < length && r.err == nil {
		if len(r.data) == 0 && r.advance() {
			flags = r.int(1) // each part says anew how wide its characters are
			continue
		}
		units = append(units, uint16(r.uint(1+flags&wide))) //nolint:gosec // It has two bytes at most.
	}
	var text strings.Builder
	done, isRaised := 0, false
	for ; runs > 0 && r.err == nil; runs-- {
		start, font := min(max(r.int(2), done), len(units)), r.int(2)
		if raised[font] != isRaised {
			text.WriteString(string(utf16.Decode(units[done:start])) + raisedMark)
			done, isRaised = start, !isRaised
		}
	}
	text.WriteString(string(utf16.Decode(units[done:])))
	if isRaised {
		text.WriteString(raisedMark)
	}
	r.skip(extra)
	return text.String()
}
