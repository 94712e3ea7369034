package misty

import (
	"slices"
	"strings"

	"github.com/niclstream/niclstream/nicl/internal/dialect"
)

// Language is Misty.
var Language = &dialect.Language{Title: "Misty", Extension: ".mst", Parse: parse, Functions: signatures}

var lexicon = []dialect.Lexeme{
	dialect.Match(dialect.Space, `\s+|#[^\n]*`),
	dialect.Match(dialect.Word, `[\pL_][\pL\d_]*[?!]?`),
	dialect.Match(dialect.Number, `\d[\d_]*(?:\.\d[\d_]*)?(?:[eE][-+]?\d+)?`),
	dialect.Match(dialect.Quoted, `"(?:[^"\\\n]|\\.)*"|<<(?s:.*?)>>|«[^»]*»`),
	dialect.Match(dialect.Unclosed, `"|<<|«`),
	dialect.Match(dialect.Sign, `/\\|\\/|//|<>|[<>]=|~~`),
}

var keywords = strings.Fields("def var assign call if else fi do od break return disrupt disruption function then")

// A parser is the state of one compilation.
type parser struct {
	*dialect.Unit
	scope *scope
	// enclosed says that the parse is inside parentheses, where a line's end means nothing.
	enclosed bool
	// gives says that the script itself has a result.
	gives bool
}

// A scope is a function being compiled, or the script.
type scope struct {
	outer     *scope
	variables map[string]*variable
	count     int
	loops     int
	result    *shape
}

type variable struct {
	index    int
	constant bool
	shape    *shape
}

// A frame holds the variables of one call.
type frame struct {
	outer  *frame
	values []datum
}

// A statement runs, and says where to go next.
type statement func(*state) jump

type jump uint8

// A failure leaves a function as a return does.
const (
	next jump = iota
	breaks
	returns
)

func parse(u *dialect.Unit) func(*dialect.Run) {
	u.Scan(lexicon, len(u.Text))
	top := &scope{variables: map[string]*variable{}, result: &shape{}}
	p, at := &parser{Unit: u, scope: top}, u.Peek().As("return")
	body := p.block(nil)
	var fields []string
	if u.Mode == dialect.File {
		fields = p.fieldsSet(top.result)
	}
	return func(r *dialect.Run) {
		s := &state{Run: r, frame: &frame{values: make([]datum, top.count)}, fields: map[int]datum{}}
		result := s.finish(body)
		switch {
		case s.Stopped():
		case u.Mode == dialect.File:
			s.emit(at, result, fields)
		case p.gives || u.Mode == dialect.Case:
			s.Give(s.exported(at, result, 0))
		}
	}
}

func (s *state) finish(body statement) datum {
	if body(s) != returns || s.Stopped() {
		return null
	}
	return s.returned
}

// block parses statements up to one of the words that close it, which it leaves.
func (p *parser) block(open *dialect.Token, closing ...string) statement {
	defer p.Unnest(p.Depth())
	var statements []statement
	var prices []int
	for p.Nest(); !p.AtEnd() && !p.At(closing...); {
		start := p.Taken()
		statements = append(statements, p.statement())
		prices = append(prices, 1+(p.Taken()-start)/2)
		if !p.AtEnd() && !p.Peek().StartsLine && !p.At(closing...) && !slices.Contains(keywords, p.Peek().Text) {
			p.Expected("a new line")
		}
	}
	if p.AtEnd() && open != nil {
		p.Abandonf(open, "this %s is never closed by %s", open.Text, closing[0])
	}
	return func(s *state) jump {
		for i, run := range statements {
			s.Owe(prices[i])
			if j := run(s); s.Stopped() {
				return returns
			} else if j != next {
				return j
			}
		}
		return next
	}
}

