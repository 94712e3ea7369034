package library

import (
	"cmp"
	"iter"
	"maps"
	"slices"

	"github.com/niclstream/niclstream/nicl/internal/eval"
)

// byName is filled while the package is initialised, and only read after.
var byName = map[string]*eval.Func{}

// define adds the functions of one subject. Each file calls it from init.
func define(subject string, funcs ...eval.Func) {
	for i := range funcs {
		f := &funcs[i]
		f.Subject = subject
		for _, name := range append([]string{f.Name}, f.Aliases...) {
			if byName[name] != nil {
				panic("library: " + name + " is defined twice")
			}
			byName[name] = f
		}
	}
}

// Lookup finds a function by its name or an alias, or returns nil.
func Lookup(name string) *eval.Func { return byName[name] }

// Names yields every name and alias, in no order.
func Names() iter.Seq[string] { return maps.Keys(byName) }

// All returns every function, by subject and then by name.
func All() []*eval.Func {
	return slices.Compact(slices.SortedFunc(maps.Values(byName), func(a, b *eval.Func) int {
		return cmp.Or(cmp.Compare(a.Subject, b.Subject), cmp.Compare(a.Name, b.Name))
	}))
}
