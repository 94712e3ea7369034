package nasis

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/niclstream/niclstream/nicl/internal/dialect"
	"github.com/niclstream/niclstream/nicl/internal/eval"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

// An expr is a compiled expression.
type expr struct {
	// eval works it out for one row of the record's repeatable. A flat record is row 0.
	eval func(s *state, row int) array
	// fields lists those that it is made from, in the order of their mention.
	fields []int
	// varies says that it may differ between rows, and several that it may have several values in one.
	varies, several bool
	// logical says that it is a test.
	logical bool
	// known is the value of a literal, and name the token of a bare name.
	known value.Value
	name  *dialect.Token
}

func literal(v value.Value) expr {
	values := one(v)
	return expr{known: v, eval: func(*state, int) array { return values }}
}

// unknown stands for an expression with an error.
var unknown = literal(value.Void)

// madeFrom returns an expression that is known to depend on others, for the caller to give its eval.
func madeFrom(args ...expr) (e expr) {
	for _, arg := range args {
		e.varies, e.several = e.varies || arg.varies, e.several || arg.several
		for _, slot := range arg.fields {
			if !slices.Contains(e.fields, slot) {
				e.fields = append(e.fields, slot)
			}
		}
	}
	return e
}

// memoised has a run work e out once for each row.
func (p *parser) memoised(at *dialect.Token, e expr) expr {
	id, evaluate, varies := p.memos, e.eval, e.varies
	p.memos++
	e.eval = func(s *state, row int) array {
		if !varies {
			row = 0
		}
		values, done := s.memos[[2]int{id, row}]
		if !done && s.Enter(at) {
			values = evaluate(s, row)
			s.Leave()
			s.Allocate(at, 2+len(values), 0)
			s.memos[[2]int{id, row}] = values
		}
		return values
	}
	return e
}

// An operator works on one element of each of its arguments.
type operator func(s *state, v []value.Value) value.Value

func elementwise(at *dialect.Token, apply operator, args ...expr) expr {
	e := madeFrom(args...)
	e.eval = func(s *state, row int) array { return s.spread(at, apply, evaluateAll(s, row, args)) }
	return e
}

// spread applies an operator to arrays, position by position.
func (s *state) spread(at *dialect.Token, apply operator, arrays []array) array {
	count := 1
	for _, a := range arrays {
		if len(a) > 1 && count > 1 && len(a) != count {
			s.Failf(at, unequalArrays, count, len(a))
		}
		count = max(count, len(a))
	}
	if !s.Pay(at, count*(1+len(arrays))) {
		return nil
	}
	results, elements := make(array, count), make([]value.Value, len(arrays))
	for i := range results {
		for k, a := range arrays {
			if elements[k] = a.at(i); !s.Reading(at, elements[k], value.Void) {
				return nil
			}
		}
		results[i] = apply(s, elements)
	}
	if count == 1 && results[0].IsVoid() && slices.ContainsFunc(arrays, func(a array) bool { return len(a) == 0 }) {
		return nil
	}
	return results
}

const unequalArrays = "the arrays have %d and %d values; they must have as many"

func test(at *dialect.Token, holds func(s *state, v []value.Value) bool, args ...expr) expr {
	e := elementwise(at, func(s *state, v []value.Value) value.Value { return flag(holds(s, v)) }, args...)
	e.logical = true
	return e
}

func evaluateAll(s *state, row int, args []expr) []array {
	arrays := make([]array, len(args))
	for i, arg := range args {
		arrays[i] = arg.eval(s, row)
	}
	return arrays
}

func (p *parser) expression() expr {
	defer p.Unnest(p.Depth())
	if !p.Nest() {
		return unknown
	}
	condition, at := p.binary(p.unary(), 0), p.Peek()
	if !p.Accept("?") {
		return condition
	}
	then := p.expression()
	p.Expect(":")
	return choice(at, condition, then, p.expression())
}