func (p *parser) statement() statement {
	switch at := p.Peek(); {
	case p.Accept("def", "var"):
		return p.declaration(at.Text == "def")
	case p.Accept("assign"):
		return p.assignment(at)
	case p.Accept("if"):
		return p.ifStatement(at)
	case p.Accept("do"):
		return p.loop(at)
	case p.Accept("break"):
		if p.scope.loops == 0 {
			p.Errorf(at, "break stands outside any loop")
		}
		return func(*state) jump { return breaks }
	case p.Accept("disrupt"):
		return func(s *state) jump {
			s.disrupt(at, "the script says so")
			return returns
		}
	case p.Accept("return"):
		if p.AtEnd() || p.Peek().StartsLine || p.At("}", "fi", "else", "od") {
			return p.returning(constant(at, null))
		}
		return p.returning(p.expression())
	case p.At("send", "use") && p.Ahead(1).Kind == dialect.Word && !p.Ahead(1).StartsLine:
		p.Refuse(at, at.Text, "a script stands alone, with no actor and no module")
	}
	isCall := p.Accept("call")
	e := p.expression()
	if !isCall && p.AtEnd() && p.scope.outer == nil {
		return p.returning(e)
	}
	if !e.isCall {
		p.Errorf(e.at, "this value is not used; only the last line of a script may be a bare expression")
	}
	return func(s *state) jump {
		e.eval(s)
		return next
	}
}

func (p *parser) returning(e expr) statement {
	p.scope.result.include(e)
	p.gives = p.gives || p.scope.outer == nil
	return func(s *state) jump {
		s.returned = e.eval(s)
		return returns
	}
}

func (p *parser) name(what string) *dialect.Token {
	if slices.Contains(keywords, p.Peek().Text) {
		p.Expected(what)
	}
	return p.ExpectKind(dialect.Word, what)
}

func (p *parser) declare(name *dialect.Token, constant bool) *variable {
	if p.scope.variables[name.Text] != nil && p.Mode != dialect.Prompt {
		p.Errorf(name, "%s is already defined", name.Text)
	}
	v := &variable{index: p.scope.count, constant: constant, shape: &shape{}}
	p.scope.variables[name.Text] = v
	p.scope.count++
	return v
}

// find returns a variable, and how many functions out it is.
func (p *parser) find(name string) (v *variable, hops int) {
	for s := p.scope; s != nil; s, hops = s.outer, hops+1 {
		if v = s.variables[name]; v != nil {
			break
		}
	}
	return v, hops
}

func (v *variable) place(s *state, hops int) *datum {
	f := s.frame
	for range hops {
		f = f.outer
	}
	return &f.values[v.index]
}

func (p *parser) declaration(isConstant bool) statement {
	name := p.name("a name")
	e := constant(name, null)
	var v *variable
	if isConstant || p.At(":") {
		// A function sees its own name. Any other value still sees the field or the intrinsic that the name hides.
		if p.Expect(":"); p.At("function") {
			v = p.declare(name, isConstant)
		}
		e = p.expression()
	}
	if v == nil {
		v = p.declare(name, isConstant)
	}
	v.shape.include(e)
	return func(s *state) jump {
		*v.place(s, 0) = e.eval(s)
		return next
	}
}

func (p *parser) assignment(at *dialect.Token) statement {
	name := p.Peek()
	target := p.postfix(p.named(p.name("a variable")))
	appends := p.Accept("[")
	if appends {
		p.Expect("]")
	}
	p.Expect(":")
	source := p.expression()
	switch v, hops := p.find(name.Text); {
	case appends:
		return func(s *state) jump {
			if array, d := target.eval(s), source.eval(s); array.isArray() {
				s.store(at, array, integer(len(array.ref.items)), d)
			} else {
				s.disrupt(at, "%s is not an array", array.describe())
			}
			return next
		}
	case target.of != nil:
		target.of.shape.add(*target.key)
		return func(s *state) jump {
			s.store(at, target.of.eval(s), target.key.eval(s), source.eval(s))
			return next
		}
	case v == nil || v.constant || target.isCall:
		p.Errorf(name, "%s cannot be assigned, as it was not made by var", name.Text)
		return func(*state) jump { return next }
	default:
		v.shape.include(source)
		return func(s *state) jump {
			*v.place(s, hops) = source.eval(s)
			return next
		}
	}
}

