package misty

import (
	"cmp"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/niclstream/niclstream/nicl/internal/dialect"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

// An expr is a compiled expression.
type expr struct {
	at   *dialect.Token
	eval func(*state) datum
	// known is the value of a literal.
	known datum
	// of and key are the two sides of a refinement, such as plot.id or traps[1].
	of, key *expr
	isCall  bool
	// shape is nil if nothing is known of the keys that the value may have.
	shape *shape
}

func constant(at *dialect.Token, d datum) expr {
	e := expr{at: at, known: d, eval: func(*state) datum { return d }}
	if d.isNull() {
		e.shape = &shape{}
	}
	return e
}

// goesOn reports whether the next token is one of some signs, and belongs to the expression before it.
func (p *parser) goesOn(signs ...string) bool {
	return p.At(signs...) && (p.enclosed || !p.Peek().StartsLine)
}

// inside sets whether line ends are ignored, and returns what undoes that.
func (p *parser) inside(enclosed bool) func() {
	outer := p.enclosed
	p.enclosed = enclosed
	return func() { p.enclosed = outer }
}

func (p *parser) expression() expr {
	defer p.Unnest(p.Depth())
	if !p.Nest() {
		return constant(p.Peek(), null)
	}
	condition := p.binary(0)
	if !p.goesOn("then") {
		return condition
	}
	at, then := p.Next(), p.expression()
	p.Expect("else")
	otherwise := p.expression()
	return either(condition.at, then, otherwise, func(s *state) datum {
		if s.truth(at, condition.eval(s)) {
			return then.eval(s)
		}
		return otherwise.eval(s)
	})
}

func either(at *dialect.Token, a, b expr, evaluate func(*state) datum) expr {
	e := expr{at: at, shape: &shape{}, eval: evaluate}
	e.shape.include(a)
	e.shape.include(b)
	return e
}

// precedences lists the binary operators, loosest first.
var precedences = [][]string{{"|"}, {`\/`}, {`/\`}, {"==", "!=", "<", "<=", ">", ">="}, {"~", "~~"}, {"+", "-"}, {"*", "/", "//"}}

var synonyms = map[string]string{"=": "==", "<>": "!=", "≠": "!=", "≤": "<=", "≥": ">=", "≈": "~~", "÷": "//"}

// operator returns the next token's usual spelling and its precedence, which is -1 if it is no operator.
func (p *parser) operator() (op string, level int) {
	op = cmp.Or(synonyms[p.Peek().Text], p.Peek().Text)
	return op, slices.IndexFunc(precedences, func(ops []string) bool { return slices.Contains(ops, op) })
}

func (p *parser) binary(level int) expr {
	defer p.Unnest(p.Depth())
	left := p.postfix(p.primary())
	for {
		op, found := p.operator()
		if found < level || !p.goesOn(p.Peek().Text) || !p.Nest() {
			return left
		}
		left = operation(p.Next(), op, left, p.binary(found+1))
	}
}

func operation(at *dialect.Token, op string, a, b expr) expr {
	switch op {
	case "|":
		return either(a.at, a, b, func(s *state) datum {
			if d := a.eval(s); !d.isNull() {
				return d
			}
			return b.eval(s)
		})
	case `/\`, `\/`:
		return expr{at: a.at, eval: func(s *state) datum {
			if first := s.truth(at, a.eval(s)); first == (op == `\/`) {
				return logical(first)
			}
			return logical(s.truth(at, b.eval(s)))
		}}
	}
	return expr{at: a.at, eval: func(s *state) datum { return s.operate(at, op, a.eval(s), b.eval(s)) }}
}

func (s *state) operate(at *dialect.Token, op string, a, b datum) datum {
	switch holds := dialect.Comparisons[op]; {
	case op == "~" || op == "~~":
		return s.concatenate(at, a, b, op == "~~")
	case !s.Reading(at, a.Value, b.Value):
	case op == "==" || op == "!=":
		return logical(equal(a, b) == (op == "=="))
	case holds != nil:
		order, ordered := value.Compare(a.Value, b.Value)
		if !ordered || a.Kind() != b.Kind() {
			return s.disrupt(at, "%s compares two numbers or two texts, not %s and %s", at.Text, a.describe(), b.describe())
		}
		return logical(holds(order))
	case !a.isNumber() || !b.isNumber():
	case op == "//":
		rest := s.Try(at, dialect.Arithmetic["%"], a.Value, b.Value)
		return s.operate(at, "/", s.operate(at, "-", a, scalar(rest)), b)
	default:
		return scalar(s.Try(at, dialect.Arithmetic[op], a.Value, b.Value))
	}
	return null
}

func (s *state) concatenate(at *dialect.Token, a, b datum, spaced bool) datum {
	if !a.isText() && !a.isNumber() || !b.isText() && !b.isNumber() {
		return null
	}
	if first, second := a.String(), b.String(); spaced && first != "" && second != "" {
		return scalar(s.Concat(at, first, " "+second))
	}
	return scalar(s.Concat(at, a.String(), b.String()))
}

func (p *parser) postfix(e expr) expr {
	defer p.Unnest(p.Depth())
	for p.goesOn(".", "(", "[") && (!p.At("[") || p.Ahead(1).Text != "]") && p.Nest() {
		of := e
		switch at := p.Next(); at.Text {
		case "(":
			e = p.invocation(at, of)
		case "[":
			e = refinement(of, p.enclosedExpression("]"))
		default:
			name := p.ExpectKind(dialect.Word, "the name of a field")
			e = refinement(of, constant(name, text(name.Text)))
		}
	}
	return e
}

func (p *parser) enclosedExpression(closing string) expr {
	defer p.inside(true)()
	defer p.Expect(closing)
	return p.expression()
}

func refinement(of, key expr) expr {
	return expr{at: of.at, of: &of, key: &key, eval: func(s *state) datum { return s.member(of.at, of.eval(s), key.eval(s)) }}
}

// items parses what stands between commas or on lines of its own, up to the sign that closes open.
func (p *parser) items(open *dialect.Token, closing string, item func()) {
	defer p.inside(closing == ")")()
	for p.More(open, closing) {
		item()
		if !p.Accept(",") && !p.At(closing) && !p.Peek().StartsLine && !p.AtEnd() {
			p.Expected(", or " + closing)
		}
	}
}

func evaluateAll(s *state, exprs []expr) []datum {
	values := make([]datum, len(exprs))
	for i, e := range exprs {
		values[i] = e.eval(s)
	}
	return values
}

// invocation parses arguments. On anything but a record, value.name(…) calls the intrinsic with the value first.
func (p *parser) invocation(open *dialect.Token, callee expr) expr {
	var args []expr
	p.items(open, ")", func() { args = append(args, p.expression()) })
	e := expr{at: callee.at, isCall: true, shape: &shape{open: callee.at, callee: callee.shape}}
	if callee.key == nil || !callee.key.known.isText() {
		e.eval = func(s *state) datum { return s.invoke(callee.at, callee.eval(s), evaluateAll(s, args)) }
		return e
	}
	at, method := callee.key.at, intrinsics()[callee.key.known.String()].datum
	e.eval = func(s *state) datum {
		of := callee.of.eval(s)
		if own := s.member(at, of, callee.key.known); !own.isNull() || of.isNull() || of.isRecord() {
			return s.invoke(at, own, evaluateAll(s, args))
		}
		return s.invoke(at, method, append([]datum{of}, evaluateAll(s, args)...))
	}
	return e
}

func (p *parser) primary() expr {
	switch at := p.Peek(); {
	case at.Kind == dialect.Number:
		return constant(at, scalar(p.Number(at, strings.ReplaceAll(p.Next().Text, "_", ""))))
	case at.Kind == dialect.Quoted:
		return constant(at, text(p.unquote(p.Next())))
	case p.Accept("-"):
		if p.Peek().Kind != dialect.Number {
			p.Abandonf(at, "a minus can stand only before digits; write neg(…)")
		}
		return constant(at, scalar(p.Number(at, "-"+strings.ReplaceAll(p.Next().Text, "_", ""))))
	case p.Accept("("):
		return p.enclosedExpression(")")
	case p.Accept("["):
		return p.arrayLiteral(at)
	case p.Accept("{"):
		return p.recordLiteral(at)
	case p.Accept("function"):
		return p.function(at)
	case p.Accept("'"):
		op, level := p.operator()
		if level < 0 {
			p.Expected("an operator")
		}
		sign := p.Next()
		return constant(sign, functionOf(2, func(c call) datum {
			return operation(sign, op, constant(sign, c.args[0]), constant(sign, c.args[1])).eval(c.state)
		}))
	case p.At("@"):
		p.Refuse(at, "@, the actor's own record,", noActors)
	default:
		return p.named(p.name("an expression"))
	}
	return constant(p.Peek(), null)
}

func (p *parser) arrayLiteral(open *dialect.Token) expr {
	var elements []expr
	p.items(open, "]", func() { elements = append(elements, p.expression()) })
	return expr{at: open, eval: func(s *state) datum {
		made := arrayOf(nil)
		s.Allocate(open, 2, 0)
		for _, e := range elements {
			s.push(open, made.ref, e.eval(s))
		}
		return made
	}}
}

func (p *parser) recordLiteral(open *dialect.Token) expr {
	var values []expr
	own := &shape{}
	p.items(open, "}", func() {
		key := p.Peek()
		if key.Kind == dialect.Quoted {
			key = key.As(p.unquote(p.Next()))
		} else {
			p.ExpectKind(dialect.Word, "the name of a field")
		}
		if own.keys = append(own.keys, key); p.Accept(":") {
			values = append(values, p.expression())
		} else {
			values = append(values, p.named(key))
		}
	})
	return expr{at: open, shape: own, eval: func(s *state) datum {
		made := newRecord()
		s.Allocate(open, 4, 0)
		for i, e := range values {
			s.put(open, made.ref, own.keys[i].Text, e.eval(s))
		}
		return made
	}}
}

const (
	noActors     = "a script runs by itself on one record, with no actors"
	noRequestors = "it is a requestor, and " + noActors
)

var refused = map[string][2]string{
	"fallback": {"fallback", noRequestors}, "parallel": {"parallel", noRequestors}, "race": {"race", noRequestors}, "sequence": {"sequence", noRequestors},
	"pattern": {"a pattern", "search for plain text, or use a regular expression in the field's Nicl script"},
	"extract": {"extract", "it needs a pattern; use EXTRACT_GROUPS in the field's Nicl script"},
	"blob":    {"a blob", "a field holds no bits"},
}

// named compiles a name: a variable, else a field, else an intrinsic. A field does not hide an intrinsic that is called.
func (p *parser) named(at *dialect.Token) expr {
	v, hops := p.find(at.Text)
	slot, isField := p.Slot(at.Text)
	builtin, isBuiltin := intrinsics()[at.Text]
	switch refusal, isRefused := refused[at.Text]; {
	case v != nil:
		return expr{at: at, shape: v.shape, eval: func(s *state) datum { return *v.place(s, hops) }}
	case isField && (!builtin.isFunction() || !p.goesOn("(")):
		p.Read(at, slot)
		return expr{at: at, eval: func(s *state) datum {
			if _, read := s.fields[slot]; !read {
				s.fields[slot] = s.imported(at, s.Input(slot))
			}
			return s.fields[slot]
		}}
	case isBuiltin:
		return constant(at, builtin.datum)
	case isRefused:
		p.Refuse(at, refusal[0], refusal[1])
	case strings.HasSuffix(at.Text, "!"):
		p.Refuse(at, at.Text+", which only an actor has,", noActors)
	default:
		var names []string
		for s := p.scope; s != nil; s = s.outer {
			names = slices.AppendSeq(names, maps.Keys(s.variables))
		}
		p.Errorf(at, "unknown name %s%s", at.Text, p.Hint(at.Text, slices.Values(names), p.FieldNames(), maps.Keys(intrinsics())))
	}
	return constant(at, null)
}

var (
	escape  = regexp.MustCompile(`\\(?:u\{[[:xdigit:]]{1,6}\}|.)`)
	escapes = map[string]string{`\q`: `"`, `\"`: `"`, `\b`: `\`, `\\`: `\`, `\n`: "\n", `\r`: "\r", `\t`: "\t"}
)

func (p *parser) unquote(at *dialect.Token) string {
	if at.Text[0] != '"' {
		return at.Text[2 : len(at.Text)-2] // Either kind of chevron has two bytes.
	}
	return escape.ReplaceAllStringFunc(at.Text[1:len(at.Text)-1], func(sequence string) string {
		if digits, ok := strings.CutPrefix(sequence, `\u{`); ok {
			if code, _ := strconv.ParseInt(strings.TrimSuffix(digits, "}"), 16, 32); utf8.ValidRune(rune(code)) {
				return string(rune(code))
			}
		}
		if escapes[sequence] == "" {
			p.Errorf(at, `unknown escape %s; there are \q, \b, \n, \r, \t and \u{…}`, sequence)
		}
		return escapes[sequence]
	})
}
