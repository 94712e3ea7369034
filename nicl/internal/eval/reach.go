package eval

import (
	"cmp"
	"maps"
	"slices"

	"github.com/niclstream/niclstream/internal/digest"
)

// A Shared is a kind of thing that the frames of a workbook share, and find by name.
type Shared string

// The kinds of shared things.
const (
	SharedFunction Shared = "function"
	SharedCodes    Shared = "codes" // a list of values without its labels
	SharedList     Shared = "list"
	SharedTable    Shared = "table"
	SharedPolygons Shared = "polygons"
)

type sharedName struct {
	kind Shared
	name string
}

// Reach is all that the scripts of one frame can read besides their own text and
// their records. Whatever compiles a script to read something shared must note it
// here: otherwise a change of that thing leaves stored results wrong, unnoticed.
type Reach struct {
	// Descriptions is set if a script can read those of the registers, and Locations if one can ask the host about a place.
	Descriptions, Locations bool
	// Notes counts the calls that noted reference data.
	Notes int

	scope *Scope
	// digests has a way to the digest of each thing. Those of reference data take time, and few programs want them.
	digests map[sharedName]func() string
}

// ForFrame returns a copy of the scope with an empty Reach.
func (s *Scope) ForFrame() *Scope {
	own := *s
	own.Reach = &Reach{scope: &own, digests: map[sharedName]func() string{}}
	return &own
}

// NoteFunction notes a function of the workbook.
func (r *Reach) NoteFunction(name, source string) {
	if key := (sharedName{SharedFunction, name}); r.digests[key] == nil {
		r.digests[key] = func() string { return digest.Of(source) }
	}
}

// Note notes the reference data of a kind that has a name, if there is any.
func (r *Reach) Note(kind Shared, name string) {
	r.Notes++
	key, list, table, shapes := sharedName{kind, name}, r.scope.Lists[name], r.scope.Tables[name], r.scope.Shapes[name]
	switch {
	case kind == SharedCodes && list != nil:
		r.digests[key] = list.codesDigest
	case kind == SharedList && list != nil:
		r.digests[key] = list.digest
	case kind == SharedTable && table != nil:
		r.digests[key] = table.digest
	case kind == SharedPolygons && shapes != nil:
		r.digests[key] = func() string { return shapes.Digest }
	}
}

// NoteAll notes all reference data of some kinds, for a script that computes the name.
func (r *Reach) NoteAll(kinds ...Shared) {
	r.Notes++
	s := r.scope
	for _, name := range slices.Concat(slices.Collect(maps.Keys(s.Lists)), slices.Collect(maps.Keys(s.Tables)), slices.Collect(maps.Keys(s.Shapes))) {
		for _, kind := range kinds {
			r.Note(kind, name)
		}
	}
}

// NoteNamedBy notes the reference data that argument i names.
func (s *Site) NoteNamedBy(i int, kind Shared) {
	if name, isConstant := s.Constant(i); isConstant {
		s.Scope().Reach.Note(kind, name.String())
	} else {
		s.Scope().Reach.NoteAll(kind)
	}
}

// Digest sums up the functions and the reference data that were noted.
func (r *Reach) Digest() string {
	w := digest.New()
	byName := func(a, b sharedName) int { return cmp.Or(cmp.Compare(a.kind, b.kind), cmp.Compare(a.name, b.name)) }
	for _, key := range slices.SortedFunc(maps.Keys(r.digests), byName) {
		w.Row(string(key.kind), key.name, r.digests[key]())
	}
	return w.Sum()
}

func (l *CodeList) sumCodes() string {
	w := digest.New()
	w.Row(l.Codes...)
	for _, valid := range l.Valid {
		w.Row(valid.String())
	}
	return w.Sum()
}

func (l *CodeList) sum() string { return digest.Of(l.codesDigest(), digest.Of(l.Labels...)) }

func (t *Table) sum() string {
	w := digest.New()
	w.Row(t.Columns...)
	for _, row := range t.Rows {
		w.Row(row...)
	}
	return w.Sum()
}
