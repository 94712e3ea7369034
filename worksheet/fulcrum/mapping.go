package fulcrum

import (
	"fmt"
	"slices"
	"strings"
)

// A Column is a field of a table and its fulcrumPath. An empty path stands for
// the field's name as a data name, and gives a blank if the form has none.
type Column struct {
	Name, Path string
}

// A Problem is a mistake in the path of a column.
type Problem struct {
	Column  int // index into the columns given to Compile
	Warning bool
	Message string
}

// A Mapping turns records into the rows of one table. It is safe for concurrent use.
type Mapping struct {
	width  int
	levels []level // the record, then each repeatable down to the one that gives the rows
	blind  bool    // compiled without a form
}

// A level is what a table reads from the record, or from each child of one repeatable.
type level struct {
	repeatable string // key of the next level, if any
	values     map[string][]valueColumn
	facts      []factColumn
}

type valueColumn struct {
	column int
	part   string
}

type factColumn struct {
	column int
	read   fact
}

// Compile resolves the paths of a table. Without a form, it knows only keys.
// It always returns a Mapping, in which a column with an error stays blank.
func Compile(columns []Column, form *Form) (*Mapping, []Problem) {
	c := compiler{columns: columns, targets: make([]*target, len(columns))}
	if form != nil {
		c.index = newIndex(form)
	}
	// Written paths go first: they choose among the elements that share a default's name.
	for i, column := range columns {
		if strings.TrimSpace(column.Path) != "" {
			c.addPath(i)
		}
	}
	written := len(c.chain)
	for i, column := range columns {
		if strings.TrimSpace(column.Path) == "" {
			c.addDefault(i, written)
		}
	}
	slices.SortStableFunc(c.problems, func(a, b Problem) int { return a.Column - b.Column })
	return c.mapping(), c.problems
}

type compiler struct {
	columns  []Column
	index    *index // nil without a form
	targets  []*target
	chain    []string // the deepest repeatables so far
	deepest  int      // the column that named them
	problems []Problem
}

func (c *compiler) fail(column int, format string, args ...any) {
	c.problems = append(c.problems, Problem{Column: column, Message: fmt.Sprintf(format, args...)})
}

func (c *compiler) warn(column int, format string, args ...any) {
	c.problems = append(c.problems, Problem{Column: column, Warning: true, Message: fmt.Sprintf(format, args...)})
}

func (c *compiler) addPath(i int) {
	path := c.columns[i].Path
	var to target
	var doubtful string
	steps, err := splitPath(path)
	switch {
	case err != nil:
	case c.index != nil:
		to, err = c.index.resolve(steps)
	default:
		to, doubtful, err = resolveBlind(steps)
	}
	if err != nil {
		c.fail(i, "fulcrumPath %q: %v", path, err)
		return
	}
	if doubtful != "" {
		c.warn(i, "fulcrumPath %q: %q is read as an element's key, because forms/ has no definition of the form; "+
			"a data name needs one, which `publisher fulcrum forms` saves", path, doubtful)
	}
	c.add(i, to)
}

// addDefault maps a column by its name. The written paths go that many repeatables deep.
func (c *compiler) addDefault(i, written int) {
	name := c.columns[i].Name
	if c.index == nil {
		// Forms made through the API may use a name as the key.
		if !builderKey.MatchString(name) {
			c.add(i, target{key: name})
		}
		return
	}
	fields := filter(c.index.places, (*place).holdsValue)
	found := filter(byDataName(fields, name),
		func(p *place) bool { return slices.Equal(p.chain, c.chain) },
		func(p *place) bool { return hasPrefix(c.chain, p.chain) },
		func(p *place) bool { return hasPrefix(p.chain, c.chain) },
		func(*place) bool { return true })
	switch {
	case len(found) > 1:
		c.fail(i, "%v in fulcrumPath", ambiguous(name, found))
	case len(found) == 1:
		if p := found[0]; written > 0 && len(p.chain) > len(c.chain) && hasPrefix(p.chain, c.chain) {
			c.warn(i, "%s has no fulcrumPath, so it reads %s, which gives the table a row for each child of %s; "+
				"write the path if that is meant", name, p.path, c.describe(p.chain))
		}
		c.add(i, target{chain: found[0].chain, key: found[0].Key})
	case c.index.isStatus(name):
		c.add(i, target{fact: recordFacts["status"]})
	default:
		fold := func(name string) string { return strings.ToLower(strings.ReplaceAll(name, "_", "")) }
		if near := filter(fields, func(p *place) bool { return fold(p.DataName) == fold(name) }); near != nil {
			c.warn(i, "%s has no fulcrumPath and the form has no such data name, so it stays blank; did you mean %s?",
				name, near[0].path)
		}
	}
}

func (c *compiler) add(i int, to target) {
	switch {
	case hasPrefix(c.chain, to.chain):
	case hasPrefix(to.chain, c.chain):
		c.chain, c.deepest = to.chain, i
	default:
		c.fail(i, "%s reads the repeatable %s, but %s reads %s, and neither is inside the other; "+
			"a table can't take its rows from two sibling repeatables, so give each a table of its own",
			c.columns[i].Name, c.describe(to.chain), c.columns[c.deepest].Name, c.describe(c.chain))
		return
	}
	c.targets[i] = &to
}

// describe names the last repeatable of a chain.
func (c *compiler) describe(chain []string) string {
	if c.index != nil {
		if found := c.index.find(nil, chain[len(chain)-1]); found != nil {
			return found[0].path
		}
	}
	return strings.Join(chain, "/")
}

func (c *compiler) mapping() *Mapping {
	m := &Mapping{width: len(c.columns), levels: make([]level, len(c.chain)+1), blind: c.index == nil}
	for depth := range m.levels {
		m.levels[depth].values = map[string][]valueColumn{}
		if depth < len(c.chain) {
			m.levels[depth].repeatable = c.chain[depth]
		}
	}
	for i, to := range c.targets {
		if to == nil {
			continue
		}
		at := &m.levels[len(to.chain)]
		if to.fact != nil {
			at.facts = append(at.facts, factColumn{i, to.fact})
		} else {
			at.values[to.key] = append(at.values[to.key], valueColumn{i, to.part})
		}
	}
	return m
}

func hasPrefix(chain, prefix []string) bool {
	return len(prefix) <= len(chain) && slices.Equal(chain[:len(prefix)], prefix)
}
