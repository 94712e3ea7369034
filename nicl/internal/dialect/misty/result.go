package misty

import (
	"slices"

	"github.com/niclstream/niclstream/nicl/internal/dialect"
)

// A shape is what is known of the keys that a record may have.
type shape struct {
	keys []*dialect.Token
	// sources are the shapes of other values that this one may be. They may lead in a circle.
	sources []*shape
	// open, if set, is where the value or one of its keys is computed in a way that is not followed.
	open *dialect.Token
	// results is the shape of what a function returns, and callee that of the function whose result this is.
	results, callee *shape
}

func (s *shape) include(e expr) {
	if e.shape == nil {
		e.shape = &shape{open: e.at}
	}
	s.sources = append(s.sources, e.shape)
}

func (s *shape) add(key expr) {
	switch {
	case s == nil:
	case key.known.isText():
		s.keys = append(s.keys, key.at.As(key.known.String()))
	default:
		s.open = key.at
	}
}

// walk visits s and the shapes that it may be, each once.
func (s *shape) walk(seen map[*shape]bool, visit func(*shape)) {
	if seen[s] {
		return
	}
	seen[s] = true
	visit(s)
	for _, source := range s.sources {
		source.walk(seen, visit)
	}
}

// fieldsSet notes and returns the fields that the script's result may name.
func (p *parser) fieldsSet(result *shape) (fields []string) {
	seen := map[*shape]bool{}
	var visit func(*shape)
	visit = func(s *shape) {
		for _, key := range s.keys {
			p.SetNamed(key, key.Text)
			fields = append(fields, key.Text)
		}
		followed := false
		if s.callee != nil {
			s.callee.walk(map[*shape]bool{}, func(f *shape) {
				if f.results != nil {
					followed = true
					f.results.walk(seen, visit)
				}
			})
		}
		if s.open != nil && !followed {
			p.Errorf(s.open, "the fields that a script sets must be known from its text; give its result as a record such as {mass: net}")
		}
	}
	result.walk(seen, visit)
	return fields
}

// emit sets fields from a script's result. A field of it that is null makes that field blank.
func (s *state) emit(at *dialect.Token, result datum, fields []string) {
	if !result.isRecord() {
		if !result.isNull() {
			s.disrupt(at, "the result is %s; it must be a record of the fields to set", result.describe())
		}
		return
	}
	for _, key := range slices.Concat(result.ref.cleared, result.ref.keys) {
		if !slices.Contains(fields, key) {
			s.disrupt(at, "the result has the field %s, which the script's text does not show", text(key).Describe())
		}
		s.Output(key, s.exported(at, s.member(at, result, text(key)), 0))
	}
}
