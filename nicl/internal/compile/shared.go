package compile

import (
	"slices"

	"github.com/niclstream/niclstream/nicl/internal/eval"
	"github.com/niclstream/niclstream/nicl/internal/library"
	"github.com/niclstream/niclstream/nicl/internal/syntax"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

// A sharedCall is how a call treats a list that many rows share, such as that of
// SIBLINGS. If each of n rows read all n elements, the work would grow as n². So:
//
//   - A call that takes nothing from its row is worked out once. The answer is
//     kept with the list, and each row pays an equal part of its price, whichever
//     asked first. An answer that is a list is shared in turn.
//   - A call that looks for the row's own value or position uses a table that
//     is kept with the list.
//   - Any other call reads the list, and pays for that.
type sharedCall struct {
	site  *eval.Site
	run   eval.Run
	quick library.QuickRun
	// closed says that the function depends only on its arguments, and its blocks only on their elements and on SIBLINGS.
	closed bool
	// siblingsOf is a field whose SIBLINGS a block reads, or noSlot.
	siblingsOf int
	// sought is the register that FILTER compares each element with, or noSlot.
	sought int
}

// sharedCall returns nil for a call that gains nothing from a shared list.
func (p *preparation) sharedCall(site *eval.Site, run eval.Run) *sharedCall {
	if site.Func.Uses != 0 || len(p.nodes) == 0 || p.scope.NoShortcuts {
		return nil
	}
	c := &sharedCall{site: site, run: run, quick: library.Quickly(site.Func), closed: true, siblingsOf: noSlot, sought: noSlot}
	for i, n := range p.nodes {
		if param := site.Func.Param(i); param.Mode != eval.Eager {
			c.closed = c.closed && len(param.Binds) > 0 && p.isClosed(n, param.Binds, &c.siblingsOf, map[*function]bool{})
		}
	}
	switch {
	case site.Func.Name == "FILTER":
		c.sought = p.soughtRegister(p.nodes[1])
	case site.Func.Name == "LEFT" && site.Args[1].Constant:
		c.quick = nil // Every row has the same prefix, so it is better kept as an answer.
	}
	return c
}

// isClosed reports whether a block reads nothing of its row and changes nothing. It may say no to one that does neither.
func (s *script) isClosed(block syntax.Node, own []string, siblingsOf *int, seen map[*function]bool) bool {
	closed := true
	isPure := func(name string) bool {
		fn := s.function(name)
		if fn == nil {
			f := library.Lookup(name)
			return f == nil || f.Uses == 0
		}
		if seen[fn] {
			return true
		}
		seen[fn] = true
		var params []string
		for _, param := range fn.Params {
			params = append(params, param.Text)
		}
		return !fn.Broken && s.isClosed(fn.Body, params, siblingsOf, seen)
	}
	var siblingsField syntax.Node
	syntax.Walk(block, func(n syntax.Node) {
		switch n := n.(type) {
		case *syntax.Bind, *syntax.Assign:
			closed = false
		case *syntax.Call:
			if slot := s.siblingsSlot(n); slot != noSlot {
				*siblingsOf, siblingsField = slot, n.Args[0]
			} else {
				closed = closed && isPure(n.Name.Text)
			}
		case *syntax.Name:
			if syntax.Node(n) != siblingsField && !slices.Contains(own, n.Text) {
				closed = closed && !s.namesValue(n.Text) && isPure(n.Text)
			}
		}
	})
	return closed
}

func (s *script) namesValue(name string) bool {
	_, isBound := s.bound[name]
	_, isField := s.program.Slots[name]
	_, isAssigned := s.assigned[name]
	return isBound || isField || isAssigned
}

// siblingsSlot returns the field of SIBLINGS(field), or noSlot for any other call.
func (s *script) siblingsSlot(n *syntax.Call) int {
	if n.Name.Text != "SIBLINGS" || len(n.Args) != 1 || s.function(n.Name.Text) != nil {
		return noSlot
	}
	return s.slotOf(n.Args[0])
}

// slotOf returns the register that a bare name stands for, or noSlot.
func (s *script) slotOf(n syntax.Node) int {
	name, ok := n.(*syntax.Name)
	if !ok {
		return noSlot
	}
	slot, isField := s.program.Slots[name.Text]
	if _, hidden := s.bound[name.Text]; hidden || !isField || name.Text == "POSITION" {
		return noSlot
	}
	return slot
}

// soughtRegister returns the field of the condition @ = field, or noSlot for any other.
func (s *script) soughtRegister(n syntax.Node) int {
	switch n := n.(type) {
	case *syntax.Chain:
		if len(n.Blocks) == 1 {
			return s.soughtRegister(n.Blocks[0])
		}
	case *syntax.Block:
		if len(n.Statements) == 1 {
			return s.soughtRegister(n.Statements[0])
		}
	case *syntax.Binary:
		if _, isIn := n.X.(*syntax.InValue); isIn && n.Op == syntax.Equal {
			return s.slotOf(n.Y)
		}
		if _, isIn := n.Y.(*syntax.InValue); isIn && n.Op == syntax.Equal {
			return s.slotOf(n.X)
		}
	}
	return noSlot
}

// call works out a call of which an argument is shared. Reading the shared ones has not been paid for.
func (c *sharedCall) call(call eval.Call) (value.Value, error) {
	if v, ok := c.lookUp(call); ok {
		return v, nil
	}
	plainly := func() (value.Value, error) {
		for i, arg := range call.Args {
			if c.isEager(i) && arg.Shared() != nil {
				if err := call.Spend(workOf(arg)); err != nil {
					return value.Void, err
				}
			}
		}
		return c.run(call)
	}
	key, ok := c.answerKey(call)
	if !ok {
		return plainly()
	}
	list := key.lists[0]
	answer := value.Keep(list, key, func() *eval.Answer { return call.WorkOut(list.Readers, plainly) })
	if !answer.IsCommon() {
		return plainly()
	}
	return call.Take(answer)
}

func (c *sharedCall) isEager(i int) bool { return c.site.Func.Param(i).Mode == eval.Eager }

func (c *sharedCall) lookUp(call eval.Call) (value.Value, bool) {
	list := call.Args[0]
	switch {
	case list.Shared() == nil || !list.IsSequence():
	case c.quick != nil:
		return c.quick(call.Args)
	case c.sought != noSlot && !list.IsBlank():
		if v, err := call.Read(c.sought); err == nil && call.Spend(workOf(v)) == nil {
			return value.QuickFilter(list, v)
		}
	}
	return value.Void, false
}

// An answerKey is all that a kept answer depends on.
type answerKey struct {
	call *sharedCall
	// lists has the arguments that are neither constants nor blocks.
	lists    [3]*value.Shared
	siblings *value.Shared
}

// answerKey reports false if the answer may depend on the row.
func (c *sharedCall) answerKey(call eval.Call) (answerKey, bool) {
	key, n := answerKey{call: c}, 0
	if !c.closed {
		return key, false
	}
	for i, arg := range call.Args {
		if !c.isEager(i) || c.site.Args[i].Constant {
			continue
		}
		if arg.Shared() == nil || !arg.Shared().Whole.IsVoid() || n == len(key.lists) {
			return key, false
		}
		key.lists[n] = arg.Shared()
		n++
	}
	if c.siblingsOf == noSlot {
		return key, n > 0
	}
	siblings, err := call.Host.Siblings(c.siblingsOf)
	key.siblings = siblings.Shared()
	return key, n > 0 && err == nil && key.siblings != nil
}

// quickMembership answers IN and CONTAINS from the table of a shared list, if it can.
func quickMembership(m *eval.Machine, op syntax.Op, a, b value.Value) (holds, ok bool) {
	if op == syntax.Contains {
		a, b = b, a
	} else if op != syntax.In {
		return false, false
	}
	i, ok := value.QuickIndex(b, a)
	return i >= 0, ok && m.Spend(1+workOf(a)) == nil
}
