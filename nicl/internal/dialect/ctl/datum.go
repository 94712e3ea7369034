package ctl

import (
	"encoding/hex"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/niclstream/niclstream/nicl/internal/dialect"
	"github.com/niclstream/niclstream/nicl/internal/numpattern"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

// A datum is a value at run time: one of Nicl's, or a container. With neither it is null.
// Bytes are a Nicl list of numbers.
type datum struct {
	value.Value
	ref *container
}

// A container is a list, a map or a record.
type container struct {
	items []datum
	// keys are a map's, parallel to items, and index finds them.
	keys  []value.Value
	index map[string]int
	// layout is a record's type.
	layout *dataType
}

var null datum

func scalar(v value.Value) datum     { return datum{Value: v} }
func text(s string) datum            { return scalar(value.Text(s)) }
func boolean(b bool) datum           { return scalar(value.Bool(b)) }
func whole[T int | int64](n T) datum { return scalar(value.Int(n)) }
func (d datum) isNull() bool         { return d.ref == nil && d.IsVoid() }
func (c *container) datum() datum    { return datum{ref: c} }
func keyText(key value.Value) string { return string(key.AppendKey(nil)) }
func newList(items []datum) datum    { return (&container{items: items}).datum() }

func (d datum) int64() int64 {
	n, _ := d.Int64()
	return n
}

// position returns a whole number, clipped so that sums of positions cannot overflow.
func (d datum) position() int { return int(min(max(d.int64(), -1<<30), 1<<30)) }

func (c *container) find(key value.Value) (datum, bool) {
	if i, ok := c.index[keyText(key)]; ok {
		return c.items[i], true
	}
	return null, false
}

func (s *state) put(at *dialect.Token, c *container, key value.Value, d datum) {
	name := keyText(key)
	if !s.Allocate(at, 0, d.Weight()) || !s.Reading(at, key, value.Void) {
		return
	}
	if i, ok := c.index[name]; ok {
		c.items[i] = d
	} else if s.Allocate(at, 3, 2*len(name)) {
		if c.index == nil {
			c.index = map[string]int{}
		}
		c.index[name], c.keys, c.items = len(c.keys), append(c.keys, key), append(c.items, d)
	}
}

func (s *state) push(at *dialect.Token, list *container, items ...datum) {
	for _, item := range items {
		if item = s.clone(at, item); !s.Allocate(at, 1, item.Weight()) {
			return
		}
		list.items = append(list.items, item)
	}
}

// clone copies a container deeply, as assignment does.
func (s *state) clone(at *dialect.Token, d datum) datum {
	if d.ref == nil || !s.Allocate(at, 2, 0) {
		return d
	}
	made := &container{layout: d.ref.layout}
	switch {
	case d.ref.layout != nil:
		for i := range d.ref.layout.fields {
			s.push(at, made, s.field(d.ref, i))
		}
	case d.ref.keys != nil:
		for i, key := range d.ref.keys {
			s.put(at, made, key, s.clone(at, d.ref.items[i]))
		}
	default:
		s.push(at, made, d.ref.items...)
	}
	return made.datum()
}

var epoch, _ = value.Date(time.Unix(0, 0))

// initial returns what a variable holds if its declaration gives it nothing.
func (s *state) initial(at *dialect.Token, t *dataType) datum {
	switch {
	case t.isNumeric():
		return whole(0)
	case t == stringType:
		return text("")
	case t == booleanType:
		return boolean(false)
	case t == dateType:
		return scalar(epoch)
	case t.isRecord() && s.Allocate(at, len(t.fields), 0):
		return (&container{layout: t, items: make([]datum, len(t.fields))}).datum()
	case t.element != nil:
		return newList(nil)
	}
	return null
}

// imported makes a datum of a type from one of Nicl's values.
func (s *state) imported(at *dialect.Token, t *dataType, v value.Value) datum {
	switch {
	case v.IsVoid():
		return null
	case t.isMap():
		made := &container{}
		for i, key := range v.Keys() {
			s.put(at, made, value.Text(key), s.imported(at, t.element, v.Items()[i]))
		}
		return made.datum()
	case t.isList() && !v.IsSequence():
		return newList([]datum{s.imported(at, t.element, v)})
	case t.isList():
		made := &container{}
		for _, item := range v.Items() {
			s.push(at, made, s.imported(at, t.element, item))
		}
		return made.datum()
	case t == stringType:
		return text(v.String())
	case t == dateType && v.Kind() == value.KindDate && !v.IsZoneless():
		// CTL's dates are instants, and its functions here all work in UTC.
		v, _ = v.InZone(time.UTC)
	case t != byteType && !t.accepts(typeOfValue(v)) && (!t.isWhole() || !typeOfValue(v).isWhole()):
		s.Check(at, &value.Mismatch{Value: v, Wanted: "of the type " + t.name})
		return null
	}
	return scalar(v)
}

// exported makes one of Nicl's values from a datum.
func (s *state) exported(t *dataType, d datum) value.Value {
	if d.ref == nil {
		return d.Value
	}
	var members value.MapBuilder
	switch {
	case t.isRecord():
		for i, f := range d.ref.layout.fields {
			members.Put(f.name, s.exported(f.dataType, s.field(d.ref, i)))
		}
	case t.isMap():
		for i, key := range d.ref.keys {
			members.Put(key.String(), s.exported(t.element, d.ref.items[i]))
		}
	default:
		items := make([]value.Value, len(d.ref.items))
		for i, item := range d.ref.items {
			items[i] = s.exported(t.element, item)
		}
		return value.List(items)
	}
	return members.Map()
}

// equal compares two data of comparable types, containers by their content.
func (s *state) equal(at *dialect.Token, a, b datum) bool {
	if a.ref == nil || b.ref == nil {
		if order, ok := value.Compare(a.Value, b.Value); ok {
			return s.Reading(at, a.Value, b.Value) && order == 0
		}
		return a.ref == b.ref && a.Kind() == b.Kind() && s.Reading(at, a.Value, b.Value) && value.Equal(a.Value, b.Value)
	}
	if a.ref.layout != nil {
		a, b = s.clone(at, a), s.clone(at, b) // A port holds its fields only once they are read.
	}
	if len(a.ref.items) != len(b.ref.items) || !s.Pay(at, len(a.ref.items)) {
		return false
	}
	for i, item := range a.ref.items {
		other, found := b.ref.items[i], true
		if a.ref.keys != nil {
			other, found = b.ref.find(a.ref.keys[i])
		}
		if !found || !s.equal(at, item, other) {
			return false
		}
	}
	return true
}

// show writes a datum as Java's toString would.
func (s *state) show(at *dialect.Token, t *dataType, d datum) string {
	switch {
	case d.isNull():
		return "null"
	case d.ref != nil:
		return s.showContainer(at, t, d.ref)
	case t == stringType || !s.Pay(at, 4+d.Weight()):
		return d.String()
	case t == numberType:
		return showDouble(d.Value)
	case t == decimalType:
		return d.Decimal().StringFixed(max(-d.Decimal().Exponent(), 0))
	case t == dateType:
		return d.Time().UTC().Format(time.DateTime)
	case t == byteType:
		data := make([]byte, len(d.Items()))
		for i, item := range d.Items() {
			data[i] = byte(scalar(item).int64())
		}
		return hex.EncodeToString(data)
	}
	return d.String()
}

func (s *state) showContainer(at *dialect.Token, t *dataType, c *container) string {
	var parts []string
	add := func(prefix string, t *dataType, d datum) {
		if part := prefix + s.show(at, t, d); s.Allocate(at, 1, len(part)) {
			parts = append(parts, part)
		}
	}
	if t.isRecord() {
		for i, f := range c.layout.fields {
			add(f.name+"=", f.dataType, s.field(c, i))
		}
		return "{" + strings.Join(parts, ", ") + "}"
	}
	for i := 0; i < len(c.items) && !s.Stopped(); i++ {
		if t.isMap() {
			add(s.show(at, t.key, scalar(c.keys[i]))+"=", t.element, c.items[i])
		} else {
			add("", t.element, c.items[i])
		}
	}
	if t.isMap() {
		return "{" + strings.Join(parts, ", ") + "}"
	}
	return "[" + strings.Join(parts, ", ") + "]"
}

// showDouble writes at least one place, and an exponent outside 0.001 to 10,000,000.
func showDouble(v value.Value) string {
	number, exponent := v.Decimal(), ""
	if power := numpattern.Magnitude(number); power < -3 || power >= 7 {
		number, exponent = number.Shift(int32(-power)), "E"+strconv.Itoa(power)
	}
	if number.IsInteger() {
		return number.String() + ".0" + exponent
	}
	return number.String() + exponent
}

func (s *state) contains(at *dialect.Token, t *dataType, c *container, wanted datum) bool {
	if t.isMap() {
		_, found := c.find(wanted.Value)
		return found
	}
	return s.Pay(at, len(c.items)/2) && slices.ContainsFunc(c.items, func(item datum) bool { return s.equal(at, item, wanted) })
}
