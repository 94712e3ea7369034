package fulcrum

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/niclstream/niclstream/internal/spell"
)

// A target is where a path leads: a form value or a fact, below some repeatables.
type target struct {
	chain []string // keys of the repeatables, outermost first
	key   string
	part  string // of the value, if not the whole
	fact  fact   // instead of key
}

// A place is an element with the way to it.
type place struct {
	*Element
	parent *place
	chain  []string // keys of the repeatables around it
	path   string   // by data names, without sections
}

// within reports whether p lies anywhere below outer; nil is the form itself.
func (p *place) within(outer *place) bool {
	return p.parent == outer || p.parent != nil && p.parent.within(outer)
}

// inside returns the chain and the path prefix of the elements that p holds.
func (p *place) inside() (chain []string, prefix string) {
	switch {
	case p == nil:
		return nil, ""
	case p.Type == Repeatable:
		return append(slices.Clone(p.chain), p.Key), p.path + "/"
	default:
		return p.parent.inside()
	}
}

func (p *place) holdsValue() bool {
	return p.Type != Section && p.Type != Repeatable && p.Type != Label
}

// An index finds the elements of a form.
type index struct {
	form   *Form
	places []*place
}

func newIndex(form *Form) *index {
	x := &index{form: form}
	x.add(form.Elements, nil)
	return x
}

func (x *index) add(elements []Element, parent *place) {
	chain, prefix := parent.inside()
	for i := range elements {
		element := &elements[i]
		p := &place{element, parent, chain, prefix + cmp.Or(element.DataName, element.Key)}
		x.places = append(x.places, p)
		x.add(element.Elements, p)
	}
}

// filter returns the places that pass the first test that any place passes.
func filter(places []*place, tests ...func(*place) bool) []*place {
	for _, test := range tests {
		found := slices.DeleteFunc(slices.Clone(places), func(p *place) bool { return !test(p) })
		if len(found) > 0 {
			return found
		}
	}
	return nil
}

// byDataName ignores case as a last resort, since Fulcrum's form builder lower-cases data names.
func byDataName(places []*place, name string) []*place {
	return filter(places,
		func(p *place) bool { return p.DataName == name },
		func(p *place) bool { return strings.EqualFold(p.DataName, name) })
}

// find returns the elements below outer that a step names, of the least nested ones.
func (x *index) find(outer *place, step string) []*place {
	below := filter(x.places, func(p *place) bool { return p.within(outer) })
	found := filter(below, func(p *place) bool { return p.Key == step })
	if found == nil {
		found = byDataName(below, step)
	}
	if found == nil {
		return nil
	}
	top := slices.MinFunc(found, func(a, b *place) int { return len(a.chain) - len(b.chain) })
	return filter(found, func(p *place) bool { return len(p.chain) == len(top.chain) })
}

func (x *index) isStatus(name string) bool {
	status := x.form.Status
	return status.Enabled && (name == status.Key || strings.EqualFold(name, status.DataName))
}

// resolve follows a path through the form.
func (x *index) resolve(steps []string) (target, error) {
	var at *place
	for i, step := range steps {
		last := i == len(steps)-1
		if at != nil && at.holdsValue() {
			return resolvePart(at, steps[i:])
		}
		if last && step == countPart && at != nil && at.Type == Repeatable {
			return target{chain: at.chain, key: at.Key, part: countPart}, nil
		}
		found := x.find(at, step)
		if len(found) > 1 { // a section or label may share its name with a field
			found = filter(found,
				func(p *place) bool { return p.holdsValue() == last && p.Type != Label },
				func(*place) bool { return true })
		}
		switch {
		case len(found) == 1:
			at = found[0]
		case len(found) > 1:
			return target{}, ambiguous(step, found)
		case last && strings.HasPrefix(step, "_"):
			chain, _ := at.inside()
			return resolveFact(chain, step)
		case last && at == nil && x.isStatus(step):
			return resolveFact(nil, "_status")
		default:
			return target{}, x.missing(at, step)
		}
	}
	switch at.Type {
	case Repeatable:
		return target{}, fmt.Errorf("%s is a repeatable; name a field in it, or %[1]s/_id", at.path)
	case Section, Label:
		return target{}, fmt.Errorf("%s is a %s, which holds no value", at.path, strings.ToLower(at.Type))
	}
	return target{chain: at.chain, key: at.Key}, nil
}

