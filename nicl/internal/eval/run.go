package eval

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/niclstream/niclstream/nicl/internal/value"
)

// Create creates the given registers and those that they read.
func (m *Machine) Create(slots []int) {
	for !m.guarded(func() {
		for _, i := range slots {
			m.createWithReads(i)
		}
	}) {
		continue
	}
}

// Run creates the registers that are still pending, then runs the checks.
func (m *Machine) Run() {
	for !m.guarded(m.runPending) {
		continue
	}
	if len(m.Failures) > 0 {
		m.dropEchoes()
		slices.SortStableFunc(m.Failures, compareReports)
	}
	if len(m.Warnings) > 1 {
		slices.SortStableFunc(m.Warnings, compareReports)
	}
	if len(m.Waived) > 1 {
		slices.SortStableFunc(m.Waived, compareReports)
	}
}

func (m *Machine) runPending() {
	slots, registers, hurry := m.slots, m.program.Registers, m.Trace == nil
	for _, i := range m.program.CreateOrder {
		switch s := &slots[i]; {
		case s.create != Pending:
		case s.value.IsVoid() && registers[i].Create.KeepsVoid && hurry:
			s.create = Done
		default:
			m.create(i)
		}
	}
	if m.postponed != nil {
		m.judgePostponed()
	}
	for _, i := range m.program.CheckOrder {
		switch s := &slots[i]; {
		case s.check != Pending:
		case s.value.IsVoid() && registers[i].Check.KeepsVoid && hurry && s.create == Done:
			s.check = Done
		default:
			m.check(i)
		}
	}
}

// guarded is the one boundary at which a panic stops. It fails the script that
// was running and reports false, so that the caller goes on with the rest.
func (m *Machine) guarded(run func()) (finished bool) {
	defer func() {
		if !finished {
			m.abandon(recover())
		}
	}()
	run()
	return true
}

func (m *Machine) abandon(panicked any) {
	if !slices.ContainsFunc(m.slots, func(s slot) bool { return s.create == running || s.check == running }) {
		panic(panicked) // the caller's mistake, such as a slot that the frame lacks
	}
	m.Stack = m.Stack[:0]
	for i := range m.slots {
		if s := &m.slots[i]; s.create == running {
			s.create = Failed
		} else if s.check == running {
			s.check = Failed
		}
	}
	message := fmt.Sprintf("%s could not be evaluated because of a bug in the engine, not in the data: %v", m.Field(), panicked)
	m.Failures = append(m.Failures, Report{Slot: m.current, Check: m.checking, Fault: &Fault{Rule: RuleInternal, Message: message}})
}

func (m *Machine) createWithReads(i int) {
	if m.slots[i].create != Pending {
		return
	}
	for _, read := range m.program.Registers[i].Reads {
		m.createWithReads(read)
	}
	if m.slots[i].create == Pending {
		m.create(i)
	}
}

func (m *Machine) create(i int) {
	s, r := &m.slots[i], &m.program.Registers[i]
	if m.Exhausted {
		s.create = Unavailable
		return
	}
	s.create = running
	v, err := m.begin(i, false, &r.Create)(m, s.value)
	m.finish(v)
	if err == nil {
		if value.Unchanged(v, s.value) && !r.ConvertsLate {
			s.create = Done
			return
		}
		v, err = m.admit(i, v)
	}
	if err != nil {
		s.create = m.report(err)
		return
	}
	s.value, s.create = v, Done
}