func (s *state) truth(at *dialect.Token, d datum) bool {
	if !d.isLogical() {
		s.disrupt(at, "%s needs true or false, not %s", at.Text, d.describe())
	}
	return d.IsTrue() && !s.Stopped()
}

func (p *parser) ifStatement(at *dialect.Token) statement {
	defer p.Unnest(p.Depth())
	p.Nest()
	condition := p.expression()
	then, otherwise := p.block(at, "fi", "else"), statement(func(*state) jump { return next })
	switch hasElse := p.Accept("else"); {
	case hasElse && p.At("if") && !p.Peek().StartsLine:
		otherwise = p.ifStatement(p.Next())
	case hasElse:
		otherwise = p.block(at, "fi")
		fallthrough
	default:
		p.Expect("fi")
	}
	return func(s *state) jump {
		switch holds := s.truth(at, condition.eval(s)); {
		case s.Stopped():
			return returns
		case holds:
			return then(s)
		}
		return otherwise(s)
	}
}

func (p *parser) loop(at *dialect.Token) statement {
	p.scope.loops++
	body := p.block(at, "od")
	p.scope.loops--
	p.Expect("od")
	return func(s *state) jump {
		for s.Pay(at, 2) {
			switch body(s) {
			case breaks:
				return next
			case returns:
				return returns
			case next:
			}
		}
		return returns
	}
}

// function parses what follows the word function.
func (p *parser) function(at *dialect.Token) expr {
	own, enclosed := &scope{outer: p.scope, variables: map[string]*variable{}, result: &shape{}}, p.enclosed
	p.scope = own
	defer func() { p.scope, p.enclosed = own.outer, enclosed }()
	const self = 0 // the place of the function's own name
	if p.Peek().Kind == dialect.Word {
		p.declare(p.name("a name"), true)
	}
	own.count = self + 1
	var defaults []expr
	var params []*variable
	p.List(p.Expect("("), ")", func() {
		name := p.name("a name")
		params = append(params, p.declare(name, false))
		params[len(params)-1].shape.open = name
		if defaults = append(defaults, constant(name, null)); p.Accept("|") {
			defaults[len(defaults)-1] = p.expression()
		}
	})
	body := p.functionBody()
	return expr{at: at, shape: &shape{open: at, results: own.result}, eval: func(s *state) (made datum) {
		outer := s.frame
		s.Allocate(at, 2+len(outer.values), 0) // It keeps that frame alive.
		made = functionOf(len(params), func(c call) datum {
			caller := c.frame
			c.frame = &frame{outer: outer, values: make([]datum, own.count)}
			c.frame.values[self] = made
			c.Owe(own.count)
			for i, param := range params {
				if c.frame.values[param.index] = c.args[i]; c.args[i].isNull() {
					c.frame.values[param.index] = defaults[i].eval(c.state)
				}
			}
			result := c.finish(body)
			c.frame = caller
			return result
		})
		return made
	}}
}

func (p *parser) functionBody() statement {
	open, start := p.Peek(), p.Taken()
	if p.At("(") {
		result := p.returning(p.primary())
		price := (p.Taken() - start) / 2
		return func(s *state) jump {
			s.Owe(price)
			return result(s)
		}
	}
	p.Expect("{")
	p.enclosed = false
	body := p.block(open, "}", "disruption")
	if p.Accept("disruption") {
		attempt, handler := body, p.block(open, "}")
		body = func(s *state) jump {
			if j := attempt(s); s.Recover() == nil {
				return j
			}
			return handler(s)
		}
	}
	p.Expect("}")
	return body
}
