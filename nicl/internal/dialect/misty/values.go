package misty

import (
	"fmt"
	"slices"

	"github.com/niclstream/niclstream/nicl/internal/dialect"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

// A datum is a value at run time: one of Nicl's single values, or an object. With neither it is null.
type datum struct {
	value.Value
	ref *object
}

// An object is an array, a record or a function.
type object struct {
	items []datum
	// keys are a record's, parallel to items, and index finds them. Only a record has an index.
	keys  []string
	index map[string]int
	// cleared lists the keys that a record was given null for, and so does not have.
	cleared []string
	// run and arity are a function's.
	run   func(c call) datum
	arity int
	stone bool
	// shared says that another array has the same items, which must be copied before one is changed.
	shared bool
}

var null datum

func scalar(v value.Value) datum  { return datum{Value: v} }
func text(s string) datum         { return scalar(value.Text(s)) }
func logical(b bool) datum        { return scalar(value.Bool(b)) }
func integer(n int) datum         { return scalar(value.Int(n)) }
func arrayOf(items []datum) datum { return datum{ref: &object{items: items}} }
func newRecord() datum            { return datum{ref: &object{index: map[string]int{}}} }

func functionOf(arity int, run func(call) datum) datum {
	return datum{ref: &object{run: run, arity: arity, stone: true}}
}

func (d datum) isNull() bool     { return d.ref == nil && d.IsVoid() }
func (d datum) isText() bool     { return d.Kind() == value.KindText }
func (d datum) isNumber() bool   { return d.Kind() == value.KindNumber }
func (d datum) isLogical() bool  { return d.Kind() == value.KindBool }
func (d datum) isFunction() bool { return d.ref != nil && d.ref.run != nil }
func (d datum) isRecord() bool   { return d.ref != nil && d.ref.index != nil }
func (d datum) isArray() bool    { return d.ref != nil && d.ref.run == nil && d.ref.index == nil }

// int returns a whole number, clipped so that sums of positions cannot overflow.
func (d datum) int() (int, bool) {
	n, ok := d.Int64()
	return int(min(max(n, -1<<30), 1<<30)), ok
}

func (d datum) describe() string {
	switch {
	case d.isNull():
		return "null"
	case d.isFunction():
		return "a function"
	case d.isRecord():
		return "a record"
	case d.isArray():
		return "an array"
	}
	return d.Explain()
}

// equal compares objects by identity.
func equal(a, b datum) bool {
	order, ordered := value.Compare(a.Value, b.Value)
	return a.ref == b.ref && a.Kind() == b.Kind() && (ordered && order == 0 || !ordered && a.IsTrue() == b.IsTrue())
}

// A state is that of one run.
type state struct {
	*dialect.Run
	frame    *frame
	returned datum
	// fields holds those that have been read, so that each is one object.
	fields map[int]datum
}

// disrupt fails the script.
func (s *state) disrupt(at *dialect.Token, format string, args ...any) datum {
	if !s.Stopped() {
		s.Raise(at.As("disrupt"), "disrupted: "+fmt.Sprintf(format, args...))
	}
	return null
}

// member is of.key or of[key], which is null where there is nothing.
func (s *state) member(at *dialect.Token, of, key datum) datum {
	i, isWhole := key.int()
	switch {
	case !s.Reading(at, of.Value, key.Value):
	case of.isRecord() && key.isText():
		if i, found := of.ref.index[key.String()]; found {
			return of.ref.items[i]
		}
	case of.isArray() && isWhole && 0 <= i && i < len(of.ref.items):
		return of.ref.items[i]
	case of.isText() && isWhole && i >= 0:
		if characters := []rune(of.String()); s.Pay(at, len(characters)/8) && i < len(characters) {
			return text(string(characters[i]))
		}
	}
	return null
}

// put sets a field of a record. Null removes it.
func (s *state) put(at *dialect.Token, record *object, key string, d datum) {
	i, found := record.index[key]
	if d.isNull() && s.Allocate(at, 1, 0) {
		record.cleared = append(record.cleared, key)
	}
	switch {
	case !s.Allocate(at, 0, d.Weight()) || !s.Pay(at, len(key)/16):
	case found && d.isNull() && s.Pay(at, len(record.keys)-i):
		record.keys, record.items = slices.Delete(record.keys, i, i+1), slices.Delete(record.items, i, i+1)
		for delete(record.index, key); i < len(record.keys); i++ {
			record.index[record.keys[i]] = i
		}
	case found:
		record.items[i] = d
	case !d.isNull() && s.Allocate(at, 3, len(key)):
		record.index[key], record.keys, record.items = len(record.keys), append(record.keys, key), append(record.items, d)
	}
}

func (s *state) push(at *dialect.Token, array *object, d datum) {
	if s.Allocate(at, 1, d.Weight()) {
		array.items = append(array.items, d)
	}
}

// store is assign of[key]: d. The position just after an array's last element adds one.
func (s *state) store(at *dialect.Token, of, key, d datum) {
	switch i, isWhole := key.int(); {
	case s.Stopped():
	case of.ref == nil || of.ref.stone:
		s.disrupt(at, "%s cannot be changed, as it is stone", of.describe())
	case of.isRecord() && key.isText():
		s.put(at, of.ref, key.String(), d)
	case !of.isArray() || !isWhole || i < 0 || i > len(of.ref.items):
		s.disrupt(at, "%s has no place for %s", of.describe(), key.describe())
	case i == len(of.ref.items):
		s.push(at, of.ref, d)
	default:
		if of.ref.shared && s.Allocate(at, len(of.ref.items), 0) {
			of.ref.items, of.ref.shared = slices.Clone(of.ref.items), false
		}
		if s.Allocate(at, 0, d.Weight()) {
			of.ref.items[i] = d
		}
	}
}

func (s *state) imported(at *dialect.Token, v value.Value) datum {
	if !v.IsCollection() {
		return scalar(dialect.Plain(v))
	}
	made := arrayOf(nil)
	if v.Kind() == value.KindMap {
		made = newRecord()
	}
	for i, item := range v.Items() {
		if made.isRecord() {
			s.put(at, made.ref, v.Keys()[i], s.imported(at, item))
		} else {
			s.push(at, made.ref, s.imported(at, item))
		}
	}
	return made
}

// exported makes one of Nicl's values. The bound on depth also ends a structure that holds itself.
func (s *state) exported(at *dialect.Token, d datum, depth int) value.Value {
	switch {
	case d.ref == nil:
		s.Allocate(at, 0, d.Weight())
		return d.Value
	case d.isFunction():
		s.disrupt(at, "a function cannot be part of the result")
	case depth >= value.MaxDepth:
		s.Check(at, value.ErrDepth)
	}
	if !s.Allocate(at, len(d.ref.items), 0) {
		return value.Void
	}
	var members value.MapBuilder
	items := make([]value.Value, len(d.ref.items))
	for i, item := range d.ref.items {
		if items[i] = s.exported(at, item, depth+1); d.isRecord() {
			members.Put(d.ref.keys[i], items[i])
		}
	}
	if d.isRecord() {
		return members.Map()
	}
	return value.List(items)
}