// admit converts what a create script made to the register's type.
func (m *Machine) admit(i int, v value.Value) (value.Value, error) {
	t := m.program.Registers[i].Type
	if t == value.TypeDateTime && v.Kind() == value.KindDate && !v.IsDay() ||
		t == value.TypeString && v.Kind() == value.KindText && v.IsPlainlyFilled() && value.IsPlainASCII(v.String()) {
		return v, nil
	}
	v, err := m.respell(i, v)
	if err != nil {
		return value.Void, err
	}
	converted, err := t.Convert(v)
	if err != nil {
		return value.Void, m.typeFault(i, err)
	}
	if converted.IsSequence() && m.program.Registers[i].Single && !m.slots[i].value.IsSequence() {
		return value.Void, m.Reject(RuleDataType, i, converted, "be a single value, unless the create script ends in [LIST]")
	}
	if t != value.Untyped && !storable(converted) {
		return value.Void, m.Reject(RuleDataType, i, converted, "be UTF-8 text without a NUL character")
	}
	return converted, nil
}

func storable(v value.Value) bool {
	if v.Kind() == value.KindText {
		return utf8.ValidString(v.String()) && strings.IndexByte(v.String(), 0) < 0
	}
	return !slices.ContainsFunc(v.Items(), func(item value.Value) bool { return !storable(item) })
}

func (m *Machine) check(i int) {
	s := &m.slots[i]
	if s.create != Done || m.Exhausted {
		s.check = Unavailable
		return
	}
	s.check = running
	_, err := m.begin(i, true, &m.program.Registers[i].Check)(m, s.value)
	m.finish(value.Void)
	if err != nil {
		s.check = m.report(err)
		return
	}
	s.check = Done
}

// begin starts a script, and returns what evaluates it. It is small enough to be inlined.
func (m *Machine) begin(i int, checking bool, script *Script) Expr {
	m.Budget, m.current, m.checking, m.attempts = Budget{}, i, checking, 0
	if m.random != nil {
		m.random = nil
	}
	if m.Trace != nil {
		return traced
	}
	return script.Eval
}

// traced evaluates the running script step by step.
func traced(m *Machine, v value.Value) (_ value.Value, err error) {
	i, checking := m.current, m.checking
	script := &m.program.Registers[i].Create
	if checking {
		script = &m.program.Registers[i].Check
	}
	if script.Versions != nil {
		if script, v, err = m.choose(script.Versions, v); err != nil {
			return v, err
		}
	}
	for _, step := range script.Steps {
		v, err = step.Eval(m, v)
		m.Trace(Traced{Slot: i, Check: checking, Source: step.Source, Value: v, Err: err})
		if err != nil {
			break
		}
	}
	return v, err
}

// report records why the running script ended early, and returns its state.
func (m *Machine) report(err error) State {
	switch {
	case errors.Is(err, ErrSkipRow):
		m.Skipped = true
		return Unavailable
	case errors.Is(err, ErrUnavailable):
		m.Warnings = slices.DeleteFunc(m.Warnings, func(w Report) bool { return w.Slot == m.current && w.Check == m.checking })
		return Unavailable
	}
	// Every function and operator names its failure, so a bare error is a bug.
	fault, _ := errors.AsType[*Fault](m.Fail(RuleInternal, value.Void, err))
	// The failure keeps its value, and will write it out.
	m.Spent.Steps += int64(fault.Value.Weight() / BytesPerStep)
	m.held += min(m.bytes, int64(fault.Value.Weight()), MaxBytes/2)
	m.Failures = append(m.Failures, Report{Slot: m.current, Check: m.checking, Fault: fault})
	return Failed
}

func (m *Machine) dropEchoes() {
	m.Failures = slices.DeleteFunc(m.Failures, func(r Report) bool {
		return r.Fault.Echo != 0 && m.slots[r.Fault.Echo-1].check == Failed
	})
}

func compareReports(a, b Report) int {
	switch {
	case a.Check == b.Check:
		return cmp.Compare(a.Slot, b.Slot)
	case a.Check:
		return 1
	}
	return -1
}

// Protect evaluates a constant expression for the compiler, turning a panic into an error.
func (m *Machine) Protect(expr Expr) (v value.Value, err error) {
	defer func() {
		if panicked := recover(); panicked != nil {
			err = fmt.Errorf("a bug in the engine: %v", panicked)
		}
	}()
	return expr(m, value.Void)
}
