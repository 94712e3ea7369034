package eval

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"strings"
	"unsafe"

	"github.com/niclstream/niclstream/internal/spell"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

// State is how far a register's create script, or its check, has come.
type State uint8

// The states.
const (
	Pending State = iota
	Done
	Failed
	Unavailable
	running
)

type slot struct {
	value   value.Value
	create  State
	check   State
	present bool
	plain   bool // its cell is not in the record's spelling
}

// Report is a failure or a warning of one register.
type Report struct {
	Slot  int
	Check bool
	Fault *Fault
}

// Traced is the result of one step.
type Traced struct {
	Slot   int
	Check  bool
	Source string
	Value  value.Value
	Err    error
}

// activation is what belongs to the running script.
type activation struct {
	Budget
	current  int
	checking bool
	random   *rand.Rand
	// attempts counts those that have begun and not ended.
	attempts int
}

// Machine evaluates one record at a time.
type Machine struct {
	activation
	Host Host
	// Locals holds bound and assigned names; Stack holds the arguments of the calls in progress.
	Locals, Stack []value.Value
	// Zones outlives a record. It saves work and changes no result.
	Zones value.ZoneMemo
	// Trace, if set, hears of every step.
	Trace func(Traced)

	// Excuses, if set, tells which failures are waived.
	Excuses func(slot int, rule, value string) bool

	Failures, Warnings, Waived []Report
	Skipped                    bool

	// Spent is the cost of the scripts that have finished. If Allowed is not 0, the
	// machine is Exhausted past so many steps, or when it holds MaxBytes, and starts no more scripts.
	Spent     Cost
	Allowed   int64
	Exhausted bool
	held      int64 // what finished scripts made and left behind

	// postponed holds the dated codes and locations that create scripts have passed for now.
	postponed []datedUse

	place   place
	scratch []byte
	program *Program
	cells   []string // as typed, if the program keeps them
	slots   []slot
	blank   []slot // slots as they are before a record
}

// NewMachine makes a machine for a program.
func NewMachine(p *Program) *Machine {
	m := &Machine{program: p, Locals: make([]value.Value, p.Locals), blank: make([]slot, len(p.Registers))}
	for i := range p.Registers {
		if p.Registers[i].Create.Eval == nil {
			m.blank[i].create = Done
		}
	}
	m.slots = append(m.slots, m.blank...)
	if p.KeepsCells {
		m.cells = make([]string, len(p.Registers))
	}
	return m
}

// Reset forgets the record.
func (m *Machine) Reset() {
	copy(m.slots, m.blank)
	clear(m.cells)
	clear(m.Locals)
	clear(m.Failures)
	clear(m.Warnings)
	m.Excuses, m.Waived = nil, nil
	m.Failures, m.Warnings, m.Stack = m.Failures[:0], m.Warnings[:0], m.Stack[:0]
	m.Host, m.Trace, m.Skipped, m.postponed = nil, nil, false, nil
	m.Spent, m.Allowed, m.Exhausted, m.held = Cost{}, 0, false, 0
}

// Set gives a register its initial value, converted to its type, and marks its column present.
func (m *Machine) Set(i int, v value.Value) {
	s, t := &m.slots[i], m.program.Registers[i].Type
	s.present = true
	if m.cells != nil {
		m.cells[i] = v.String()
		if m.program.Registers[i].ConvertsLate && !v.IsBlank() {
			s.value = v
			return
		}
	}
	// Most cells are already what their register holds.
	if k := v.Kind(); t == value.TypeString && k == value.KindText && v.IsPlainlyFilled() ||
		t == value.TypeDateTime && k == value.KindDate && !v.IsDay() || t == value.TypeReal && k == value.KindNumber || k == value.KindVoid {
		s.value = v
		return
	}
	if t == value.TypeDateTime && v.Kind() == value.KindText {
		if date, err := value.ParseDate(v.String()); err == nil {
			s.value = date
			return
		}
	}
	converted, err := t.Convert(v)
	if err != nil {
		s.value = v
		m.Refuse(i, m.typeFault(i, err))
		return
	}
	s.value = converted
}

func (m *Machine) typeFault(i int, err error) *Fault {
	mismatch, _ := errors.AsType[*value.Mismatch](err)
	return m.Reject(RuleDataType, i, mismatch.Value, "be "+mismatch.Wanted)
}

// Refuse fails the creation of a register.
func (m *Machine) Refuse(i int, f *Fault) {
	m.slots[i].create, m.slots[i].present = Failed, true
	m.Failures = append(m.Failures, Report{Slot: i, Fault: f})
}

