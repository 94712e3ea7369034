package value

import "sync"

// Shared marks a collection that many rows read, and keeps what has been worked out from it.
type Shared struct {
	// Readers is the number of rows among which the price of that work is divided.
	Readers int
	// Whole is the list of which this one is the beginning, or VOID. Such a
	// prefix belongs to one row, and keeps nothing itself.
	Whole Value
	kept  sync.Map
}

// Share returns a collection as one that so many rows read. Any other value is returned as it is.
func Share(v Value, readers int) Value {
	if !v.IsCollection() || v.Shared() != nil {
		return v
	}
	c := *v.collection()
	c.shared = &Shared{Readers: max(readers, 1)}
	return c.as(v.Kind())
}

// Shared returns nil unless v is a shared collection, or a prefix of one.
func (v Value) Shared() *Shared {
	if !v.IsCollection() {
		return nil
	}
	return v.collection().shared
}

// Keep returns what is kept under a key, and works it out if nothing is. Two rows
// may both do so, since waiting for each other could deadlock; all get the same.
func Keep[K comparable, T any](s *Shared, key K, work func() T) T {
	kept, ok := s.kept.Load(key)
	if !ok {
		kept, _ = s.kept.LoadOrStore(key, work())
	}
	result, _ := kept.(T)
	return result
}

// Whole returns the list that a shared list is a prefix of, or else that list itself.
func (v Value) Whole() Value {
	if whole := v.Shared().Whole; !whole.IsVoid() {
		return whole
	}
	return v
}

// Prefix returns the first n elements of a shared list, in constant time.
func (v Value) Prefix(n int) Value {
	type sizesKey struct{}
	type size struct{ weight, depth int32 }
	whole := v.Whole()
	sizes := Keep(whole.Shared(), sizesKey{}, func() []size {
		sizes := make([]size, 1, len(whole.Items())+1)
		for i, item := range whole.Items() {
			weight := min(int64(sizes[i].weight)+int64(ItemWeight+item.Weight()), maxWeight)
			sizes = append(sizes, size{int32(weight), max(sizes[i].depth, int32(item.Depth()))})
		}
		return sizes
	})
	prefix := collection{
		items: v.Items()[:n], weight: int(sizes[n].weight), depth: int(sizes[n].depth) + 1, shared: &Shared{Readers: 1, Whole: whole},
	}
	return prefix.as(KindList)
}

// An index tells where the elements of a shared list stand.
type index struct {
	// kind is that of all elements that are not blank: KindVoid if there is none, and KindAny if they differ.
	kind   Kind
	places map[string][]int32
}

func indexKey(v Value) string {
	if v.IsBlank() {
		return ""
	}
	return string(v.AppendKey(nil))
}

func newIndex(items []Value) *index {
	x := &index{places: map[string][]int32{}}
	for i, item := range items {
		if !item.IsBlank() {
			if item.IsCollection() || x.kind != KindVoid && x.kind != item.Kind() {
				return &index{kind: KindAny}
			}
			x.kind = item.Kind()
		}
		key := indexKey(item)
		x.places[key] = append(x.places[key], int32(i))
	}
	return x
}

// placesOf returns the indexes of the elements of a shared list that equal v. It
// reports false where kinds differ, since Equal then reads one as the other.
func placesOf(list, v Value) ([]int32, bool) {
	type key struct{}
	x := Keep(list.Shared(), key{}, func() *index { return newIndex(list.Items()) })
	if x.kind == KindAny || v.IsCollection() || !v.IsBlank() && x.kind != KindVoid && x.kind != v.Kind() {
		return nil, false
	}
	return x.places[indexKey(v)], true
}

// QuickIndex returns the index of the first element of a shared list that equals
// v, or -1, in constant time. It reports false if the list has to be searched.
func QuickIndex(list, v Value) (int, bool) {
	if list.Shared() == nil || !list.IsSequence() {
		return 0, false
	}
	places, ok := placesOf(list.Whole(), v)
	if len(places) == 0 || int(places[0]) >= len(list.Items()) {
		return -1, ok
	}
	return int(places[0]), true
}

// QuickFilter returns the elements of a shared list that equal v. The rows that
// ask for the same value share the result. It reports false if the list has to be searched.
func QuickFilter(list, v Value) (Value, bool) {
	type key string
	if !Unchanged(list, list.Whole()) {
		return Void, false
	}
	places, ok := placesOf(list, v)
	gather := func() Value {
		items := make([]Value, len(places))
		for i, place := range places {
			items[i] = list.Items()[place]
		}
		return List(items)
	}
	if len(places) < FewestShared {
		return gather(), ok
	}
	return Keep(list.Shared(), key(indexKey(v)), func() Value { return Share(gather(), len(places)) }), true
}

// FewestShared is the length from which sharing a list saves more than it costs.
const FewestShared = 32
