package compile

import (
	"strings"

	"github.com/niclstream/niclstream/nicl/internal/library"
	"github.com/niclstream/niclstream/nicl/internal/syntax"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

// This file decides which create scripts get their cell as text.

const cellFunction = "CELL"

// ReadCell says that the script calls the built-in CELL.
func (p *preparation) ReadCell() {
	p.program.KeepsCells, p.readsCell = true, true
	if !p.check {
		p.convertLate()
	}
}

func (s *script) convertLate() {
	r := &s.program.Registers[s.slot]
	if kind := r.Type.Kind(); kind != value.KindText && kind != value.KindAny {
		r.ConvertsLate, s.facts[s.slot].ConvertsLate, s.program.KeepsCells = true, true, true
	}
}

// initialShape is that of the register's value as its script begins.
func (s *script) initialShape() shape {
	own := ofKind(s.declarations[s.slot].Type.Kind())
	own.slot, own.mayBeCell = s.slot, !s.check
	if s.check || own.kind == value.KindText {
		return own
	}
	if s.beginsWithParse() {
		s.convertLate()
	}
	if s.facts[s.slot].ConvertsLate || s.namesCell(s.tree, map[*function]bool{}) {
		own.kind = value.KindAny
	}
	return own
}

// beginsWithParse reports whether the script starts by giving its cell to a built-in PARSE_ function.
func (s *script) beginsWithParse() bool {
	for first := syntax.Node(s.tree); ; {
		switch n := first.(type) {
		case *syntax.Block:
			if len(n.Statements) == 0 {
				return false
			}
			first = n.Statements[0]
		case *syntax.Chain:
			first = n.Blocks[0]
		case *syntax.Binary:
			first = n.X
		case *syntax.Name:
			return strings.HasPrefix(n.Text, "PARSE_") && s.isBuiltin(n.Text) && !s.isValue(n.Text)
		case *syntax.Call:
			return strings.HasPrefix(n.Name.Text, "PARSE_") && s.isBuiltin(n.Name.Text) && !s.startsWithOtherField(n)
		default:
			return false
		}
	}
}

// startsWithOtherField reports whether a call's text comes from another field, so
// that the script has no use for its own cell.
func (s *script) startsWithOtherField(n *syntax.Call) bool {
	if len(n.Args) < len(library.Lookup(n.Name.Text).Params) {
		return false
	}
	own := false
	syntax.Walk(n.Args[0], func(n syntax.Node) {
		name, isName := n.(*syntax.Name)
		_, isIn := n.(*syntax.InValue)
		own = own || isIn || isName && (name.Text == s.name() || !s.isValue(name.Text))
	})
	return !own
}

// namesCell reports whether CELL stands in a script, or in a function that it uses.
func (s *script) namesCell(tree *syntax.Block, seen map[*function]bool) (found bool) {
	syntax.Walk(tree, func(n syntax.Node) {
		name := calledName(n)
		if fn := s.function(name); fn != nil && !fn.Broken && !seen[fn] {
			seen[fn] = true
			found = s.namesCell(fn.Body, seen) || found
		}
		found = found || name == cellFunction && s.isBuiltin(name) && !s.isValue(name)
	})
	return found
}

// calledName returns the name of a call or the text of a bare name, and otherwise "".
func calledName(n syntax.Node) string {
	switch n := n.(type) {
	case *syntax.Call:
		return n.Name.Text
	case *syntax.Name:
		return n.Text
	}
	return ""
}

// isBuiltin reports whether a name is that of a built-in function which the workbook has not replaced.
func (s *script) isBuiltin(name string) bool {
	return library.Lookup(name) != nil && s.function(name) == nil
}

// isValue reports whether a name is that of a register or an assigned value.
func (s *script) isValue(name string) bool {
	_, isField := s.program.Slots[name]
	_, isAssigned := s.assigned[name]
	return isField || isAssigned
}
