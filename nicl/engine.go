package nicl

import (
	"errors"

	"github.com/niclstream/niclstream/nicl/internal/eval"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

// Engine evaluates one record of a frame at a time: set each initial value at
// most once, call Run, read the results, then Reset or Release. It is not safe for concurrent use.
type Engine struct {
	frame   *Frame
	machine *eval.Machine
	host    hostAdapter
}

// Engine takes an engine from the frame's pool, with every register VOID and no column present.
func (f *Frame) Engine() *Engine {
	if e, ok := f.engines.Get().(*Engine); ok {
		return e
	}
	return &Engine{frame: f, machine: eval.NewMachine(f.program)}
}

// Reset readies the engine for another record.
func (e *Engine) Reset() {
	e.machine.Reset()
	e.host.Host = nil
}

// Release returns the engine to its pool. The values and failures that it gave stay valid.
func (e *Engine) Release() {
	e.Reset()
	e.frame.engines.Put(e)
}

// SetText sets a register's initial value to a trimmed cell read as its type,
// and marks its column present, even if the cell is empty. A cell that cannot
// be read fails with rule dataType.
func (e *Engine) SetText(slot int, cell string) { e.machine.Set(slot, cellValue(cell)) }

// Set is SetText for a value, which is converted to the register's type.
func (e *Engine) Set(slot int, v Value) { e.machine.Set(slot, value.Value(v)) }

// SetCell gives CELL the text that was typed, if the caller has changed it for
// SetText. It is called after SetText.
func (e *Engine) SetCell(slot int, cell string) { e.machine.SetCell(slot, cell) }

// MarkPlain says that a register's cell is in the language's own spelling, as a JSON
// number is, so that no [CellReader] is asked to read it in the record's.
func (e *Engine) MarkPlain(slot int) { e.machine.MarkPlain(slot) }

// Refuse takes the place of SetText for a cell that the caller could not read.
// The register fails under the given rule, with the given message.
func (e *Engine) Refuse(slot int, rule, cell, message string) {
	e.machine.Refuse(slot, &eval.Fault{Rule: rule, Value: value.Text(cell), Message: message})
}

// Omit leaves out a register's create script, so that its initial value is its created one.
//
// Deprecated: Omit only saves the time of a script whose value nobody reads.
// To run some scripts and not others, use [Engine.Create].
func (e *Engine) Omit(slot int) { e.machine.Omit(slot) }

// Create creates only the given registers and those that they read. A later
// Create or Run does not redo them. A nil host is an EmptyHost.
func (e *Engine) Create(host Host, slots ...int) {
	e.attach(host)
	e.machine.Create(slots)
}

// Run creates the remaining registers and runs every check. A nil host is an EmptyHost.
func (e *Engine) Run(host Host) {
	e.attach(host)
	e.machine.Run()
}

func (e *Engine) attach(host Host) {
	if host == nil {
		host = EmptyHost{}
	}
	e.host.Host = host
	e.machine.Attach(&e.host)
}

// State is how far the creation of a register has come. Its check has no bearing on it.
type State uint8

// The states of a register.
const (
	// Pending registers have a create script that has not finished.
	Pending = State(eval.Pending)
	// Created registers have their value.
	Created = State(eval.Done)
	// Failed registers have a cell or a create script that failed.
	Failed = State(eval.Failed)
	// Unavailable registers were skipped for want of another register or of the host's answer.
	Unavailable = State(eval.Unavailable)
)

// Value returns a register's value. It is VOID unless the register is Created.
func (e *Engine) Value(slot int) Value {
	v, _ := e.machine.Result(slot)
	return Value(v)
}

// State tells whether a register has its value.
func (e *Engine) State(slot int) State {
	_, state := e.machine.Result(slot)
	return State(state)
}

// Skipped reports whether a script called SKIP.
func (e *Engine) Skipped() bool { return e.machine.Skipped }

// The rules that are neither functions nor operators.
const (
	RuleDataType  = eval.RuleDataType
	RuleCondition = eval.RuleCondition
	RuleInternal  = eval.RuleInternal
)

// Failure is a failure or a warning of one register. Its text is valid UTF-8
// without control characters, and of bounded length.
type Failure struct {
	Slot  int
	Field string
	// Rule is the function or operator that failed, or one of the Rule constants.
	Rule string
	// Value is the text of the value at fault.
	Value   string
	Message string
	// Err is the error behind the failure, such as the host's, or nil.
	Err error
}

// maxFailureMessage is the most characters of a failure's message.
const maxFailureMessage = 1000

// Failures lists what is wrong after Run: the failures of creation, then those
// of checks, each in the order of the registers. It is nil if there are none.
func (e *Engine) Failures() []Failure { return e.failures(e.machine.Failures) }

// Warnings lists what WARN reported, in the same order.
func (e *Engine) Warnings() []Failure { return e.failures(e.machine.Warnings) }

func (e *Engine) failures(reports []eval.Report) []Failure {
	if len(reports) == 0 {
		return nil
	}
	failures := make([]Failure, len(reports))
	for i, r := range reports {
		failures[i] = Failure{
			Slot: r.Slot, Field: e.machine.Name(r.Slot), Rule: r.Fault.Rule, Err: r.Fault.Cause,
			Value:   r.Fault.ShownValue(),
			Message: value.Printable(r.Fault.Message, maxFailureMessage),
		}
	}
	return failures
}

// Step is what one outer block of a script gave.
type Step struct {
	Slot  int
	Check bool
	// Source is the text of the block.
	Source string
	Value  Value
	// Stopped says why the script ended here, and is empty if it went on.
	Stopped string
}

// Trace has the engine call step after each outer block, until Reset.
func (e *Engine) Trace(step func(Step)) {
	e.machine.Trace = func(t eval.Traced) {
		s := Step{Slot: t.Slot, Check: t.Check, Source: t.Source, Value: Value(t.Value)}
		if errors.Is(t.Err, ErrUnavailable) {
			s.Stopped = "skipped, because a value that it needs is not available"
		} else if t.Err != nil {
			s.Stopped = value.Printable(t.Err.Error(), maxFailureMessage)
		}
		step(s)
	}
}
