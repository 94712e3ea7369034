package nexl

import (
	"maps"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/niclstream/niclstream/nicl/internal/dialect"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

// A template is texts with an expression between each two.
type template struct {
	at          *dialect.Token
	texts       []string
	expressions []*expression
}

func (t *template) isConstant() bool { return len(t.expressions) == 0 }

// An expression is ${name action action…}.
type expression struct {
	at *dialect.Token
	// source is its text, for a message.
	source  string
	actions []*action
}

// An action is a sign and what follows it. The name that starts an expression, or follows a |, is one with a root.
type action struct {
	at       *dialect.Token
	operand  *template
	root     *root
	ranges   [][]*template
	function *function
	args     []*expression
}

// A root is the name of a variable, and the variable in whose definition it stands.
type root struct {
	name   *template
	within string
}

const (
	actionSigns   = "@:.~<#&+-^!*|[("
	reservedSigns = "%>=?"
)

// A reader parses one string.
type reader struct {
	*parser
	text string
	next int
	// token holds the string, and offsets has the place in it of each byte of text, unless they are the same.
	token   *dialect.Token
	offsets []int
	// last is the latest place that was asked for, from which the next is counted.
	last dialect.Token
}

func (p *parser) template(text string, token *dialect.Token, offsets []int) *template {
	r := &reader{parser: p, text: text, token: token, offsets: offsets, last: *token}
	return r.template("")
}

// place returns a token for the next bytes.
func (r *reader) place(length int) *dialect.Token {
	offset := func(i int) int {
		if i = min(i, len(r.text)); r.offsets != nil {
			i = r.offsets[i]
		}
		return r.token.Start + i
	}
	passed := r.Text[r.last.Start:offset(r.next)]
	r.last.Start, r.last.End = offset(r.next), offset(r.next+length)
	r.last.Column += utf8.RuneCountInString(passed)
	if i := strings.LastIndexByte(passed, '\n'); i >= 0 {
		r.last.Line, r.last.Column = r.last.Line+strings.Count(passed, "\n"), utf8.RuneCountInString(passed[i:])
	}
	return r.last.As(r.text[r.next:min(r.next+length, len(r.text))])
}

func (r *reader) at(prefix string) bool { return strings.HasPrefix(r.text[r.next:], prefix) }

func (r *reader) accept(prefix string) bool {
	found := r.at(prefix)
	if found {
		r.next += len(prefix)
	}
	return found
}

func (r *reader) skipSpace() {
	r.next = len(r.text) - len(strings.TrimLeft(r.text[r.next:], " \t\r\n"))
}

func (r *reader) abandonf(at *dialect.Token, format string, args ...any) {
	r.Abandonf(at, format, args...)
	r.next = len(r.text)
}

// template reads up to one of the signs in stops. With none it reads a whole string, where only \${ is an escape.
func (r *reader) template(stops string) *template {
	t := &template{at: r.place(0)}
	var text []byte
	for r.next < len(r.text) && strings.IndexByte(stops, r.text[r.next]) < 0 {
		switch c := r.text[r.next]; {
		case r.at("${"):
			t.texts, t.expressions, text = append(t.texts, string(text)), append(t.expressions, r.expression()), nil
		case c == '\\' && r.next+1 < len(r.text) && (stops != "" || r.at(`\${`)):
			c = r.text[r.next+1]
			if i := strings.IndexByte("ntr", c); i >= 0 {
				c = "\n\t\r"[i]
			}
			text, r.next = append(text, c), r.next+2
		case stops != "" && strings.IndexByte(reservedSigns, c) >= 0:
			r.abandonf(r.place(1), `%c is reserved in an expression; write \%[1]c`, c)
		default:
			text, r.next = append(text, c), r.next+1
		}
	}
	t.texts, t.at.End = append(t.texts, string(text)), r.place(0).Start
	return t
}

func (r *reader) expression() *expression {
	defer r.Unnest(r.Depth())
	e, start := &expression{at: r.place(len("${"))}, r.next
	if r.next += len("${"); !r.Nest() {
		r.next = len(r.text)
	}
	e.actions = append(e.actions, r.root(e.at))
	for !r.accept("}") {
		if r.next == len(r.text) {
			r.abandonf(e.at, "this ${ is never closed")
			break
		}
		r.action(e)
	}
	e.source = r.text[start:r.next]
	return e
}

func (r *reader) root(at *dialect.Token) *action {
	a := &action{at: at, root: &root{name: r.template(actionSigns + "}"), within: r.defining}}
	r.roots = append(r.roots, a.root)
	return a
}

func (r *reader) action(e *expression) {
	a := &action{at: r.place(1)}
	r.next++
	switch sign := a.at.Text; {
	case sign == "|":
		a = r.root(a.at)
	case sign == "[":
		r.ranges(a)
	case sign == "(":
		r.call(e, a)
	case !strings.Contains(actionSigns, sign):
		r.abandonf(a.at, "expected an action or }, not %s", value.Text(sign).Describe())
	default:
		a.operand = r.template(actionSigns + "}")
		word := sign + a.operand.texts[0]
		if strings.Contains(wordSigns, sign) && (!a.operand.isConstant() || operations[word] == nil) {
			known := slices.DeleteFunc(slices.Sorted(maps.Keys(operations)), func(name string) bool { return name[:1] != sign })
			r.Errorf(a.at, `unknown action %s; it must be one of %s, and in a value the sign is written \%s`, word, strings.Join(known, " "), sign)
		}
	}
	e.actions = append(e.actions, a)
}

var index = regexp.MustCompile(`^(?:[-+]?\d+|\^|\$)`)

func (r *reader) ranges(a *action) {
	for more := true; more; more = r.accept(",") {
		bounds := []*template{r.index()}
		if r.accept("..") {
			bounds = append(bounds, r.index())
		}
		a.ranges = append(a.ranges, bounds)
	}
	if !r.accept("]") {
		r.abandonf(r.place(1), "expected .. or , or ]")
	}
}

func (r *reader) index() *template {
	r.skipSpace()
	defer r.skipSpace()
	at := r.place(1)
	if r.at("${") {
		return &template{at: at, texts: []string{"", ""}, expressions: []*expression{r.expression()}}
	}
	word := index.FindString(r.text[r.next:])
	if r.next += len(word); word == "" {
		r.abandonf(at, "an index must be an integer, ^, $ or an expression")
	}
	return &template{at: at, texts: []string{word}}
}

// call parses arguments. The actions since the last root spell the function's name, and give way to the call.
func (r *reader) call(e *expression, a *action) {
	last := len(e.actions) - 1
	name := ""
	for ; e.actions[last].at.Text == "."; last-- {
		name = "." + e.actions[last].operand.texts[0] + name
	}
	start := e.actions[last]
	if start.root == nil {
		r.abandonf(a.at, `this ( follows no name of a function; in a value it is written \(`)
		return
	}
	at := start.root.name.at
	name = strings.TrimSpace(start.root.name.texts[0] + name)
	short := strings.TrimPrefix(strings.TrimPrefix(name, "nexl.system.functions."), "nexl.functions.system.")
	if a.function = functions[short]; a.function == nil {
		r.Refuse(at, "the JavaScript function "+name, onlySystemFunctions+r.Hint(short, maps.Keys(functions)))
	}
	start.root.name, e.actions, a.at = &template{at: at, texts: []string{""}}, e.actions[:last+1], at.As(short)
	for r.skipSpace(); !r.accept(")"); r.skipSpace() {
		if !r.at("${") {
			r.abandonf(r.place(1), "expected ) or an argument, which is an expression such as ${@text}")
			return
		}
		a.args = append(a.args, r.expression())
		r.skipSpace()
		r.accept(",")
	}
}
