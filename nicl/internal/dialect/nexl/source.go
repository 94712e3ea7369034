package nexl

import (
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/niclstream/niclstream/nicl/internal/dialect"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

// Language is nexl.
var Language = &dialect.Language{Title: "nexl", Extension: ".nexl", Parse: parse, Functions: signatures}

var lexicon = []dialect.Lexeme{
	dialect.Match(dialect.Space, `\s+|//[^\n]*|/\*(?s:.*?)\*/`),
	dialect.Match(dialect.Word, `[\pL_$][\pL\d_$]*`),
	dialect.Match(dialect.Number, `-?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?`),
	dialect.Match(dialect.Quoted, `"(?:[^"\\\n]|\\(?s:.))*"|'(?:[^'\\\n]|\\(?s:.))*'`),
	dialect.Match(dialect.Unclosed, `/\*|["']`),
}

// A literal is a value as the source spells it.
type literal struct {
	at *dialect.Token
	// It is a constant, a string, an array, or an object with keys parallel to its members.
	constant          value.Value
	template          *template
	isArray, isObject bool
	keys              []*template
	members           []*literal
	// parent is the object that it stands in, or nil.
	parent *literal
}

// A parser is the state of one compilation.
type parser struct {
	*dialect.Unit
	variables map[string]*literal
	// defining is the variable whose literal is being parsed.
	defining string
	// roots are the names that start expressions. They are resolved once all the variables are known.
	roots []*root
}

var definition = regexp.MustCompile(`^\s*(?:(?:var|let|const)\s+)?[\pL_][\pL\d_]*\s*=`)

func parse(u *dialect.Unit) func(*dialect.Run) {
	p := &parser{Unit: u, variables: map[string]*literal{}}
	end := u.Start
	if u.Mode == dialect.File || u.Mode == dialect.Prompt && definition.MatchString(u.Text[end:]) {
		end = len(u.Text)
	}
	u.Scan(lexicon, end)
	var outputs []*dialect.Token
	for !p.AtEnd() {
		name := p.definition()
		if slot, isField := p.Slot(name.Text); isField && u.Mode == dialect.File {
			p.Set(name, slot)
			outputs = append(outputs, name)
		}
	}
	var script *template
	if end < len(u.Text) || u.Mode == dialect.Case {
		p.defining = ""
		script = p.template(u.Text[end:], &dialect.Token{Start: end, End: len(u.Text), Line: 1, Column: 1}, nil)
	}
	for _, r := range p.roots {
		p.resolve(r)
	}
	return func(r *dialect.Run) {
		s := &state{Run: r, unit: u, variables: p.variables, expanded: map[*literal]value.Value{}}
		for _, name := range outputs {
			s.Setting, _ = p.Slot(name.Text)
			if s.Output(name.Text, s.exported(name, s.expand(p.variables[name.Text]))); s.Stopped() {
				return
			}
		}
		if script != nil {
			s.Give(s.exported(script.at, s.fill(script, nil)))
		}
	}
}

// definition parses name = literal, and returns the name.
func (p *parser) definition() *dialect.Token {
	p.Accept("var", "let", "const")
	name := p.Peek()
	switch {
	case name.Text == "function" || name.Text == "nexl" && p.Ahead(1).Text == ".":
		p.refuseFunction(name)
	case strings.HasPrefix(name.Text, `'@`) || strings.HasPrefix(name.Text, `"@`) || p.At("@", "import", "require"):
		p.Refuse(name, "an include", "a script reads no other file, so copy its variables into this one")
	case name.Text == "_this_" || name.Text == "_parent_":
		p.Errorf(name, "the name %s is reserved", name.Text)
	case p.variables[name.Text] != nil && p.Mode != dialect.Prompt:
		p.Errorf(name, "%s is already defined", name.Text)
	}
	p.ExpectKind(dialect.Word, "a line such as name = 'text';")
	p.Expect("=")
	p.defining = name.Text
	p.variables[name.Text] = p.literal(nil)
	if !p.Accept(";") && !p.AtEnd() && (!p.Peek().StartsLine || p.Peek().Kind == dialect.Sign) {
		p.Expected("; after the literal, since no JavaScript is run")
	}
	return name
}

const onlySystemFunctions = "only nexl's system functions run"

func (p *parser) refuseFunction(at *dialect.Token) {
	p.Refuse(at, "a JavaScript function", onlySystemFunctions)
}

var constants = map[string]value.Value{"true": value.Bool(true), "false": value.Bool(false), "null": value.Void, "undefined": undefined}

func (p *parser) literal(parent *literal) *literal {
	defer p.Unnest(p.Depth())
	l := &literal{at: p.Peek(), parent: parent}
	switch constant, isConstant := constants[l.at.Text]; {
	case !p.Nest():
	case isConstant:
		l.constant = constant
		p.Next()
	case l.at.Kind == dialect.Number:
		l.constant = p.Number(l.at, p.Next().Text)
	case l.at.Kind == dialect.Quoted:
		l.template = p.quoted(p.Next())
	case p.Accept("["):
		l.isArray = true
		p.List(l.at, "]", func() { l.members = append(l.members, p.literal(parent)) })
	case p.Accept("{"):
		l.isObject = true
		p.List(l.at, "}", func() {
			l.keys = append(l.keys, p.key())
			p.Expect(":")
			l.members = append(l.members, p.literal(l))
		})
	case p.At("function", "(") || p.Ahead(1).Text == "(" || p.Ahead(1).Text == "=" && p.Ahead(2).Text == ">":
		p.refuseFunction(l.at)
	default:
		p.Expected("a string, a number, an array, an object, true, false, null or undefined")
	}
	return l
}

func (p *parser) key() *template {
	switch at := p.Peek(); at.Kind {
	case dialect.Quoted:
		return p.quoted(p.Next())
	case dialect.Word, dialect.Number:
		return &template{at: at, texts: []string{p.Next().Text}}
	default:
		p.Expected("a key")
		return &template{at: at, texts: []string{""}}
	}
}

// quoted reads JavaScript's escapes, and then the expressions.
func (p *parser) quoted(at *dialect.Token) *template {
	var text []byte
	var offsets []int // of each byte of the text, from the start of the token
	for i := 1; i < len(at.Text)-1; {
		rest := at.Text[i : len(at.Text)-1]
		r, size := utf8.DecodeRuneInString(rest)
		if r == '\\' {
			if escaped, _, tail, err := strconv.UnquoteChar(rest, at.Text[0]); err == nil && rest[1] != 'a' {
				r, size = escaped, len(rest)-len(tail)
			} else {
				r, size = utf8.DecodeRuneInString(rest[1:])
				size++
			}
		}
		text = utf8.AppendRune(text, r)
		offsets = append(offsets, slices.Repeat([]int{i}, len(text)-len(offsets))...)
		i += size
	}
	return p.template(string(text), at, append(offsets, len(at.Text)-1))
}

// resolve decides what a name at the start of an expression means. In its own definition a
// variable's name is the field's, and outside a workbook a given value overrides the source.
func (p *parser) resolve(r *root) {
	name := strings.TrimSpace(r.name.texts[0])
	if !r.name.isConstant() {
		for slot := range p.Fields {
			p.Read(r.name.at, slot)
		}
		return
	}
	switch slot, isField := p.Slot(name); {
	case isField && r.meansField(name, p.variables, p.Mode):
		p.Read(r.name.at, slot)
	case p.variables[name] == nil && name != "" && name != "_this_" && name != "_parent_":
		p.Warnf(r.name.at, "unknown name %s, which is always undefined%s", name, p.Hint(name, p.FieldNames(), maps.Keys(p.variables)))
	}
}

// meansField reports whether a name that is a field's stands for it, and not for a variable of the source.
func (r *root) meansField(name string, variables map[string]*literal, mode dialect.Mode) bool {
	return variables[name] == nil || name == r.within || mode == dialect.Case
}
