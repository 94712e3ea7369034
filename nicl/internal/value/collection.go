package value

import (
	"slices"
	"strconv"
	"unsafe"
)

// ItemWeight is what each element of a collection adds to its Weight.
const ItemWeight = 32

// maxWeight keeps the weight of a value that shares its parts from overflowing.
const maxWeight = 1 << 30

type collection struct {
	items  []Value
	keys   []string       // of a map, parallel to items
	index  map[string]int // of a large map
	weight int
	depth  int
	shared *Shared
}

func (v Value) collection() *collection { return (*collection)(v.ptr) }

func (c *collection) value(k Kind) Value {
	var weight int64
	for _, item := range c.items {
		weight += int64(ItemWeight + item.Weight())
		c.depth = max(c.depth, item.Depth())
	}
	for _, key := range c.keys {
		weight += int64(len(key))
	}
	c.weight = int(min(weight, maxWeight))
	c.depth++
	return c.as(k)
}

func (c *collection) as(k Kind) Value { return Value{ptr: unsafe.Pointer(c), tag: uint64(k)} }

// List makes a list, which takes ownership of items.
func List(items []Value) Value { return (&collection{items: items}).value(KindList) }

// Set makes a set of the distinct items, in the order of their first appearance.
func Set(items []Value) Value {
	seen := make(map[string]struct{}, len(items))
	distinct := make([]Value, 0, len(items))
	var key []byte
	for _, item := range items {
		key = item.AppendKey(key[:0])
		if _, repeated := seen[string(key)]; !repeated {
			seen[string(key)] = struct{}{}
			distinct = append(distinct, item)
		}
	}
	return (&collection{items: distinct}).value(KindSet)
}

// MapBuilder builds a map whose text keys keep the order of their first Put.
// Its zero value is empty and ready.
type MapBuilder struct{ c collection }

// indexedFrom is the size at which hashing a key beats scanning for it.
const indexedFrom = 12

// Put sets the value of key.
func (b *MapBuilder) Put(key string, v Value) {
	c := &b.c
	if i := c.find(key); i >= 0 {
		c.items[i] = v
		return
	}
	c.keys, c.items = append(c.keys, key), append(c.items, v)
	if c.index != nil {
		c.index[key] = len(c.keys) - 1
	} else if len(c.keys) >= indexedFrom {
		c.index = make(map[string]int, 2*indexedFrom)
		for i, k := range c.keys {
			c.index[k] = i
		}
	}
}

// Get returns what was last Put under key.
func (b *MapBuilder) Get(key string) (Value, bool) { return b.c.get(key) }

// Map returns the map and leaves the builder empty.
func (b *MapBuilder) Map() Value {
	c := b.c
	b.c = collection{}
	return c.value(KindMap)
}

func (c *collection) find(key string) int {
	if c.index == nil {
		return slices.Index(c.keys, key)
	}
	if i, ok := c.index[key]; ok {
		return i
	}
	return -1
}

func (c *collection) get(key string) (Value, bool) {
	if i := c.find(key); i >= 0 {
		return c.items[i], true
	}
	return Void, false
}

// IsCollection reports whether v is a list, a set or a map.
func (v Value) IsCollection() bool { return v.Kind() >= KindList }

// Items returns the elements of a list or set, or the values of a map, and
// nil for any other kind. The caller must not change them.
func (v Value) Items() []Value {
	if !v.IsCollection() {
		return nil
	}
	return slices.Clip(v.collection().items)
}

// Keys returns a map's keys, parallel to Items. The caller must not change them.
func (v Value) Keys() []string {
	if v.Kind() != KindMap {
		return nil
	}
	return slices.Clip(v.collection().keys)
}

// Get returns a map's value for key.
func (v Value) Get(key string) (Value, bool) {
	if v.Kind() != KindMap {
		return Void, false
	}
	return v.collection().get(key)
}

// Depth counts the collections nested in v, itself included.
func (v Value) Depth() int {
	if !v.IsCollection() {
		return 0
	}
	return v.collection().depth
}

// Flatten appends the values to dst, with each list or set replaced by its elements, however deep.
func Flatten(dst []Value, values ...Value) []Value {
	for _, v := range values {
		if v.IsSequence() {
			dst = Flatten(dst, v.Items()...)
		} else {
			dst = append(dst, v)
		}
	}
	return dst
}

// AppendKey appends a text that two values share exactly when they are one
// element of a set: 1 and 1.0 are, while 1 and '1' are not.
func (v Value) AppendKey(dst []byte) []byte {
	dst = append(dst, 'a'+byte(v.Kind()))
	switch v.Kind() {
	case KindText:
		dst = append(strconv.AppendInt(dst, v.n, 10), ':')
		dst = append(dst, v.text()...)
	case KindDate:
		dst = v.appendUTC(dst)
	case KindList:
		for _, item := range v.Items() {
			dst = item.AppendKey(dst)
		}
	case KindSet, KindMap:
		dst = v.appendUnorderedKey(dst)
	default:
		dst = v.AppendText(dst)
	}
	return append(dst, ';')
}

func (v Value) appendUnorderedKey(dst []byte) []byte {
	parts := make([]string, len(v.Items()))
	for i, item := range v.Items() {
		var part []byte
		if v.Kind() == KindMap {
			part = Text(v.Keys()[i]).AppendKey(part)
		}
		parts[i] = string(item.AppendKey(part))
	}
	slices.Sort(parts)
	for _, part := range parts {
		dst = append(dst, part...)
	}
	return dst
}
