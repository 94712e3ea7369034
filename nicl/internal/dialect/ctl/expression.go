package ctl

import (
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/niclstream/niclstream/nicl/internal/dialect"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

// An expr is a compiled expression.
type expr struct {
	*dataType
	at   *dialect.Token
	eval func(*state) datum
	// known is the value of a literal.
	known datum
	// locate, if the expression can be assigned to, finds where. It gives nil if the script has stopped.
	locate func(*state) *datum
	// root is the variable that the expression is, or is a part of. Whole says that it is all of it.
	root  *variable
	whole bool
	// fresh says that no variable holds the value, so that it needs no copy.
	fresh     bool
	extension *extension
	// returned is the variable whose own container a function such as append gives back.
	returned *variable
	// port says whose record or field it is, and slot which field, or wholeRecord.
	port port
	slot int
}

func constant(at *dialect.Token, t *dataType, d datum) expr {
	return expr{dataType: t, at: at, known: d, eval: func(*state) datum { return d }}
}

func (p *parser) errorf(at *dialect.Token, format string, args ...any) expr {
	p.Errorf(at, format, args...)
	return constant(at, unknownType, null)
}

// converted checks that e can stand where a type is wanted. Numbers of all types are held alike, so none changes.
func (p *parser) converted(e expr, t *dataType) expr {
	if !t.accepts(e.dataType) {
		return p.errorf(e.at, "this is of the type %s, where %s is needed%s", e.name, t, conversionHint(e.dataType, t))
	}
	p.useRecord(e)
	return e
}

func conversionHint(from, to *dataType) string {
	short := strings.NewReplacer("string", "str", "number", "double", "boolean", "bool")
	if name := short.Replace(from.name) + "2" + short.Replace(to.name); builtins()[name] != nil {
		return "; " + name + " converts it"
	}
	return ""
}

// stored is converted for a value that is to be kept, which for a container is a copy.
func (p *parser) stored(e expr, t *dataType) expr {
	e = p.converted(e, t)
	if evaluate := e.eval; e.isMutable() && !e.fresh {
		e.eval = func(s *state) datum { return s.clone(e.at, evaluate(s)) }
	}
	return e
}

// expression parses assignments, and alternatives of which the first that does not fail counts.
func (p *parser) expression() expr {
	defer p.Unnest(p.Depth())
	e := p.assignment()
	for p.At(":") && p.Nest() {
		at, first, before := p.Next(), e, p.flow
		second := p.assignment()
		p.flow = before
		e = p.either(at, first, second, func(s *state) datum {
			if d := first.eval(s); s.Recover() == nil {
				return d
			}
			return second.eval(s)
		})
	}
	return e
}

// either makes an expression whose value is that of one of two.
func (p *parser) either(at *dialect.Token, a, b expr, evaluate func(*state) datum) expr {
	t := common(a.dataType, b.dataType)
	if t == nil {
		return p.errorf(at, "the alternatives have the types %s and %s, which do not match", a.name, b.name)
	}
	p.useRecord(a)
	p.useRecord(b)
	if t.isMutable() {
		// A copy keeps a change from reaching a global or a port unseen.
		return expr{dataType: t, at: a.at, fresh: true, eval: func(s *state) datum { return s.clone(at, evaluate(s)) }}
	}
	return expr{dataType: t, at: a.at, eval: evaluate}
}

func (p *parser) ternary() expr {
	defer p.Unnest(p.Depth())
	condition := p.binary(0)
	if !p.At("?") || !p.Nest() {
		return condition
	}
	at, before := p.Next(), p.flow
	then := p.ternary()
	p.flow = before
	p.Expect(":")
	otherwise := p.ternary()
	p.flow = before
	return p.choice(at, condition, then, otherwise)
}

func (p *parser) choice(at *dialect.Token, condition, then, otherwise expr) expr {
	condition = p.converted(condition, booleanType)
	return p.either(at, then, otherwise, func(s *state) datum {
		if s.truth(at, condition) {
			return then.eval(s)
		}
		return otherwise.eval(s)
	})
}

func (p *parser) unary() expr {
	defer p.Unnest(p.Depth())
	at := p.Peek()
	switch {
	case !p.Nest():
		return constant(at, unknownType, null)
	case p.Accept("++", "--"):
		return p.increment(at, p.unary(), false)
	case p.Accept("!", "not"):
		operand := p.converted(p.unary(), booleanType)
		return expr{dataType: booleanType, at: at, eval: func(s *state) datum { return boolean(!s.truth(at, operand)) }}
	case p.Accept("-"):
		operand := p.unary()
		if negated, err := value.Negate(operand.known.Value); operand.isNumeric() && err == nil && !negated.IsVoid() {
			return constant(at, operand.dataType, scalar(negated))
		}
		if !decimalType.accepts(operand.dataType) {
			return p.errorf(at, "- cannot be applied to %s", operand.name)
		}
		return p.operation(at, "-", constant(at, integerType, whole(0)), operand)
	}
	return p.postfix(p.primary())
}

func (p *parser) postfix(e expr) expr {
	for p.At("[", ".", "++", "--") && p.Nest() {
		switch at := p.Next(); at.Text {
		case "[":
			index := p.expression()
			p.Expect("]")
			e = p.element(at, e, index)
		case ".":
			e = p.member(e)
		default:
			e = p.increment(at, e, true)
		}
	}
	return e
}

// member parses what follows a dot: a function with e as its first argument, a field, or *.
func (p *parser) member(e expr) expr {
	switch at := p.Next(); {
	case at.Kind == dialect.Word && p.At("("):
		return p.call(at, e)
	case e.dataType == unknownType:
		return e
	case at.Kind != dialect.Word && at.Kind != dialect.Number && at.Text != "*":
		p.Abandonf(at, "expected a field or a function, not %s", at.Describe())
		return e
	case !e.isRecord():
		return p.errorf(at, "%s has no fields, since it is not a record", e.name)
	default:
		return p.fieldOf(e, at)
	}
}

// container evaluates a list, a map or a record. It gives nil if the script has stopped.
func (s *state) container(at *dialect.Token, e expr) *container {
	d := e.eval(s)
	if d.ref == nil && e.isRecord() {
		s.Failf(at, "the record is null, as it is where a look-up finds no row")
	} else if d.ref == nil {
		s.Failf(at, "the %s is null", e.name)
	}
	if s.Stopped() {
		return nil
	}
	return d.ref
}

func (p *parser) element(at *dialect.Token, of, index expr) expr {
	e := expr{dataType: of.element, at: of.at, root: of.root, port: of.port, slot: of.slot}
	switch {
	case of.isMap():
		index = p.converted(index, of.key)
		e.eval, e.locate = mapElement(at, of, index)
	case of.isList():
		index = p.converted(index, longType)
		e.eval, e.locate = listElement(at, of, index)
	case of.dataType == unknownType:
		return of
	default:
		return p.errorf(at, "%s has no elements, since it is neither a list nor a map", of.name)
	}
	return e
}

func mapElement(at *dialect.Token, of, index expr) (func(*state) datum, func(*state) *datum) {
	evaluate := func(s *state) datum {
		c, key := s.container(at, of), index.eval(s)
		if !s.Reading(at, key.Value, value.Void) {
			return null
		}
		d, _ := c.find(key.Value)
		return d
	}
	return evaluate, func(s *state) *datum {
		c, key := s.container(at, of), index.eval(s)
		if !s.Reading(at, key.Value, value.Void) {
			return nil
		}
		if _, found := c.find(key.Value); !found {
			s.put(at, c, key.Value, null)
		}
		if s.Stopped() {
			return nil
		}
		return &c.items[c.index[keyText(key.Value)]]
	}
}

func listElement(at *dialect.Token, of, index expr) (func(*state) datum, func(*state) *datum) {
	evaluate := func(s *state) datum {
		if c, i := s.container(at, of), index.eval(s); c != nil && s.within(at, i, len(c.items)) {
			return c.items[i.position()]
		}
		return null
	}
	return evaluate, func(s *state) *datum {
		c, i := s.container(at, of), index.eval(s)
		if c == nil {
			return nil
		}
		if missing := i.position() + 1 - len(c.items); missing > 0 && s.Allocate(at, missing, 0) {
			c.items = append(c.items, make([]datum, missing)...)
		}
		if !s.within(at, i, len(c.items)) {
			return nil
		}
		return &c.items[i.position()]
	}
}

// within fails the script unless an index is from 0 to below a length.
func (s *state) within(at *dialect.Token, index datum, length int) bool {
	if index.isNull() {
		s.Failf(at, "the index is null")
	} else if i := index.position(); i < 0 || i >= length {
		s.Failf(at, "the index %s is out of range, as the length is %d", index.String(), length)
	}
	return !s.Stopped()
}

var namedConstants = map[string]expr{
	"true": constant(nil, booleanType, boolean(true)), "false": constant(nil, booleanType, boolean(false)), "null": constant(nil, nullType, null),
	"OK": constant(nil, integerType, whole(0)), "ALL": constant(nil, integerType, whole(codeAll)),
	"SKIP": constant(nil, integerType, whole(codeSkip)), "STOP": constant(nil, integerType, whole(codeStop)),
}

var (
	units  = []string{"year", "month", "week", "day", "hour", "minute", "second", "millisec"}
	levels = []string{"trace", "debug", "info", "warn", "error", "fatal"}
)

func (p *parser) primary() expr {
	switch at := p.Peek(); {
	case at.Kind == dialect.Word:
		return p.word(p.Next())
	case at.Kind == dialect.Number:
		return p.number(p.Next())
	case at.Kind == dialect.Quoted:
		return p.quoted(p.Next())
	case at.Kind == dialect.Date:
		date, err := value.ParseDate(strings.Join(strings.Fields(p.Next().Text), " "))
		if err != nil {
			return p.errorf(at, "%s is not a real date", at.Text)
		}
		return constant(at, dateType, scalar(date))
	case p.At("${", "#{"):
		p.refuseParameter(at)
	case len(at.Text) > 1 && at.Text[0] == '$':
		return p.portReference(p.Next())
	case p.Accept("("):
		defer p.Expect(")")
		return p.expression()
	case p.Accept("["):
		return p.listLiteral(at)
	default:
		p.Expected("an expression")
	}
	return constant(p.Peek(), unknownType, null)
}

func (p *parser) refuseParameter(at *dialect.Token) {
	p.Refuse(at, "a graph parameter", "there is no graph, so write its value here")
}

func (p *parser) word(at *dialect.Token) expr {
	if e, ok := namedConstants[at.Text]; ok {
		e.at = at
		return e
	}
	switch v := p.variable(at.Text); {
	case at.Text == "sequence":
		p.Refuse(at, "sequence", "it is state that records share; in a worksheet, CREATE_UID gives an identifier")
	case at.Text == "dictionary":
		p.Refuse(at, "the dictionary", "it is state that records share; use a variable, or a table in reference/")
	case at.Text == "lookup":
		return p.lookup(at)
	case p.At("("):
		return p.call(at)
	case v != nil:
		if !p.At("=") && !p.atClear() {
			p.noteRead(at, v)
		}
		return expr{dataType: v.dataType, at: at, root: v, whole: true, locate: v.place, eval: func(s *state) datum { return *v.place(s) }}
	case slices.Contains(units, at.Text):
		return constant(at, unitType, text(strings.Replace(at.Text, "millisec", "millisecond", 1)))
	case slices.Contains(levels, at.Text):
		return constant(at, levelType, text(at.Text))
	}
	hint := p.Hint(at.Text, p.variableNames, slices.Values(units), maps.Keys(namedConstants))
	if _, isField := p.Slot(at.Text); isField {
		hint = "; the field is $in.0." + at.Text
	}
	return p.errorf(at, "unknown variable %s%s", at.Text, hint)
}

// atClear reports whether the variable just taken is only being cleared, which does not read it.
func (p *parser) atClear() bool {
	return p.At(".") && p.Ahead(1).Text == "clear" || p.At(")") && p.Ahead(-2).Text == "(" && p.Ahead(-3).Text == "clear"
}

func (p *parser) number(at *dialect.Token) expr {
	digits := strings.ToUpper(at.Text)
	switch isHex := strings.HasPrefix(digits, "0X"); {
	case !isHex && strings.HasSuffix(digits, "D"):
		return constant(at, decimalType, scalar(p.Number(at, strings.TrimSuffix(digits, "D"))))
	case !isHex && strings.ContainsAny(digits, ".E"):
		return constant(at, numberType, scalar(p.Number(at, digits)))
	}
	digits, isLong := strings.CutSuffix(digits, "L")
	n, err := strconv.ParseInt(digits, 0, 64)
	switch {
	case err != nil:
		return p.errorf(at, "%s is no long: it is too large, or starts with 0 and is not octal", at.Text)
	case isLong:
		return constant(at, longType, whole(n))
	}
	return constant(at, typeOfWhole(n), whole(n))
}

var (
	escape    = regexp.MustCompile(`\\(?:u[[:xdigit:]]{4}|[nrtbf\\"'])`)
	parameter = regexp.MustCompile(`#\{\w+\}|\$\{[A-Z][A-Z\d_]+\}`)
)

func (p *parser) quoted(at *dialect.Token) expr {
	content := at.Text[1 : len(at.Text)-1]
	switch {
	case strings.HasPrefix(content, `""`) && at.Text[0] == '"':
		content = content[2 : len(content)-2]
	case at.Text[0] == '\'':
		content = strings.ReplaceAll(content, `\'`, `'`)
	default:
		// Any other backslash stays, so that "\d" is still a pattern.
		content = escape.ReplaceAllStringFunc(content, func(sequence string) string {
			if r, _, _, err := strconv.UnquoteChar(sequence, sequence[1]); err == nil {
				return string(r)
			}
			return sequence
		})
	}
	if parameter.MatchString(content) {
		p.refuseParameter(at)
	}
	return constant(at, stringType, text(content))
}

func (p *parser) listLiteral(open *dialect.Token) expr {
	var items []expr
	element := nullType
	p.List(open, "]", func() {
		item := p.ternary()
		p.useRecord(item)
		if t := common(element, item.dataType); t != nil {
			element = t
		} else {
			p.Errorf(item.at, "this is of the type %s, in a list of %s", item.name, element)
		}
		items = append(items, item)
	})
	return expr{dataType: listOf(element), at: open, fresh: true, eval: func(s *state) datum {
		list := &container{}
		for _, item := range items {
			s.push(open, list, item.eval(s))
		}
		return list.datum()
	}}
}
