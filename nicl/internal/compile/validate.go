package compile

import (
	"github.com/niclstream/niclstream/nicl/internal/eval"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

// validation is one call of a validator.
type validation struct {
	eval.Validator
	site      *eval.Site
	arguments plan
	// limits holds the arguments if all are constant but the first, which is @.
	limits []value.Value
}

func validate(site *eval.Site, validator *eval.Validator) code {
	v := &validation{Validator: *validator, site: site, arguments: newPlan(site), limits: constantLimits(site)}
	c := code{validator: true, eval: v.pass, cond: v.holds}
	if v.limits != nil && !site.Scope().NoShortcuts {
		c.eval, c.keepsVoid = v.passQuickly(), !v.Whole
	}
	return c
}

func constantLimits(site *eval.Site) []value.Value {
	const mostWeight = 4096
	if !site.Args[0].Implied || site.Func.Params[0].Type != eval.Any {
		return nil
	}
	limits, weight := make([]value.Value, len(site.Args)), 0
	for i := 1; i < len(limits); i++ {
		limit, ok := site.Constant(i)
		if weight += value.ItemWeight + limit.Weight(); !ok || weight > mostWeight || site.Func.Param(i).Mode != eval.Eager {
			return nil
		}
		limits[i] = limit
	}
	return limits
}

// passQuickly is pass for the common case: a blank, or a single value that is valid.
func (v *validation) passQuickly() eval.Expr {
	test, whole, limits, site := v.Test, v.Whole, v.limits, v.site
	return func(m *eval.Machine, in value.Value) (value.Value, error) {
		switch {
		case in.IsCollection():
			return v.pass(m, in)
		case !whole && in.IsBlank():
			return in, nil
		}
		call := eval.Call{Machine: m, Args: limits, Site: site}
		ok, err := false, m.Spend(in.Weight()/eval.BytesPerStep)
		if err == nil {
			ok, err = test(call, in)
		}
		if ok && err == nil {
			return in, nil
		}
		if err = v.refuse(call, in, err); m.Waive(err) {
			return in, nil
		}
		return value.Void, err
	}
}

func (v *validation) refuse(call eval.Call, culprit value.Value, err error) error {
	if err != nil {
		return call.Fail(v.site.Name, culprit, err)
	}
	return call.Reject(v.site.Name, v.site.Args[0].Slot, culprit, v.Expect(call, culprit))
}

// start evaluates the arguments. With missing set, a limit is blank and so anything passes.
func (v *validation) start(m *eval.Machine, in value.Value) (call eval.Call, subject value.Value, missing bool, err error) {
	base := len(m.Stack)
	if missing, _, err = v.arguments.push(m, in); err != nil {
		return eval.Call{Machine: m}, in, false, err
	}
	args := m.Stack[base:len(m.Stack):len(m.Stack)]
	return eval.Call{Machine: m, Args: args, Site: v.site}, args[0], missing, nil
}

func (v *validation) pass(m *eval.Machine, in value.Value) (value.Value, error) {
	base := len(m.Stack)
	call, subject, missing, err := v.start(m, in)
	culprit, ok := subject, missing
	tested := err == nil && !missing
	if tested {
		culprit, ok, err = v.firstInvalid(call, subject)
	}
	switch {
	case ok && err == nil:
	case tested && m.MayWaive() && eval.Recoverable(err):
		err = v.firstUnwaived(call, subject)
	default:
		if err = v.refuse(call, culprit, err); m.Waive(err) {
			err = nil
		}
	}
	m.Stack = m.Stack[:base]
	return subject, err
}

// firstUnwaived returns the first failure that is not waived. A waiver of one element
// of a list excuses no other.
func (v *validation) firstUnwaived(call eval.Call, subject value.Value) error {
	if !v.Whole && subject.IsSequence() {
		for _, item := range subject.Items() {
			if err := v.firstUnwaived(call, item); err != nil {
				return err
			}
		}
		return call.Spend(len(subject.Items()))
	}
	culprit, ok, err := v.firstInvalid(call, subject)
	if ok && err == nil {
		return nil
	}
	if err = v.refuse(call, culprit, err); call.Waive(err) {
		return nil
	}
	return err
}

func (v *validation) holds(m *eval.Machine, in value.Value) (bool, error) {
	base := len(m.Stack)
	call, subject, ok, err := v.start(m, in)
	switch {
	case err != nil:
	case !v.Whole && subject.IsBlank():
		ok = false
	case !ok:
		postponed := m.Postponed()
		_, ok, err = v.firstInvalid(call, subject)
		m.TakeBack(postponed) // A condition fails nothing.
		err = unlessInvalid(err)
	}
	m.Stack = m.Stack[:base]
	if err != nil {
		return false, m.Fail(v.site.Name, subject, err)
	}
	return ok, nil
}

func (v *validation) firstInvalid(call eval.Call, subject value.Value) (culprit value.Value, ok bool, err error) {
	switch {
	case !v.Whole && subject.IsBlank():
		return subject, true, nil
	case v.Whole || !subject.IsSequence():
		ok, err = v.Test(call, subject)
		return subject, ok, err
	}
	limitSteps := 0
	for _, limit := range call.Args[1:] {
		limitSteps += 1 + workOf(limit)
	}
	for _, item := range subject.Items() {
		if err := call.Spend(limitSteps); err != nil {
			return item, false, err
		}
		if culprit, ok, err := v.firstInvalid(call, item); !ok || err != nil {
			return culprit, ok, err
		}
	}
	return subject, true, nil
}
