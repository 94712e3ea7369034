package ctl

import (
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/niclstream/niclstream/nicl/internal/dialect"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

// A builtin is one overload of a function of CTL's library.
//
// Its signature is as in the manual, with a few more words for types. T is any type, the same
// throughout, and K the key of a map; numeric, record and any stand for each of their kind.
// After a parameter, ? lets it be null, ! says that the function changes it, and ... repeats it.
type builtin struct {
	signature string
	prepare   preparer
}

// A preparer makes what works out one call in a script.
type preparer func(site *site) func(call) datum

// A site is one call in a script, while it is compiled.
type site struct {
	*parser
	at   *dialect.Token
	args []expr
}

// A call is one evaluation of a builtin.
type call struct {
	*state
	at   *dialect.Token
	args []datum
	// types holds the arguments as they were compiled.
	types []expr
}

func (c call) text(i int) string { return c.args[i].String() }

func (c call) apply(f dialect.Function, args ...value.Value) datum {
	return scalar(c.Call(c.at, f, args...))
}

func (c call) failf(format string, args ...any) datum {
	c.Failf(c.at, format, args...)
	return null
}

// made pays for a text that the function has made.
func (c call) made(s string) datum {
	if !c.Allocate(c.at, 0, len(s)) {
		return null
	}
	return text(s)
}

func plain(run func(call) datum) preparer { return func(*site) func(call) datum { return run } }

// library prepares a function of Nicl's for some arguments, so that a literal pattern is compiled, and checked, once.
func (s *site) library(name string, args ...expr) dialect.Function {
	known := make([]value.Value, len(args))
	for i, arg := range args {
		known[i] = arg.known.Value
	}
	f, err := dialect.Prepare(name, known...)
	if err != nil {
		s.Errorf(s.at, "%s: %v", s.at.Text, err)
	}
	return f
}

// same is for a function that means what one of Nicl's does, given some words after its arguments.
func same(name string, words ...string) preparer {
	return func(s *site) func(call) datum {
		args := slices.Clone(s.args)
		for _, word := range words {
			args = append(args, constant(s.at, stringType, text(word)))
		}
		f := s.library(name, args...)
		return func(c call) datum {
			values := make([]value.Value, len(c.args))
			for i, arg := range c.args {
				values[i] = arg.Value
			}
			return c.apply(f, values...)
		}
	}
}

// then works further on the result of a function.
func (prepare preparer) then(finish func(c call, result datum) datum) preparer {
	return func(s *site) func(call) datum {
		run := prepare(s)
		return func(c call) datum {
			if result := run(c); !c.Stopped() {
				return finish(c, result)
			}
			return null
		}
	}
}

// An overload is a builtin with its signature taken apart.
type overload struct {
	builtin
	result string
	params []string
}

func newOverload(b builtin) (name string, o *overload) {
	head, params, _ := strings.Cut(strings.TrimSuffix(b.signature, ")"), "(")
	o = &overload{builtin: b}
	o.result, name, _ = strings.Cut(head, " ")
	if params != "" {
		o.params = strings.Split(params, ", ")
	}
	return name, o
}

var builtins = sync.OnceValue(func() map[string][]*overload {
	byName := map[string][]*overload{}
	for _, b := range slices.Concat(conversionFunctions(), dateFunctions(), numberFunctions(), stringFunctions(), containerFunctions(), recordFunctions(), otherFunctions()) {
		name, o := newOverload(b)
		byName[name] = append(byName[name], o)
	}
	return byName
})

var markers = strings.NewReplacer("?", "", "!", "")

func (o *overload) String() string {
	return strings.ReplaceAll(markers.Replace(o.signature), "K,T", "K, T")
}

func signatures() map[string][]string {
	all := map[string][]string{}
	for name, overloads := range builtins() {
		for _, o := range overloads {
			all[name] = append(all[name], o.String())
		}
	}
	return all
}

func (o *overload) param(i int) string { return o.params[min(i, len(o.params)-1)] }

// resultFor returns the type of a call with some arguments, or nil if they do not fit.
func (o *overload) resultFor(args []expr) *dataType {
	if len(args) != len(o.params) && (len(args) < len(o.params) || !strings.HasSuffix(o.signature, "...)")) {
		return nil
	}
	generic := map[string]*dataType{"T": nullType, "K": nullType, "numeric": integerType}
	for i, arg := range args {
		if !fits(strings.TrimRight(o.param(i), "?!."), arg.dataType, generic) {
			return nil
		}
	}
	// A container that is changed keeps its type, so what is put into it must fit.
	if len(args) > 0 && strings.HasSuffix(o.params[0], "]!") && args[0].element != nil && args[0].element != nullType && !args[0].element.accepts(generic["T"]) {
		return nil
	}
	return named(o.result, generic)
}

func named(word string, generic map[string]*dataType) *dataType {
	switch element, isList := strings.CutSuffix(word, "[]"); {
	case isList:
		return listOf(named(element, generic))
	case word == "map[K,T]":
		return mapOf(generic["K"], generic["T"])
	case generic[word] != nil:
		return generic[word]
	}
	return namedTypes[word]
}

// fits reports whether an argument's type fits a word of a signature, and widens the generic types to hold it.
func fits(word string, t *dataType, generic map[string]*dataType) bool {
	switch element, isList := strings.CutSuffix(word, "[]"); {
	case isList:
		return t.isList() && fits(element, t.element, generic)
	case word == "map[K,T]":
		return t.isMap() && fits("K", t.key, generic) && fits("T", t.element, generic)
	case word == "any":
		return t != voidType
	case word == "record":
		return t.isRecord()
	case word == "unit" || word == "level":
		return t.name == word
	case generic[word] != nil:
		generic[word] = common(generic[word], t)
		return generic[word] != nil
	}
	return namedTypes[word].accepts(t)
}

func (p *parser) arguments() (args []expr) {
	p.List(p.Expect("("), ")", func() { args = append(args, p.expression()) })
	return args
}

// call parses the arguments of a function, after those that stood before a dot.
func (p *parser) call(at *dialect.Token, args ...expr) expr {
	name, before := at.Text, p.flow
	if name == "sleep" && p.functions[name] == nil {
		p.Refuse(at, "sleep", "evaluation never waits")
	}
	if name == "getFieldLabel" {
		p.Scope.Reach.Descriptions = true
	}
	args = append(args, p.arguments()...)
	if slices.ContainsFunc(args, func(arg expr) bool { return arg.dataType == unknownType }) {
		return constant(at, unknownType, null)
	}
	if f := p.overloadOf(name, args); f != nil {
		return p.userCall(at, f, args)
	}
	if name == "iif" && len(args) == 3 {
		p.flow = before // Only one of the alternatives is evaluated.
		return p.choice(at, args[0], args[1], args[2])
	}
	var known []string
	for _, f := range p.functions[name] {
		known = append(known, f.signature())
	}
	for _, o := range builtins()[name] {
		if o.resultFor(args) != nil {
			return p.builtin(at, o, args)
		}
		known = append(known, o.String())
	}
	if known == nil {
		return p.errorf(at, "unknown function %s%s", name, p.functionHint(name))
	}
	return p.errorf(at, "%s cannot take (%s); it is %s", name, describeTypes(args), strings.Join(known, ", or "))
}

func (p *parser) functionHint(name string) string {
	for i := 0; p.Ahead(i).Kind != dialect.End && len(p.Problems) < 10; i++ {
		if p.Ahead(i).Text == name && p.Ahead(i-2).Text == "function" {
			return "; a function must be declared before its use"
		}
	}
	return p.Hint(name, maps.Keys(p.functions), maps.Keys(builtins()))
}

// overloadOf finds the script's function that takes the arguments with the least widening.
func (p *parser) overloadOf(name string, args []expr) (best *function) {
	for _, f := range p.functions[name] {
		takes := slices.EqualFunc(f.params, args, func(param *dataType, arg expr) bool { return param.accepts(arg.dataType) })
		if takes && (best == nil || slices.EqualFunc(best.params, f.params, (*dataType).accepts)) {
			best = f
		}
	}
	return best
}

func evaluateAll(s *state, args []expr) []datum {
	values := make([]datum, len(args))
	for i, arg := range args {
		values[i] = arg.eval(s)
	}
	return values
}

// userCall passes containers by reference.
func (p *parser) userCall(at *dialect.Token, f *function, args []expr) expr {
	for i, arg := range args {
		p.useRecord(arg)
		switch {
		case !arg.isMutable():
		case arg.name != f.params[i].name || arg.port == inputPort || arg.port == eitherPort:
			args[i] = p.stored(arg, f.params[i])
		case f.changesArguments || f == p.function:
			p.change(arg)
		}
	}
	p.noteCall(f)
	return expr{dataType: f.result, at: at, fresh: true, eval: func(s *state) datum { return f.call(s, at, evaluateAll(s, args)) }}
}

func (p *parser) builtin(at *dialect.Token, o *overload, args []expr) expr {
	result := o.resultFor(args)
	if result == nil {
		return constant(at, unknownType, null) // An argument has an error.
	}
	e, nullable := expr{dataType: result, at: at}, make([]bool, len(args))
	for i, arg := range args {
		nullable[i] = strings.Contains(o.param(i), "?")
		switch param := o.param(i); {
		case param == "record!":
			args[i] = p.changed(arg)
		case strings.HasSuffix(param, "!"):
			p.change(arg)
			e.root, e.port, e.slot = arg.root, arg.port, arg.slot
			if arg.whole && result.name == arg.name {
				e.returned = arg.root
			}
		case param != "record": // Functions of records note the fields that they use.
			p.useRecord(arg)
		}
	}
	run := o.prepare(&site{p, at, args})
	e.eval = func(s *state) datum {
		values := evaluateAll(s, args)
		for i, d := range values {
			if d.isNull() && !nullable[i] {
				s.Failf(at, "argument %d is null", i+1)
			}
			s.Reading(at, d.Value, value.Void)
		}
		if !s.Pay(at, 2) {
			return null
		}
		d := run(call{s, at, values, args})
		if d.IsCollection() && result.isList() {
			return s.imported(at, result, d.Value)
		}
		return d
	}
	return e
}
