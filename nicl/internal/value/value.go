package value

import (
	"strings"
	"unsafe"
)

// Kind is the sort of a value.
type Kind uint8

// The kinds. KindAny is no value's kind: it stands for "not known" or "any" in declarations.
const (
	KindVoid Kind = iota
	KindBool
	KindNumber
	KindText
	KindDate
	KindDuration
	KindList
	KindSet
	KindMap
	KindAny
)

var kindNames = [...]string{"blank", "boolean", "number", "text", "date", "duration", "list", "set", "map", "value"}

func (k Kind) String() string { return kindNames[k] }

// Phrase names the kind inside a sentence: "a number", "text".
func (k Kind) Phrase() string {
	if k == KindText || k == KindVoid {
		return k.String()
	}
	return "a " + k.String()
}

// Value is any Nicl value. The zero Value is VOID.
//
//	kind        ptr                n             small
//	boolean                        0 or 1
//	number      nil or *big form   coefficient   exponent
//	text        bytes              length
//	date        *time.Location     Unix seconds  nanoseconds
//	duration                       seconds       nanoseconds
//	collection  *collection
type Value struct {
	_   [0]func() // == would compare addresses
	ptr unsafe.Pointer
	n   int64
	tag uint64 // kind, flags<<8, small<<32
}

// Void is the absence of a value.
var Void Value

func makeTag(k Kind, flags uint8, small int32) uint64 {
	return uint64(k) | uint64(flags)<<8 | uint64(uint32(small))<<32
}

// Kind reports the sort of v.
func (v Value) Kind() Kind { return Kind(v.tag) }

func (v Value) flags() uint8 { return uint8(v.tag >> 8) }
func (v Value) small() int32 { return int32(v.tag >> 32) }

// Bool makes TRUE or FALSE.
func Bool(b bool) Value {
	if b {
		return Value{n: 1, tag: uint64(KindBool)}
	}
	return Value{tag: uint64(KindBool)}
}

// Text makes a text value.
func Text(s string) Value {
	return Value{ptr: unsafe.Pointer(unsafe.StringData(s)), n: int64(len(s)), tag: uint64(KindText)}
}

func (v Value) text() string { return unsafe.String((*byte)(v.ptr), int(v.n)) }

// IsVoid reports whether v is VOID.
func (v Value) IsVoid() bool { return v.Kind() == KindVoid }

// IsTrue reports whether v is the boolean TRUE.
func (v Value) IsTrue() bool { return v.Kind() == KindBool && v.n != 0 }

// IsSequence reports whether v is a list or a set.
func (v Value) IsSequence() bool { return v.Kind() == KindList || v.Kind() == KindSet }

// IsBlank reports whether v is VOID, text of only white space, or an empty collection.
func (v Value) IsBlank() bool {
	return v.tag == 0 || !v.IsPlainlyFilled() && v.isEmpty()
}

// IsPlainlyFilled is a cheap test that holds for most values that are not blank, and for none that is.
func (v Value) IsPlainlyFilled() bool {
	if v.tag == uint64(KindText) {
		return v.n != 0 && *(*byte)(v.ptr)-'!' <= '~'-'!'
	}
	return v.Kind()-KindBool < KindList-KindBool
}

func (v Value) isEmpty() bool {
	switch v.Kind() {
	case KindText:
		return strings.TrimSpace(v.text()) == ""
	case KindList, KindSet, KindMap:
		return len(v.collection().items) == 0
	default:
		return false
	}
}

// Unchanged reports whether a and b are copies of one value. It is a cheap
// test that may say no to equal values that were made apart.
func Unchanged(a, b Value) bool { return a.ptr == b.ptr && a.n == b.n && a.tag == b.tag }

// Weight estimates the bytes that v takes when written out, for the budget.
// A part that appears twice counts twice.
func (v Value) Weight() int {
	if v.tag == uint64(KindText) {
		return int(v.n)
	}
	return v.otherWeight()
}

func (v Value) otherWeight() int {
	switch v.Kind() {
	case KindNumber:
		return v.numberWeight()
	case KindList, KindSet, KindMap:
		return v.collection().weight
	default:
		return 0
	}
}
