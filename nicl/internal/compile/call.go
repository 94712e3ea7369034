package compile

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/niclstream/niclstream/nicl/internal/eval"
	"github.com/niclstream/niclstream/nicl/internal/library"
	"github.com/niclstream/niclstream/nicl/internal/syntax"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

func (s *script) call(n *syntax.Call, ctx context) code {
	name := n.Name.Text
	if f := s.function(name); f != nil {
		return s.expand(f, n, ctx)
	}
	if f := library.Lookup(name); f != nil {
		return s.builtin(f, n, ctx)
	}
	s.operands(n.Args, ctx) // for their own mistakes
	if slices.Contains(fileMovers, name) {
		return s.errorf(n.Name.Span, "%s moves files inside NEON's own storage, which a script cannot do here; remove it, or define it in functions.nicl", name)
	}
	if _, isField := s.program.Slots[name]; isField {
		return s.errorf(n.Name.Span, "%s is a field, not a function", name)
	}
	return s.errorf(n.Name.Span, "unknown function %s%s", name, cmp.Or(foreignHint(name), s.hint(name, s.functionNames())))
}

// arguments returns the arguments of a call with the implied one, if their number is right.
func (s *script) arguments(f *eval.Func, n *syntax.Call, ctx context) ([]syntax.Node, bool) {
	args, fixed := n.Args, len(f.Params)
	if f.IsVariadic() {
		fixed--
	}
	missing := len(args) == fixed-1
	if f.IsVariadic() {
		missing = len(args) == 0
	}
	if f.Implied == eval.Always || f.Implied == eval.WhenMissing && missing {
		args = append([]syntax.Node{&syntax.InValue{Span: syntax.Span{Start: n.Start, End: n.Start}}}, args...)
	}
	if len(args) == fixed || f.IsVariadic() && len(args) > fixed {
		return args, true
	}
	s.operands(n.Args, ctx)
	s.errorf(n.Span, "%s takes %s, not %d: %s%s", n.Name.Text, arity(f, fixed), len(n.Args), f.Signature(), s.arityHint(n))
	return nil, false
}

func arity(f *eval.Func, fixed int) string {
	if f.Implied == eval.Always {
		fixed--
	}
	count := fmt.Sprintf("%d arguments", fixed)
	if fixed == 1 {
		count = "1 argument"
	}
	switch {
	case f.IsVariadic():
		return "at least " + count
	case fixed == 0:
		return "no arguments"
	case f.Implied != eval.WhenMissing:
		return count
	}
	return fmt.Sprintf("%s, or %d with @ as the first", count, fixed-1)
}

func (s *script) builtin(f *eval.Func, n *syntax.Call, ctx context) code {
	nodes, ok := s.arguments(f, n, ctx)
	if !ok {
		return unknown()
	}
	p := &preparation{script: s, call: n, nodes: nodes, ctx: ctx, location: noSlot}
	site := &eval.Site{Name: n.Name.Text, Func: f, Args: make([]eval.Arg, len(nodes)), Compiler: p}
	args, readCell := make([]code, len(nodes)), s.readsCell
	for i, node := range nodes {
		args[i], site.Args[i] = s.argument(f.Param(i), node, ctx)
	}
	if f.Name == "VOID" || f.Name == "DERIVE_FROM_SAMPLE_TREE" {
		s.readsCell = readCell // They take @, but make nothing of it.
		s.blanksCell = s.blanksCell || f.Name == "VOID"
	}
	s.uses |= f.Uses
	if f.Name == "SKIP" {
		s.noteSkip(n.Span)
	}
	if f.IsValidator() {
		for i, node := range nodes {
			site.Args[i].Quote = s.quoteLimit(node)
		}
	}
	s.lintCall(f, n, nodes, args, ctx)
	s.lintValidator(f, n, nodes, args)
	if f.Name == "LOV" || f.Name == "ELEMENT_OF" {
		s.lintUnquoted(n.Args)
	}
	c, ok := p.prepare(site)
	if ok && f.Shortcut != nil && args[0].isIn && !s.scope.NoShortcuts {
		c.eval = f.Shortcut(site, c.eval)
	}
	site.Compiler = nil
	if !ok {
		return unknown()
	}
	c.shape, c.sample = resultShape(f, args), p.sample
	if f.Name == "namedLocation" && p.location != noSlot {
		return s.register(p.location, n.Span) // so that messages name the field
	}
	if f.Demand != "" && args[0].isIn {
		c.demand = s.demandOn(f.Demand, nodes[1], args[1])
	}
	if f.Name == "VOID" {
		c.kind = value.KindVoid
	}
	s.noteCall(n, c, args)
	if f.Uses != 0 || c.validator {
		return c
	}
	return s.fold(n, c, args...)
}

