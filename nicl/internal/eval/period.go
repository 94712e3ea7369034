package eval

import (
	"slices"

	"github.com/niclstream/niclstream/internal/period"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

// This file holds what depends on the record's start: which version of a
// register's scripts runs, and whether a code or a location is valid.

// Version is what a register is in one period.
type Version struct {
	period.Period
	Description   string
	Create, Check string
	List          string
}

// DatedScript is one version of a script, compiled.
type DatedScript struct {
	Script
	// ConvertsFirst says that it wants its cell converted, though another version gets it as text.
	ConvertsFirst bool
}

// DatedPlace is the type of a location in one period.
type DatedPlace struct {
	period.Period
	Type string
}

// Start returns the record's start, which is VOID if the frame has no register for it.
func (m *Machine) Start() (value.Value, error) {
	if m.program.Start < 0 {
		return value.Void, nil
	}
	return m.Read(m.program.Start)
}

// InForce returns the index of a register's version that is in force, or -1. It reports false while the start has no value.
func (m *Machine) InForce(i int) (version int, known bool) {
	start, state := value.Void, Done
	if m.program.Start >= 0 {
		start, state = m.Result(m.program.Start)
	}
	return m.Declaration(i).versionAt(start), state == Done
}

func (d *Declaration) versionAt(start value.Value) int {
	if start.Kind() != value.KindDate {
		return len(d.Versions) - 1
	}
	at := start.Time()
	for i := range d.Versions {
		if d.Versions[i].Contains(at) {
			return i
		}
	}
	return -1
}

// Dated returns the script that runs whichever of some versions is in force.
func Dated(versions []DatedScript) Script {
	return Script{Versions: versions, Eval: func(m *Machine, in value.Value) (value.Value, error) {
		script, in, err := m.choose(versions, in)
		if err != nil || script.Eval == nil {
			return in, err
		}
		return script.Eval(m, in)
	}}
}

var noScript Script

// choose returns the version of the running script that is in force, and the value that it begins with.
func (m *Machine) choose(versions []DatedScript, in value.Value) (*Script, value.Value, error) {
	start, err := m.Start()
	i := m.Declaration(m.current).versionAt(start)
	if err != nil || i < 0 {
		return &noScript, in, err
	}
	if versions[i].ConvertsFirst {
		if in, err = m.admit(m.current, in); err == nil {
			m.slots[m.current].value = in // The script may also read it by name.
		}
	}
	return &versions[i].Script, in, err
}

// A datedUse is a script's use of a code or a location that is valid only in some periods.
type datedUse struct {
	rule string
	// slot is the register whose script it is, and source the one that the value came from, or -1.
	slot, source int
	value        value.Value
	valid        period.Set
}

// RequireValid fails unless the record's start is blank or lies in the periods in which v is valid.
//
// The start may be made from the very register that is being created. So in a create
// script v passes for now, and is judged once all registers are created. The dates of
// codes and locations can thus fail a record, but never change a value.
func (c Call) RequireValid(v value.Value, valid period.Set) error {
	use := datedUse{rule: c.Site.Name, slot: c.current, source: c.Site.Args[0].Slot, value: v, valid: valid}
	if !c.checking {
		c.postponed = append(c.postponed, use)
		return nil
	}
	return c.judge(use)
}

func (m *Machine) judge(use datedUse) error {
	start, err := m.Start()
	if err != nil || start.Kind() != value.KindDate || use.valid.Contains(start.Time()) {
		return err
	}
	message := m.Introduce(use.source, use.value) + "; that is valid only " + use.valid.String() +
		", and " + m.Name(m.program.Start) + " is " + start.Describe()
	return &Fault{Rule: use.rule, Value: use.value, Message: message, Invalid: true}
}

// Postponed counts the uses of dated values that are still to be judged.
func (m *Machine) Postponed() int { return len(m.postponed) }

// TakeBack forgets those that the running script has added since there were so many.
func (m *Machine) TakeBack(since int) {
	if len(m.postponed) > since {
		others := slices.DeleteFunc(m.postponed[since:], func(use datedUse) bool { return use.slot == m.current })
		m.postponed = m.postponed[:since+len(others)]
	}
}

// judgePostponed comes between creation and the checks. A failure takes the place of its register's check.
func (m *Machine) judgePostponed() {
	for _, use := range m.postponed {
		s := &m.slots[use.slot]
		if s.create != Done || s.check != Pending {
			continue
		}
		m.current, m.checking, m.attempts = use.slot, false, 0
		if fault, failed := m.judge(use).(*Fault); failed && !m.Waive(fault) { //nolint:errorlint // judge wraps nothing
			s.check = Failed
			m.Failures = append(m.Failures, Report{Slot: use.slot, Fault: fault})
		}
	}
	m.postponed = nil
}

// Date makes a code valid only in some periods.
func (l *CodeList) Date(code string, valid period.Set) {
	if valid.IsAlways() {
		return
	}
	if l.Valid == nil {
		l.Valid = make([]period.Set, len(l.Codes))
	}
	l.Valid[l.Index(code)] = valid
}

// RequireCode is RequireValid for v, which stands for the code at position i of a list.
func (c Call) RequireCode(v value.Value, list *CodeList, i int) error {
	if list.Valid == nil || list.Valid[i] == nil {
		return nil
	}
	return c.RequireValid(v, list.Valid[i])
}

// CodesAt returns the codes that are valid at a record's start, which are all if that is blank.
func (l *CodeList) CodesAt(start value.Value) (codes []string) {
	if l.Valid == nil || start.Kind() != value.KindDate {
		return l.Codes
	}
	for i, code := range l.Codes {
		if l.Valid[i] == nil || l.Valid[i].Contains(start.Time()) {
			codes = append(codes, code)
		}
	}
	return codes
}

// HasOneList reports whether all versions of the register name the same list.
func (d *Declaration) HasOneList() bool {
	return !slices.ContainsFunc(d.Versions, func(v Version) bool { return v.List != d.Versions[0].List })
}
