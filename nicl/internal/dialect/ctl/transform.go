package ctl

import (
	"maps"
	"math"
	"slices"

	"github.com/niclstream/niclstream/nicl/internal/dialect"
	"github.com/niclstream/niclstream/nicl/internal/eval"
)

// Language is CTL.
var Language = &dialect.Language{Title: "CTL", Extension: ".ctl", Parse: parse, Functions: signatures}

var lexicon = []dialect.Lexeme{
	dialect.Match(dialect.Space, `\s+|//[^\n]*|/\*(?s:.*?)\*/`),
	dialect.Match(dialect.Word, `[\pL_][\pL\d_]*`),
	dialect.Match(dialect.Date, `\d{4}-\d\d-\d\d(?: +\d\d:\d\d:\d\d)?\b`),
	dialect.Match(dialect.Number, `0[xX][[:xdigit:]]+[lL]?|\d+(?:\.\d+)?(?:[eE][-+]?\d+)?[dDlL]?`),
	dialect.Match(dialect.Quoted, `"""(?s:.*?)"""|"(?:[^"\\\n]|\\.)*"|'(?:\\'|[^'\n])*'`),
	dialect.Match(dialect.Unclosed, `/\*|["']`),
	dialect.Match(dialect.Sign, `\$(?:(?:in|out)\.)?[\pL\d_]+(?:\.(?:\*|\d+))?|[$#]\{|\.(?:gt|ge|lt|le|eq|ne|regex)\.|\+\+|--|&&|\|\||=>|=<|<>|[-+*/%<>=!~?]=`),
}

// What transform may return, besides the number of a port.
const (
	codeAll  = math.MaxInt32
	codeSkip = -1
	codeStop = -2
)

// otherTemplates names the component that each function belongs to.
var otherTemplates = map[string]string{
	"generate": "DataGenerator", "getOutputPort": "Partition", "count": "Normalizer", "append": "Denormalizer",
	"initGroup": "Rollup", "updateGroup": "Rollup", "finishGroup": "Rollup", "updateTransform": "Rollup",
}

const onlyReformat = "a script is a Reformat, which makes one row from one row in function integer transform()"

// A parser is the state of one compilation.
type parser struct {
	*dialect.Unit
	// input and output are the types of the ports. They have the same name, so either can be assigned to the other.
	input, output *dataType
	tables        map[string]*dataType
	functions     map[string][]*function
	// scopes holds the variables in sight, outermost first.
	scopes  []map[string]*variable
	globals int
	// function is the one being compiled, or stands for the statements outside any.
	function *function
	// loops and switches count those around the statement at hand.
	loops, switches int
	flow
	// value is the expression that ends a script which stands by itself, if one does.
	value *expr
}

// A state is that of one run.
type state struct {
	*dialect.Run
	globals, locals []datum
	// returned is what the last return statement gave.
	returned datum
	ports
	// found holds, for each look-up table, the rows that next has yet to give.
	found map[*eval.Table][]int
}

func parse(u *dialect.Unit) func(*dialect.Run) {
	u.Scan(lexicon, len(u.Text))
	p := &parser{
		Unit: u, tables: map[string]*dataType{}, functions: map[string][]*function{},
		scopes: []map[string]*variable{{}}, function: &function{},
	}
	p.declarePorts()
	var statements []statement
	for !p.AtEnd() {
		statements = append(statements, p.statement())
	}
	top, main := block(statements), p.main()
	if p.Mode != dialect.File {
		p.useRecord(p.portRecord(p.Peek(), inputPort)) // The answer shows every field.
	}
	return func(r *dialect.Run) {
		s := &state{Run: r, globals: make([]datum, p.globals), ports: newPorts(p.input, p.output, p.Reads)}
		if top(s); !s.Stopped() {
			main(s)
		}
		if !s.Stopped() {
			s.emit(p.Mode)
		}
	}
}

// hook finds a function that the component calls, and checks its declaration.
func (p *parser) hook(name string, result *dataType, params ...*dataType) *function {
	for _, f := range p.functions[name] {
		if f.result == result && slices.Equal(f.params, params) {
			return f
		}
	}
	if declared := p.functions[name]; declared != nil {
		wanted := function{at: declared[0].at, result: result, params: params}
		p.Errorf(wanted.at, "%s must be declared as function %s; %s", name, wanted.signature(), onlyReformat)
	}
	return nil
}

// main returns what runs after the statements outside functions.
func (p *parser) main() func(*state) {
	if p.value != nil {
		return func(s *state) { s.Give(s.exported(p.value.dataType, p.value.eval(s))) }
	}
	p.refuseOtherTemplates()
	transform := p.hook("transform", integerType)
	if transform == nil {
		if p.Mode != dialect.Prompt && p.functions["transform"] == nil {
			p.Errorf(p.Peek(), "the script has no function integer transform()%s", p.Hint("transform", maps.Keys(p.functions)))
		}
		return func(*state) {}
	}
	initialise, prepare := p.hook("init", booleanType), p.hook("preExecute", voidType)
	onError, getMessage := p.hook("transformOnError", integerType, stringType, stringType), p.hook("getMessage", stringType)
	p.refuseCarriedGlobals(transform, onError)
	return func(s *state) {
		if initialise != nil && !initialise.call(s, initialise.at, nil).IsTrue() {
			s.Failf(initialise.at, "it returned false")
		}
		if prepare != nil {
			prepare.call(s, prepare.at, nil)
		}
		if s.Stopped() {
			return
		}
		code, at := transform.call(s, transform.at, nil), transform.at
		if onError != nil {
			if fault := s.Recover(); fault != nil {
				s.Setting = dialect.NoField
				code, at = onError.call(s, onError.at, []datum{text(fault.Cause.Error()), text(fault.Message)}), onError.at
			}
		}
		s.conclude(at, code, getMessage)
	}
}

func (p *parser) refuseOtherTemplates() {
	isReformat := slices.ContainsFunc(p.functions["transform"], func(f *function) bool { return len(f.params) == 0 })
	for _, name := range slices.Sorted(maps.Keys(otherTemplates)) {
		for _, f := range p.functions[name] {
			// A Denormalizer is the one other component whose transform takes nothing.
			if !isReformat || name == "append" && len(f.params) == 0 {
				p.Refuse(f.at, "the "+otherTemplates[name]+" template, with its function "+name+",", onlyReformat)
			}
		}
	}
}

// conclude acts on what transform returned.
func (s *state) conclude(at *dialect.Token, code datum, getMessage *function) {
	switch n := code.int64(); {
	case s.Stopped():
	case code.isNull():
		s.Failf(at, "it returned null")
	case n == codeSkip:
		s.Stop(eval.ErrSkipRow)
	case n < codeSkip && getMessage != nil:
		s.Failf(at, "it returned the error code %d: %s", n, getMessage.call(s, getMessage.at, nil).String())
	case n < codeSkip:
		s.Failf(at, "it returned the error code %d", n)
	case n != 0 && n != codeAll:
		s.Failf(at, "it returned port %d, and there is only port 0", n)
	}
}