func choice(at *dialect.Token, condition, then, otherwise expr) expr {
	e := madeFrom(condition, then, otherwise)
	e.eval = func(s *state, row int) array {
		switch verdicts := condition.eval(s, row); {
		case len(verdicts) > 1:
			return s.spread(at, pick, []array{verdicts, then.eval(s, row), otherwise.eval(s, row)})
		case s.Pay(at, 1) && truth(verdicts.at(0)):
			return then.eval(s, row)
		}
		return otherwise.eval(s, row)
	}
	return e
}

func pick(_ *state, v []value.Value) value.Value {
	if truth(v[0]) {
		return v[1]
	}
	return v[2]
}

// precedences lists the binary operators, loosest first.
var precedences = [][]string{{"OR"}, {"AND"}, {"==", "!=", "MATCHES", "IMATCHES", "IS"}, {"<", "<=", ">", ">="}, {"||"}, {"+", "-"}, {"*", "/"}}

const comparisonLevel = 2

var synonyms = map[string]string{"=": "==", "<>": "!="}

// binary parses the operators after left, from a level of precedence up.
func (p *parser) binary(left expr, level int) expr {
	defer p.Unnest(p.Depth())
	for {
		op := cmp.Or(synonyms[p.word()], p.word())
		found := slices.IndexFunc(precedences, func(ops []string) bool { return slices.Contains(ops, op) })
		if found < level || !p.Nest() {
			return left
		}
		at := p.Peek().As(p.word())
		if p.Next(); op == "IS" {
			wanted := !p.accept("NOT")
			p.expect("NULL")
			left = test(at, func(_ *state, v []value.Value) bool { return v[0].IsVoid() == wanted }, left)
		} else {
			left = p.operation(at, op, left, p.binary(p.unary(), found+1))
		}
	}
}

func (p *parser) operation(at *dialect.Token, op string, a, b expr) expr {
	switch holds := dialect.Comparisons[op]; {
	case holds != nil:
		return test(at, func(_ *state, v []value.Value) bool { return holds(compare(v[0], v[1])) }, a, b)
	case op == "AND":
		return test(at, func(_ *state, v []value.Value) bool { return truth(v[0]) && truth(v[1]) }, a, b)
	case op == "OR":
		return test(at, func(_ *state, v []value.Value) bool { return truth(v[0]) || truth(v[1]) }, a, b)
	case op == "MATCHES" || op == "IMATCHES":
		return p.matches(at, a, b)
	case op == "||":
		return elementwise(at, func(s *state, v []value.Value) value.Value {
			if v[0].IsVoid() && v[1].IsVoid() {
				return value.Void
			}
			return s.Concat(at, text(v[0]).String(), text(v[1]).String())
		}, a, b)
	}
	return elementwise(at, func(s *state, v []value.Value) value.Value { return s.compute(at, op, v[0], v[1]) }, a, b)
}

func (p *parser) unary() expr {
	defer p.Unnest(p.Depth())
	at := p.Peek().As(p.word())
	switch {
	case !p.Nest():
		return unknown
	case p.Accept("-", "+"):
		return p.operation(at, at.Text, literal(value.Int(0)), p.unary())
	case p.accept("NOT", "!", "ANY", "ALL"):
		// NOT a > b denies the comparison, while NOT (a > b) ends at its parenthesis.
		operand := p.unary()
		if !operand.logical {
			operand = p.binary(operand, comparisonLevel)
		}
		if at.Text == "ANY" || at.Text == "ALL" {
			return p.quantified(at, operand)
		}
		return test(at, func(_ *state, v []value.Value) bool { return !truth(v[0]) }, operand)
	case p.accept("ISNULL"):
		return test(at, func(_ *state, v []value.Value) bool { return v[0].IsVoid() }, p.primary())
	}
	e := p.primary()
	for p.At("[") && p.Nest() {
		open, from := p.Next(), p.expression()
		p.Expect(":")
		e = elementwise(open, substring, e, from, p.expression())
		p.Expect("]")
	}
	if at = p.Peek(); p.Accept("**") {
		return p.operation(at, "**", e, p.unary())
	}
	return e
}