func resolvePart(at *place, rest []string) (target, error) {
	parts := partsOf[at.Type]
	switch {
	case len(rest) == 1 && slices.Contains(parts, rest[0]):
		return target{chain: at.chain, key: at.Key, part: rest[0]}, nil
	case parts == nil:
		return target{}, fmt.Errorf("%s is a %s, not a repeatable or section, so nothing can follow it", at.path, at.Type)
	}
	return target{}, fmt.Errorf("%s has no part %q; its parts are %s", at.path, strings.Join(rest, "/"), strings.Join(parts, ", "))
}

func resolveFact(chain []string, step string) (target, error) {
	name, facts := step[1:], recordFacts
	if len(chain) > 0 {
		facts = childFacts
	}
	switch {
	case facts[name] != nil:
		return target{chain: chain, fact: facts[name]}, nil
	case recordFacts[name] != nil:
		return target{}, fmt.Errorf("a child of a repeatable has no %s; write %[1]s alone for the record's", step)
	case childFacts[name] != nil:
		return target{}, fmt.Errorf("only a child of a repeatable has %s; write REPEATABLE/%[1]s", step)
	}
	if near := spell.Nearest(name, maps.Keys(facts)); near != "" {
		return target{}, fmt.Errorf("a Fulcrum record has no %s; did you mean _%s?", step, near)
	}
	return target{}, fmt.Errorf("a Fulcrum record has no %s", step)
}

func ambiguous(name string, found []*place) error {
	options := make([]string, len(found))
	for i, p := range found {
		options[i] = fmt.Sprintf("%s (key %s)", p.path, p.Key)
	}
	return fmt.Errorf("%q could be %s; give the whole path or the key", name, strings.Join(options, " or "))
}

func (x *index) missing(outer *place, step string) error {
	message := fmt.Sprintf("form %q has no element %q", cmp.Or(x.form.Name, x.form.ID), step)
	if outer != nil {
		message += " in " + outer.path
	}
	var names []string
	paths := map[string]string{}
	inScope := filter(x.places, func(p *place) bool { return p.within(outer) })
	for _, p := range slices.Concat(inScope, x.places) {
		for _, name := range []string{p.DataName, p.Key} {
			if _, seen := paths[name]; !seen && name != "" {
				names, paths[name] = append(names, name), p.path
			}
		}
	}
	if path := cmp.Or(paths[step], paths[spell.Nearest(step, slices.Values(names))]); path != "" {
		message += "; did you mean " + path + "?"
	}
	return errors.New(message)
}

// builderKey matches the keys that Fulcrum's form builder gives out.
var builderKey = regexp.MustCompile(`^[0-9a-f]{4}$`)

// resolveBlind reads a path without a form: every step but the last is a repeatable's key.
// It also returns a step that looks more like a data name than a key, if there is one.
func resolveBlind(steps []string) (to target, doubtful string, err error) {
	chain, last := steps[:len(steps)-1], steps[len(steps)-1]
	keys := chain
	switch {
	case len(chain) > 0 && isPart(last):
		to = target{chain: chain[:len(chain)-1], key: chain[len(chain)-1], part: last}
	case strings.HasPrefix(last, "_"):
		to, err = resolveFact(chain, last)
	default:
		to, keys = target{chain: chain, key: last}, steps
	}
	if i := slices.IndexFunc(keys, func(key string) bool { return !builderKey.MatchString(key) }); i >= 0 {
		doubtful = keys[i]
	}
	return to, doubtful, err
}

func isPart(name string) bool {
	for _, parts := range partsOf {
		if slices.Contains(parts, name) {
			return !slices.Contains(keyLikeParts, name)
		}
	}
	return name == countPart
}

func splitPath(path string) ([]string, error) {
	steps := strings.Split(path, "/")
	for i := range steps {
		if steps[i] = strings.TrimSpace(steps[i]); steps[i] == "" {
			return nil, errors.New("a step is empty; join keys or data names with one /")
		}
	}
	return steps, nil
}
