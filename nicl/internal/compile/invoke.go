package compile

import (
	"github.com/niclstream/niclstream/nicl/internal/eval"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

// source is where an argument comes from.
type source uint8

const (
	fromIn source = iota
	fromConstant
	fromRegister
	fromEval
	// deferred arguments are left to the function, and hold the in-value meanwhile.
	deferred
)

// fetch is the plan for one argument.
type fetch struct {
	source source
	// convert is the type that a value from elsewhere than a constant needs.
	convert eval.Type
	// needed says that VOID keeps the function from running.
	needed   bool
	slot     int
	constant value.Value
	eval     eval.Expr
}

// plan is how the arguments of a call get onto the machine's stack.
type plan struct {
	fetches []fetch
	// steps is the price of the call and its constants.
	steps int
	// sparesShared leaves it to a sharedCall to charge for reading a shared list.
	sparesShared bool
}

func newPlan(site *eval.Site) plan {
	p := plan{fetches: make([]fetch, len(site.Args)), steps: 1}
	for i, arg := range site.Args {
		param := site.Func.Param(i)
		f := fetch{source: fromEval, convert: param.Type, needed: param.Type != eval.Any && !param.Blank, slot: arg.Slot, eval: arg.Eval}
		switch {
		case param.Mode != eval.Eager:
			f = fetch{source: deferred}
		case arg.Constant:
			f.source, f.constant = fromConstant, arg.Value
			p.steps = min(p.steps+workOf(arg.Value), eval.MaxSteps+1)
		case arg.Implied:
			f.source = fromIn
		case arg.Slot != noSlot:
			f.source = fromRegister
		}
		p.fetches[i] = f
	}
	return p
}

// push evaluates the arguments. Missing says that one is blank where the function wants a value,
// and spared that one is a shared list that was not charged for.
func (p *plan) push(m *eval.Machine, in value.Value) (missing, spared bool, err error) {
	steps := p.steps
	for i := range p.fetches {
		f, v := &p.fetches[i], in
		switch f.source {
		case fromConstant:
			v = f.constant
		case fromRegister:
			v, err = m.Read(f.slot)
		case fromEval:
			v, err = f.eval(m, in)
		case fromIn, deferred:
		}
		if err == nil && f.source != fromConstant && f.source != deferred {
			if p.sparesShared && v.Shared() != nil {
				spared = true
			} else {
				steps = min(steps+workOf(v), eval.MaxSteps+1)
			}
			if f.convert != eval.Any {
				v, err = f.convert.Convert(v)
			}
		}
		if err != nil {
			return false, false, err
		}
		missing = missing || f.needed && v.IsVoid()
		m.Stack = append(m.Stack, v)
	}
	return missing, spared, m.Spend(steps)
}

// invoke makes the code of a call of a function that gives a value. shared may be nil.
func invoke(site *eval.Site, run eval.Run, shared *sharedCall) code {
	arguments := newPlan(site)
	arguments.sparesShared = shared != nil
	return code{eval: func(m *eval.Machine, in value.Value) (result value.Value, err error) {
		base, subject := len(m.Stack), in
		missing, spared, err := arguments.push(m, in)
		if err == nil && !missing {
			args := m.Stack[base:len(m.Stack):len(m.Stack)]
			if len(args) > 0 {
				subject = args[0]
			}
			if call := (eval.Call{Machine: m, Args: args, Site: site}); spared {
				result, err = shared.call(call)
			} else {
				result, err = run(call)
			}
		}
		m.Stack = m.Stack[:base]
		if err == nil && value.Unchanged(result, subject) {
			return result, nil
		}
		return made(m, site.Name, subject, result, err)
	}}
}
