package library

import (
	"errors"

	"github.com/niclstream/niclstream/nicl/internal/eval"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

func init() {
	define("Maps",
		eval.Func{
			Name: "MAP_OF", Params: params(anyNumberOf(anyValue("keysAndValues"))), Implied: eval.Never, Returns: eval.Map,
			Summary:  "A map from keys, each followed by its value. Keys are text, and keep their order.",
			Examples: examples("MAP_OF('site', 'HARV', 'plot', 33)", `{"map":{"site":"HARV","plot":33}}`),
			Prepare: func(s *eval.Site) (eval.Run, error) {
				if len(s.Args)%2 != 0 {
					return nil, errors.New("each key must be followed by its value")
				}
				return func(c eval.Call) (value.Value, error) {
					return buildMap(c, len(c.Args)/2, func(i int) (key, v value.Value) { return c.Args[2*i], c.Args[2*i+1] })
				}, nil
			},
		},
		eval.Func{
			Name: "ZIP", Params: params(aList("keys"), anyValue("values")), Returns: eval.Map,
			Summary:  "A map from a list of keys and an equally long list of values, or one value for them all.",
			Examples: examples("ZIP(('a', 'b'), (1, 2))", `{"map":{"a":1,"b":2}}`),
			Run:      zipped,
		},
		eval.Func{
			Name: "KEYS", Params: params(aMap("map")), Returns: eval.List,
			Summary: "The keys of a map.", Examples: examples("KEYS(MAP_OF('a', 1, 'b', 2))", `["a","b"]`),
			Run: func(c eval.Call) (value.Value, error) { return textList(c, c.Args[0].Keys()) },
		},
		eval.Func{
			Name: "VALUES", Params: params(aMap("map")), Returns: eval.List,
			Summary: "The values of a map. `FLATTEN` also opens the maps inside it.", Examples: examples("VALUES(MAP_OF('a', 1, 'b', 2))", "[1,2]"),
			Run: func(c eval.Call) (value.Value, error) { return value.List(c.Args[0].Items()), nil },
		},
		eval.Func{
			Name: "KEYS_OF", Params: params(aMap("map"), anyValue("value")), Returns: eval.List,
			Summary:  "The keys under which a map holds a value, or any of a list of values.",
			Examples: examples("KEYS_OF(MAP_OF('a', 1, 'b', 2, 'c', 1), 1)", `["a","c"]`),
			Run:      keysOf,
		},
		eval.Func{
			Name: "PICK", Params: params(aMap("map"), aList("keys")), Returns: eval.Map,
			Summary:  "A map with only these keys, in this order. `WITHOUT` does the opposite.",
			Examples: examples("PICK(MAP_OF('a', 1, 'b', 2), ('b', 'z'))", `{"map":{"b":2}}`),
			Run: func(c eval.Call) (value.Value, error) {
				var picked value.MapBuilder
				for _, key := range c.Args[1].Items() {
					if v, ok := c.Args[0].Get(key.String()); ok {
						picked.Put(key.String(), v)
					}
				}
				return picked.Map(), nil
			},
		},
		eval.Func{
			Name: "MERGE", Params: params(orBlank(aMap("map")), orBlank(aMap("other"))), Returns: eval.Map,
			Summary:  "The keys of both maps. Where both have a key the other's value wins, unless both values are maps, which are merged in turn. A blank adds nothing.",
			Examples: examples("MERGE(MAP_OF('a', 1, 'b', 2), MAP_OF('b', 3))", `{"map":{"a":1,"b":3}}`),
			Run: func(c eval.Call) (value.Value, error) {
				if c.Args[1].IsVoid() {
					return c.Args[0], nil
				}
				return merged(c.Args[0], c.Args[1]), nil
			},
		},
	)
}

func keyText(key value.Value) (string, error) {
	if key.IsVoid() || key.IsCollection() {
		return "", &value.Mismatch{Value: key, Wanted: "a key for a map"}
	}
	return key.String(), nil
}

func copyOfMap(m value.Value) *value.MapBuilder {
	var members value.MapBuilder
	for i, key := range m.Keys() {
		members.Put(key, m.Items()[i])
	}
	return &members
}

func buildMap(c eval.Call, count int, member func(i int) (key, v value.Value)) (value.Value, error) {
	if err := c.Spend(hashingSteps * count); err != nil {
		return value.Void, err
	}
	var members value.MapBuilder
	for i := range count {
		key, v := member(i)
		name, err := keyText(key)
		if err != nil {
			return value.Void, err
		}
		members.Put(name, v)
	}
	return members.Map(), nil
}

func zipped(c eval.Call) (value.Value, error) {
	keys, values := c.Args[0].Items(), c.Args[1]
	if !values.IsSequence() {
		return buildMap(c, len(keys), func(i int) (key, v value.Value) { return keys[i], values })
	}
	if err := wantParallel(c, 0, 1); err != nil {
		return value.Void, err
	}
	return buildMap(c, len(keys), func(i int) (key, v value.Value) { return keys[i], values.Items()[i] })
}

func keysOf(c eval.Call) (value.Value, error) {
	var keys []string
	for i, v := range c.Args[0].Items() {
		if found, err := equalsAny(c, v, soughtValues(c.Args[1])); err != nil {
			return value.Void, err
		} else if found {
			keys = append(keys, c.Args[0].Keys()[i])
		}
	}
	return textList(c, keys)
}

func withoutKeys(m value.Value, keys []value.Value) value.Value {
	unwanted := map[string]bool{}
	for _, key := range keys {
		unwanted[key.String()] = true
	}
	var kept value.MapBuilder
	for i, key := range m.Keys() {
		if !unwanted[key] {
			kept.Put(key, m.Items()[i])
		}
	}
	return kept.Map()
}

func merged(base, other value.Value) value.Value {
	if base.Kind() != value.KindMap || other.Kind() != value.KindMap {
		return other
	}
	members := copyOfMap(base)
	for i, key := range other.Keys() {
		old, _ := base.Get(key)
		members.Put(key, merged(old, other.Items()[i]))
	}
	return members.Map()
}
