package compile

import (
	"slices"

	"github.com/niclstream/niclstream/nicl/internal/eval"
	"github.com/niclstream/niclstream/nicl/internal/syntax"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

const noSlot = -1

// shape is what is known of a value at compile time.
type shape struct {
	// kind is that of the value if it is not blank; for a register, that of its type.
	kind value.Kind
	// slot is the register whose value this is, or noSlot.
	slot int
	// list says that it may be a list, as it also may if one of listLike may.
	list     bool
	listLike []int
	// sampleClass says that it is the result of SAMPLE_CLASS.
	sampleClass bool
	// mayBeCell says that it may be the initial value of the register being created.
	mayBeCell bool
	// fixedBy is the statement of a check that put a constant in the place of the field's value, or nil.
	fixedBy syntax.Node
}

func ofKind(k value.Kind) shape {
	return shape{kind: k, slot: noSlot, list: k == value.KindList || k == value.KindSet}
}

// or is the shape of a value that may have either shape.
func (s shape) or(other shape) shape {
	switch {
	case s.kind == value.KindVoid:
		s.kind = other.kind
	case s.kind != other.kind && other.kind != value.KindVoid:
		s.kind = value.KindAny
	}
	if s.slot != other.slot {
		s.slot = noSlot
	}
	s.list, s.sampleClass = s.list || other.list, s.sampleClass && other.sampleClass
	s.mayBeCell, s.fixedBy = s.mayBeCell || other.mayBeCell, nil
	for _, slot := range other.listLike {
		if !slices.Contains(s.listLike, slot) {
			s.listLike = append(slices.Clip(s.listLike), slot)
		}
	}
	return s
}

// code is a compiled node.
type code struct {
	shape
	eval eval.Expr
	// cond, if set, evaluates the node as a condition.
	cond eval.Cond
	// demand, if set, completes "it must" when the node is FALSE in a check.
	demand func(m *eval.Machine, in value.Value) string

	constant bool
	value    value.Value
	// isIn says that the node is @, and isRead that it does nothing but read the register in slot.
	isIn, isRead bool
	// isOffset says that it adds or subtracts two constants or registers, as in collectDate - 12hr.
	isOffset bool
	// isUnknown says that it is a name that nothing defines.
	isUnknown bool
	// validator says that it passes a value on or fails, and has its verdict as a condition.
	validator bool
	// keepsVoid says that, given VOID, it does nothing but pass it on.
	keepsVoid bool
	// sample names the function if the node is a call that looks a sample up.
	sample string
}

// context is where a node stands.
type context struct {
	in shape
	// check says that the node is a statement of a check, where FALSE fails.
	check bool
	// isStatement says that the node is a statement of any script, not an operand.
	isStatement bool
	// last says that nothing in the script uses the node's value.
	last bool
	// conditional says that the node may not be evaluated.
	conditional bool
}

func (c context) operand() context { return context{in: c.in, conditional: c.conditional} }

func (c context) underCondition() context {
	c.conditional = true
	return c
}

func constant(v value.Value) code {
	return code{
		shape: ofKind(v.Kind()), constant: true, value: v,
		eval: func(*eval.Machine, value.Value) (value.Value, error) { return v, nil },
	}
}

func inValue(ctx context) code {
	return code{shape: ctx.in, isIn: true, eval: func(_ *eval.Machine, in value.Value) (value.Value, error) { return in, nil }}
}

// unknown is VOID, but nothing is made of that.
func unknown() code { return code{shape: ofKind(value.KindAny), eval: constant(value.Void).eval} }

func boolean(cond eval.Cond) code {
	return code{shape: ofKind(value.KindBool), cond: cond, eval: func(m *eval.Machine, in value.Value) (value.Value, error) {
		holds, err := cond(m, in)
		return value.Bool(holds), err
	}}
}

// isLogical reports whether c is known to be a boolean or a validator.
func (c *code) isLogical() bool { return c.kind == value.KindBool || c.validator }

// truth evaluates c as a condition, where anything but TRUE counts as FALSE.
func (c *code) truth() eval.Cond {
	if c.cond != nil {
		return c.cond
	}
	evaluate := c.eval
	return func(m *eval.Machine, in value.Value) (bool, error) {
		v, err := evaluate(m, in)
		return v.IsTrue(), err
	}
}

func allConstant(codes ...code) bool {
	return !slices.ContainsFunc(codes, func(c code) bool { return !c.constant })
}

func evaluators(codes []code) []eval.Expr {
	exprs := make([]eval.Expr, len(codes))
	for i := range codes {
		exprs[i] = codes[i].eval
	}
	return exprs
}

// evaluateAll makes a new slice of the values of exprs.
func evaluateAll(m *eval.Machine, in value.Value, exprs []eval.Expr) ([]value.Value, error) {
	values := make([]value.Value, len(exprs))
	for i, evaluate := range exprs {
		var err error
		if values[i], err = evaluate(m, in); err != nil {
			return nil, err
		}
	}
	return values, nil
}