var unescaped = strings.NewReplacer(`""`, `"`, `\"`, `"`, `\\`, `\`, `\n`, "\n", `\t`, "\t")

func (p *parser) primary() expr {
	switch at := p.Peek(); {
	case at.Kind == dialect.Number:
		return literal(p.Number(at, p.Next().Text))
	case at.Kind == dialect.Quoted && at.Text[0] == '"':
		return literal(value.Text(unescaped.Replace(p.Next().Text[1 : len(at.Text)-1])))
	case at.Kind == dialect.Quoted:
		return literal(value.Text(strings.ReplaceAll(p.Next().Text[1:len(at.Text)-1], "''", "'")))
	case p.Accept("("):
		defer p.Expect(")")
		return p.expression()
	case p.At("`"):
		p.Refuse(at, "a unix shell command", "a script runs no program and reads no file")
	case p.accept("IF"):
		condition := p.expression()
		p.expect("THEN")
		then := p.expression()
		p.expect("ELSE")
		return choice(at.As("IF"), condition, then, p.expression())
	case p.accept("REGROUP"):
		return p.regroup(at.As("REGROUP"))
	case at.Kind == dialect.Word && p.Ahead(1).Text == "(":
		return p.call(p.Next())
	case at.Kind == dialect.Word && (!slices.Contains(statementWords, p.word()) || p.field(at.Text) != dialect.NoField):
		return p.named(p.Next())
	default:
		p.Expected("an expression")
	}
	return unknown
}

// field finds a field in any letter case, or gives NoField.
func (p *parser) field(name string) int {
	if slot, ok := p.Slot(name); ok {
		return slot
	}
	return slices.IndexFunc(p.Fields, func(f dialect.Field) bool { return strings.EqualFold(f.Name, name) })
}

func (p *parser) hint(name string) string {
	return p.Hint(name, p.FieldNames(), func(yield func(string) bool) {
		for _, v := range p.order {
			if !yield(v.at.Text) {
				return
			}
		}
	}, maps.Keys(functions))
}

func (p *parser) named(at *dialect.Token) (e expr) {
	switch word, slot := strings.ToUpper(at.Text), p.field(at.Text); {
	case p.variables[word] != nil && p.variables[word].eval != nil:
		e = p.variables[word].expr
	case slot != dialect.NoField:
		e = p.read(at, slot)
	case word == "NULL":
		return literal(value.Void)
	case word == "USER":
		p.Uses |= eval.UsesLab
		e.eval = func(s *state, _ int) array {
			if lab := s.Host.Lab(); lab != "" {
				return one(value.Text(lab))
			}
			return one(value.Void)
		}
	case word == "TODAY":
		p.Uses |= eval.UsesClock
		e.eval = func(s *state, _ int) array { return one(value.Text(s.Host.Received().UTC().Format(dateLayout))) }
	default:
		p.Errorf(at, "unknown name %s%s", at.Text, p.hint(at.Text))
		e = unknown
	}
	e.name = at
	return e
}

func (p *parser) read(at *dialect.Token, slot int) expr {
	p.Read(at, slot)
	isList := p.Fields[slot].IsList
	return expr{fields: []int{slot}, varies: true, several: isList, eval: func(s *state, row int) array {
		var v value.Value
		if row == s.row {
			v = s.Input(slot)
		} else if rows := s.siblings(at, slot); row < len(rows) {
			v = rows[row]
		}
		if !s.Pay(at, 1+len(v.Items())) {
			return nil
		}
		return imported(v, isList)
	}}
}

// siblings returns a field's value in each row of the repeatable, and none for a flat record.
func (s *state) siblings(at *dialect.Token, slot int) array {
	key := [2]int{-1, slot}
	if _, asked := s.memos[key]; !asked && !s.Stopped() {
		rows, err := s.Host.Siblings(slot)
		s.Check(at, err)
		s.memos[key] = rows.Items()
	}
	return s.memos[key]
}