// Omit leaves out a register's create script.
func (m *Machine) Omit(i int) {
	if s := &m.slots[i]; s.create == Pending {
		s.create = Done
	}
}

// Result returns a register's value, if it has been created, and the state of its creation.
func (m *Machine) Result(i int) (value.Value, State) {
	switch s := &m.slots[i]; s.create {
	case Done:
		return s.value, Done
	case running:
		return value.Void, Pending
	default:
		return value.Void, s.create
	}
}

// Slot is the register whose script is running.
func (m *Machine) Slot() int { return m.current }

// Field is that register's name.
func (m *Machine) Field() string { return m.Name(m.current) }

// Name is the name of a register.
func (m *Machine) Name(i int) string { return m.program.Registers[i].Name }

// Registers counts the registers of the frame.
func (m *Machine) Registers() int { return len(m.slots) }

// HasColumn reports whether the input has a column for a register.
func (m *Machine) HasColumn(i int) bool { return m.slots[i].present }

// Own returns the running register's value: the initial one in its create script.
func (m *Machine) Own() value.Value { return m.slots[m.current].value }

// Read returns the created value of a register.
func (m *Machine) Read(i int) (value.Value, error) {
	if s := &m.slots[i]; s.create == Done {
		return s.value, nil
	}
	return m.readUncreated(i)
}

func (m *Machine) readUncreated(i int) (value.Value, error) {
	s := &m.slots[i]
	if s.create == Pending {
		m.nested(func() { m.createWithReads(i) })
	}
	if s.create == Done || i == m.current && s.create == running {
		return s.value, nil
	}
	return value.Void, ErrUnavailable
}

// Visible reports whether the running script may read a register by a computed
// name. A create script may not read another that does so too, which rules out cycles.
func (m *Machine) Visible(i int) bool {
	return m.checking || i == m.current || !m.program.Registers[i].Open
}

// Named finds a register by a name that was computed.
func (m *Machine) Named(name string) (int, error) {
	if i, ok := m.program.Slots[name]; ok {
		return i, nil
	}
	return 0, fmt.Errorf("there is no field %s%s", value.Text(name).Describe(), spell.Hint(name, maps.Keys(m.program.Slots)))
}

// Declaration is a register as its worksheet declares it.
func (m *Machine) Declaration(i int) *Declaration { return &m.program.Registers[i].Declaration }

// ReadNamed is Read for a name that was computed.
func (m *Machine) ReadNamed(name string) (value.Value, error) {
	i, err := m.Named(name)
	switch {
	case err != nil:
		return value.Void, err
	case !m.Visible(i):
		return value.Void, fmt.Errorf("%s cannot be read by a computed name, because it depends on a field that is created that way", name)
	}
	return m.Read(i)
}

// AwaitCheck runs a register's check now, for the names that it assigns.
func (m *Machine) AwaitCheck(i int) error {
	if m.slots[i].check == Pending {
		m.nested(func() { m.check(i) })
	}
	if m.slots[i].check != Done {
		return ErrUnavailable
	}
	return nil
}

// nested runs other scripts in the middle of one.
func (m *Machine) nested(run func()) {
	outer := m.activation
	run()
	m.activation = outer
}

// Glance returns the text of v without allocating. It is good only until the next Glance.
func (m *Machine) Glance(v value.Value) string {
	if v.Kind() == value.KindText {
		return v.String()
	}
	return m.format(v)
}

func (m *Machine) format(v value.Value) string {
	m.scratch = v.AppendText(m.scratch[:0])
	return unsafe.String(unsafe.SliceData(m.scratch), len(m.scratch))
}

// Warn adds a warning about v to the outcome.
func (m *Machine) Warn(rule string, v value.Value, message string) error {
	m.Warnings = append(m.Warnings, Report{Slot: m.current, Check: m.checking, Fault: &Fault{Rule: rule, Value: v, Message: message}})
	// The price keeps a loop to a thousand warnings. It is no work, so the row does not pay it.
	const price = MaxSteps / 1000
	m.Spent.Steps -= price - 1
	return m.Spend(price)
}

// Random returns a generator seeded from the record's identity and the running script.
func (m *Machine) Random() *rand.Rand {
	if m.random == nil {
		seed := sha256.Sum256([]byte(strings.Join([]string{m.Host.Identity(), m.Field(), fmt.Sprint(m.checking)}, "\x00")))
		m.random = rand.New(rand.NewChaCha8(seed))
	}
	return m.random
}
