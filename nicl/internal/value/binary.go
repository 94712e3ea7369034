package value

import (
	"encoding/binary"
	"errors"
	"sync"
	"time"

	"github.com/niclstream/niclstream/internal/packed"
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
	r := binaryReader{packed.Reader{Rest: data}}
	if v := r.value(); !r.Damaged && r.Rest == "" {
		return v, nil
	}
	return Void, errBinary
}

// A binaryReader reads values. All of their numbers are signed, the sizes of texts too.
type binaryReader struct{ packed.Reader }

func (r *binaryReader) text() string { return r.Take(uint64(r.Signed())) }

func (r *binaryReader) checked(v Value, err error) Value {
	if err != nil {
		r.Fail()
	}
	return v
}

func (r *binaryReader) value() Value {
	switch r.Take(1) {
	case "_":
		return Void
	case "b":
		return Bool(r.Signed() != 0)
	case "n":
		return r.checked(ParseNumber(r.text()))
	case "t":
		return Text(r.text())
	case "u":
		return r.checked(Duration(r.Signed(), r.Signed()))
	case "d":
		return r.date()
	case "l":
		return List(r.items())
	case "s":
		return Set(r.items())
	case "m":
		var members MapBuilder
		for n := r.Signed(); n > 0 && !r.Damaged; n-- {
			members.Put(r.text(), r.value())
		}
		return members.Map()
	}
	return r.checked(Void, errBinary)
}

func (r *binaryReader) items() (items []Value) {
	for n := r.Signed(); n > 0 && !r.Damaged; n-- {
		items = append(items, r.value())
	}
	return items
}

func (r *binaryReader) date() Value {
	seconds, nanos, flags := r.Signed(), r.Signed(), r.Signed()
	var zone *time.Location
	if r.Signed() != 0 {
		zone = zoneAt(seconds, int(r.Signed()), r.text())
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
