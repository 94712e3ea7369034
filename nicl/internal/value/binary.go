package value

import (
	"encoding/binary"
	"errors"
	"sync"
	"time"
)

// The binary form of a value is a letter for its kind, and then its parts. It is
// stored, so it never changes. The letters do not follow from the kinds' numbers.
var kindLetters = [...]byte{
	KindVoid: '_', KindBool: 'b', KindNumber: 'n', KindText: 't', KindDate: 'd', KindDuration: 'u', KindList: 'l', KindSet: 's', KindMap: 'm',
}

// AppendBinary appends all that a script can tell of v.
func (v Value) AppendBinary(b []byte) []byte {
	b = append(b, kindLetters[v.Kind()])
	switch v.Kind() {
	case KindBool:
		return appendVarints(b, v.n)
	case KindNumber:
		var room [32]byte
		return appendSized(b, v.AppendText(room[:0]))
	case KindText:
		return appendSized(b, v.text())
	case KindDuration:
		return appendVarints(b, v.n, int64(v.small()))
	case KindDate:
		b = appendVarints(b, v.n, int64(v.small()), int64(v.flags()))
		if v.ptr == nil {
			return appendVarints(b, 0)
		}
		_, offset := v.Time().Zone()
		return appendSized(appendVarints(b, 1, int64(offset)), v.Time().Location().String())
	case KindList, KindSet, KindMap:
		b = appendVarints(b, int64(len(v.Items())))
		for i, item := range v.Items() {
			if v.Kind() == KindMap {
				b = appendSized(b, v.Keys()[i])
			}
			b = item.AppendBinary(b)
		}
	}
	return b
}

func appendVarints(b []byte, numbers ...int64) []byte {
	for _, n := range numbers {
		b = binary.AppendVarint(b, n)
	}
	return b
}

func appendSized[Text string | []byte](b []byte, text Text) []byte {
	return append(binary.AppendVarint(b, int64(len(text))), text...)
}

var errBinary = errors.New("this is not the binary form of a value")

// ParseBinary reads what AppendBinary wrote.
func ParseBinary(data string) (Value, error) {
	r := binaryReader{rest: data}
	if v := r.value(); r.err == nil && r.rest == "" {
		return v, nil
	}
	return Void, errBinary
}

// A binaryReader gives zeros after its first error.
type binaryReader struct {
	rest string
	err  error
}

func (r *binaryReader) take(size int64) string {
	if size < 0 || size > int64(len(r.rest)) {
		r.rest, r.err = "", errBinary
		return ""
	}
	taken := r.rest[:size]
	r.rest = r.rest[size:]
	return taken
}

func (r *binaryReader) number() int64 {
	n, size := binary.Varint([]byte(r.rest[:min(len(r.rest), binary.MaxVarintLen64)]))
	if size == 0 {
		size = -1
	}
	r.take(int64(size))
	return n
}

func (r *binaryReader) text() string { return r.take(r.number()) }

func (r *binaryReader) checked(v Value, err error) Value {
	if err != nil {
		r.rest, r.err = "", err
	}
	return v
}

func (r *binaryReader) value() Value {
	switch r.take(1) {
	case "_":
		return Void
	case "b":
		return Bool(r.number() != 0)
	case "n":
		return r.checked(ParseNumber(r.text()))
	case "t":
		return Text(r.text())
	case "u":
		return r.checked(Duration(r.number(), r.number()))
	case "d":
		return r.date()
	case "l":
		return List(r.items())
	case "s":
		return Set(r.items())
	case "m":
		var members MapBuilder
		for n := r.number(); n > 0 && r.err == nil; n-- {
			members.Put(r.text(), r.value())
		}
		return members.Map()
	}
	return r.checked(Void, errBinary)
}

func (r *binaryReader) items() (items []Value) {
	for n := r.number(); n > 0 && r.err == nil; n-- {
		items = append(items, r.value())
	}
	return items
}

func (r *binaryReader) date() Value {
	seconds, nanos, flags := r.number(), r.number(), r.number()
	var zone *time.Location
	if r.number() != 0 {
		zone = zoneAt(seconds, int(r.number()), r.text())
	}
	return r.checked(makeDate(seconds, int32(nanos), uint8(flags), zone))
}

// namedZones keeps the zones that were looked up, and nil for a name that is none.
var namedZones sync.Map

// zoneAt returns the zone of a name if it had this offset at that time, and otherwise a fixed one.
func zoneAt(seconds int64, offset int, name string) *time.Location {
	known, ok := namedZones.Load(name)
	if !ok {
		zone, _ := time.LoadLocation(name)
		known, _ = namedZones.LoadOrStore(string([]byte(name)), zone)
	}
	if zone, _ := known.(*time.Location); zone != nil && zone != time.UTC && zone != time.Local {
		if _, actual := time.Unix(seconds, 0).In(zone).Zone(); actual == offset {
			return zone
		}
	}
	return time.FixedZone(name, offset)
}