func (s *script) argument(param *eval.Param, n syntax.Node, ctx context) (code, eval.Arg) {
	span := n.Extent()
	arg := eval.Arg{Quote: eval.Quote{Source: s.excerpt(n)}, Implied: span.Start == span.End, Slot: noSlot}
	var c code
	switch param.Mode {
	case eval.Eager:
		if param.Forgiving {
			c = s.forgiving(n, ctx)
		} else {
			c = s.operand(n, ctx)
		}
		arg.Implied = c.isIn
	case eval.Field:
		c = s.fieldArgument(n)
	case eval.Name:
		c = s.nameArgument(n)
	case eval.Lazy, eval.Condition:
		before := s.nodes
		c, arg.Local = s.lazyArgument(param, n, ctx)
		arg.Cost = s.nodes - before
	}
	arg.Eval, arg.Repeatable = c.eval, c.isOffset
	if c.isRead {
		arg.Slot = c.slot
	}
	if c.constant {
		// One that does not convert is left to fail on each record.
		converted, err := param.Type.Convert(c.value)
		arg.Constant, arg.Value = err == nil, converted
	}
	if param.Mode != eval.Eager {
		c.constant = false // a block may bind names, and so is never folded
	}
	return c, arg
}

// fieldName returns the name that an argument is, bare, in quotes or as @.
func (s *script) fieldName(n syntax.Node) (name string, ok bool) {
	switch n := n.(type) {
	case *syntax.Name:
		return n.Text, true
	case *syntax.Literal:
		return n.Value.String(), true
	case *syntax.InValue:
		return s.name(), true
	}
	s.errorf(n.Extent(), "expected the name of a field")
	return "", false
}

func (s *script) fieldArgument(n syntax.Node) code {
	name, ok := s.fieldName(n)
	if !ok {
		return unknown()
	}
	slot, ok := s.program.Slots[name]
	switch {
	case s.defining != nil:
		return unknown()
	case !ok:
		return s.errorf(n.Extent(), "there is no field %s%s", name, s.hint(name, maps.Keys(s.program.Slots)))
	}
	// Other rows' values of a field are not to be had while that field is being created.
	s.dependOn(s.script(slot, false), n.Extent())
	return s.register(slot, n.Extent())
}

func (s *script) lazyArgument(param *eval.Param, n syntax.Node, ctx context) (c code, firstLocal int) {
	firstLocal = s.program.Locals
	if len(param.Binds) > 0 {
		ctx.in = anything // a block gets its own @
		outer := s.bound
		defer func() { s.bound = outer }()
		s.bound = make(map[string]binding, len(outer)+len(param.Binds))
		maps.Copy(s.bound, outer)
		for _, name := range param.Binds {
			s.bound[name] = binding{local: s.newLocal(), shape: anything}
		}
	}
	c = s.operand(n, ctx.underCondition())
	if param.Mode == eval.Condition {
		c = boolean(s.asCondition(n, c))
	}
	return c, firstLocal
}

// anything is the shape of a value of which nothing is known.
var anything = shape{kind: value.KindAny, slot: noSlot, list: true}

func resultShape(f *eval.Func, args []code) shape {
	if len(args) > 0 && (f.IsValidator() || f.Returns == eval.First && len(args) == 1 && f.Params[0].Type == eval.Any) {
		return args[0].shape
	}
	result := ofKind(f.Returns.Kind())
	result.sampleClass = f.Name == "SAMPLE_CLASS"
	if f.Returns != eval.Any && f.Returns != eval.First && !f.Elementwise {
		return result
	}
	// What picks among its arguments gives a list if one of them is. What reads text or a host may make one.
	if f.Returns == eval.Any && !f.Elementwise && (len(args) == 0 || f.Uses != 0 ||
		slices.ContainsFunc(f.Params, func(p eval.Param) bool { return p.Type != eval.Any })) {
		return anything
	}
	for i, arg := range args {
		if i == 0 || f.Returns == eval.Any {
			result = result.or(shape{kind: result.kind, slot: noSlot, list: arg.list || f.Param(i).Type == eval.List, listLike: arg.listLike})
		}
	}
	return result
}
