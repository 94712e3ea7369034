package fulcrum

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/go-json-experiment/json/jsontext"
)

// The limits of one record.
const (
	MaxRecordBytes = 8 << 20
	maxDepth       = 100
	maxChildren    = 100_000
)

// A node is a record or a child, with only what one table reads of it.
type node struct {
	parent   *node
	index    int
	metadata members
	cells    []cell
	children []*node
	// repeatable is the key that holds the children, if the node has it.
	repeatable string
	// outside holds the node's keys that the mapping looks for deeper down.
	outside []string
}

type cell struct {
	column       int
	source, text string
}

// A decoder reads a record in one pass, skipping what its mapping does not name.
type decoder struct {
	*jsontext.Decoder
	mapping  *Mapping
	children int
}

func (m *Mapping) decode(record []byte) (*node, error) {
	if len(record) > MaxRecordBytes {
		return nil, fmt.Errorf("the record has %d bytes; the limit is 8 MiB", len(record))
	}
	if err := checkDepth(record); err != nil {
		return nil, err
	}
	d := decoder{Decoder: jsontext.NewDecoder(bytes.NewBuffer(record)), mapping: m}
	root := &node{}
	if err := d.node(root, 0); err != nil {
		return nil, explainSyntax(err)
	}
	if _, err := d.ReadToken(); !errors.Is(err, io.EOF) {
		return nil, errors.New("there is more after the end of the record")
	}
	return root, nil
}

func (d *decoder) node(n *node, depth int) error {
	n.metadata = members{}
	keepAll := len(d.mapping.levels[depth].facts) > 0
	hasValues := false
	err := d.object(func(name string) error {
		switch {
		case name == "form_values":
			hasValues = true
			if d.PeekKind() == 'n' {
				return d.SkipValue()
			}
			return d.object(func(key string) error { return d.formValue(n, depth, key) })
		case keepAll || name == "id":
			value, err := d.ReadValue()
			n.metadata[name] = bytes.Clone(value)
			return err
		default:
			return d.SkipValue()
		}
	})
	if err == nil && !hasValues {
		// Mapping it would give a row of blanks, or delete the rows of its last version.
		err = d.lacksValues(n)
	}
	if err != nil {
		return err
	}
	return n.checkOutside(d.mapping.levels[depth].repeatable)
}

// checkOutside refuses a path that seems to look in the wrong place. A key that
// the repeatable's children have too is only left over from an older form, and
// so is one beside an empty repeatable.
func (n *node) checkOutside(repeatable string) error {
	for _, key := range n.outside {
		if n.repeatable == "" || len(n.children) > 0 && !n.holdsBelow(key) {
			return fmt.Errorf("fulcrumPath looks for %s inside %s, but the record has it outside; "+
				"if %[2]s is a section, leave it out of the path or save the form's definition in forms/", key, repeatable)
		}
	}
	return nil
}

func (n *node) holdsBelow(key string) bool {
	return slices.ContainsFunc(n.children, func(child *node) bool {
		hasValue := slices.ContainsFunc(child.cells, func(c cell) bool { return c.source == key })
		return hasValue || child.repeatable == key || child.holdsBelow(key)
	})
}

func (d *decoder) lacksValues(n *node) error {
	switch {
	case n.parent == nil:
		return errors.New(`the record has no "form_values"`)
	case scalarText(n.metadata["id"]) == "":
		return fmt.Errorf(`%s is not a child of a repeatable: it has no "form_values"`, d.StackPointer())
	}
	return nil
}

func (d *decoder) formValue(n *node, depth int, key string) error {
	at := &d.mapping.levels[depth]
	if key == at.repeatable && key != "" {
		err := d.repeatable(n, depth, key)
		for _, c := range at.values[key] {
			if c.part == countPart {
				n.cells = append(n.cells, cell{c.column, key, countText(len(n.children))})
			}
		}
		return err
	}
	columns := at.values[key]
	if columns == nil {
		if d.mapping.blind && d.mapping.readsBelow(depth, key) {
			n.outside = append(n.outside, key)
		}
		return d.SkipValue()
	}
	value, err := d.ReadValue()
	if err != nil {
		return err
	}
	for _, c := range columns {
		if c.part != "" {
			n.cells = append(n.cells, cell{c.column, key, partText(value, c.part)})
		} else {
			n.cells = append(n.cells, cell{c.column, key, cellText(value)})
		}
	}
	return nil
}

// readsBelow reports whether the mapping expects a key deeper than depth. Keys are unique in a form.
func (m *Mapping) readsBelow(depth int, key string) bool {
	for _, deeper := range m.levels[depth+1:] {
		if deeper.values[key] != nil || deeper.repeatable == key && key != "" {
			return true
		}
	}
	return false
}

func (d *decoder) repeatable(parent *node, depth int, key string) error {
	open, err := d.ReadToken()
	if err != nil || open.Kind() == 'n' {
		return err
	}
	if open.Kind() != '[' {
		return fmt.Errorf("fulcrumPath goes through %s, but in this record that is not a repeatable", key)
	}
	parent.repeatable = key
	for d.PeekKind() != ']' {
		if d.children++; d.children > maxChildren {
			return fmt.Errorf("the record has more than %d children, which is the limit", maxChildren)
		}
		child := &node{parent: parent, index: len(parent.children)}
		if err := d.node(child, depth+1); err != nil {
			return err
		}
		parent.children = append(parent.children, child)
	}
	_, err = d.ReadToken()
	return err
}

// object calls member for each name of an object, which must read the value.
func (d *decoder) object(member func(name string) error) error {
	open, err := d.ReadToken()
	if err != nil {
		return err
	}
	if open.Kind() != '{' {
		return fmt.Errorf("record%s must be a JSON object", d.StackPointer())
	}
	return eachMember(d.Decoder, member)
}

// eachMember reads the rest of an object whose opening brace has been read.
func eachMember(d *jsontext.Decoder, member func(name string) error) error {
	for {
		name, err := d.ReadToken()
		if err != nil || name.Kind() == '}' {
			return err
		}
		if err := member(name.String()); err != nil {
			return err
		}
	}
}

func explainSyntax(err error) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return errors.New("the JSON is cut short")
	}
	if syntax, ok := errors.AsType[*jsontext.SyntacticError](err); ok {
		where := fmt.Sprintf("byte %d", syntax.ByteOffset)
		if syntax.JSONPointer != "" {
			where += fmt.Sprintf(" (%.100q)", syntax.JSONPointer)
		}
		return fmt.Errorf("bad JSON at %s: %w", where, syntax.Err)
	}
	return err
}

// checkDepth refuses JSON that nests beyond the limit, before anything recurses into it.
func checkDepth(data []byte) error {
	depth, quoted := 0, false
	for i := 0; i < len(data); i++ {
		switch c := data[i]; {
		case c == '"':
			quoted = !quoted
		case quoted && c == '\\':
			i++
		case quoted:
		case c == '{' || c == '[':
			if depth++; depth > maxDepth {
				return fmt.Errorf("the JSON is nested more than %d deep, which is the limit", maxDepth)
			}
		case c == '}' || c == ']':
			depth--
		}
	}
	return nil
}
