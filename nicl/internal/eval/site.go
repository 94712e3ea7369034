package eval

import (
	"sync/atomic"

	"github.com/niclstream/niclstream/nicl/internal/value"
)

// Site is one call in a script, as the compiler sees it.
type Site struct {
	// Name is the function's name as the script spells it, and so the rule that it fails under.
	Name string
	Func *Func
	// Args has the implied argument too.
	Args []Arg
	// Compiler is there while the function is prepared, and nil after.
	Compiler
}

// Arg is an argument of a call.
type Arg struct {
	Quote
	Implied bool
	// Constant says that Value is known, already converted to the parameter's type.
	Constant bool
	Value    value.Value
	// Slot is the register that the argument merely names, or -1.
	Slot int

	Eval Expr
	// Repeatable says that Eval is cheap, and that nothing shows whether it ran twice.
	Repeatable bool
	// Cost is the steps for evaluating a lazy argument once; Local is the first of its Binds.
	Cost, Local int
}

// Compiler is what a function can ask while it is prepared.
type Compiler interface {
	// Scope is the frame's reference data.
	Scope() *Scope
	// Self is the register whose script is being compiled.
	Self() *Declaration
	// Declarations lists the registers of the frame, by slot.
	Declarations() []Declaration
	// Warn adds a lint warning at the call.
	Warn(format string, args ...any)
	// Forbid adds an error at the call, which is a warning in a published workbook.
	Forbid(reason string)
	// Read makes the script depend on the named register, and returns its slot for Machine.Read.
	Read(name string) (slot int, ok bool)
	// ReadLocation is Read for the register with the location role.
	ReadLocation() (slot int, ok bool)
	// ReadStart makes the script depend on the record's start, for Machine.Start.
	ReadStart()
	// UseDates says that the script may call Call.RequireValid, which in a check reads the start.
	UseDates()
	// ReadAny says that the script reads registers by computed names, with Machine.ReadNamed.
	ReadAny()
	// ReadCell says that the script reads its register's cell, with Machine.Cell.
	ReadCell()
	// ReadNeeds makes the script depend on the registers that find the samples that the record needs.
	ReadNeeds()
	// UseSamples records what the register does with samples, and refuses it where it may not stand.
	UseSamples(use SampleUse) error
	// ReadRows records a call that reads other rows, and returns its number for the RowsHost.
	ReadRows(call RowCall) int
	// NameClasses records the sample classes that the call names.
	NameClasses(classes []string)
}

// Constant returns argument i if it is known at compile time and is not VOID.
func (s *Site) Constant(i int) (value.Value, bool) {
	return s.Args[i].Value, s.Args[i].Constant && !s.Args[i].Value.IsVoid()
}

// Field returns the slot of the register that argument i, of mode Field, names.
func (s *Site) Field(i int) int { return s.Args[i].Slot }

// ArgError is an error in a constant argument, which the compiler points at.
type ArgError struct {
	Index int
	Err   error
}

func (e *ArgError) Error() string { return e.Err.Error() }
func (e *ArgError) Unwrap() error { return e.Err }

// The price of parsing an argument during evaluation.
const (
	stepsPerPrepared     = 500
	stepsPerPreparedByte = 20
)

// Prepared returns a getter for the parsed form of text argument i, such as a
// pattern. A constant is parsed now, so that a bad one is a compile error.
// Anything else is parsed when it differs from the last time, and may tell the price of that by a method Steps.
func Prepared[T any](s *Site, i int, parse func(string) (T, error)) (func(Call) (T, error), error) {
	if constant, ok := s.Constant(i); ok {
		parsed, err := parse(constant.String())
		if err != nil {
			return nil, &ArgError{Index: i, Err: err}
		}
		return func(Call) (T, error) { return parsed, nil }, nil
	}
	type entry struct {
		text   string
		parsed T
		err    error
	}
	var last atomic.Pointer[entry]
	return func(c Call) (parsed T, err error) {
		text := c.Text(i)
		// The price is the same with the cache as without, so that a replay spends the same.
		if err := c.Spend(stepsPerPrepared + stepsPerPreparedByte*len(text)); err != nil {
			return parsed, err
		}
		e := last.Load()
		if e == nil || e.text != text {
			e = &entry{text: string([]byte(text))}
			e.parsed, e.err = parse(e.text)
			last.Store(e)
		}
		if costly, ok := any(e.parsed).(interface{ Steps() int }); ok && e.err == nil {
			return e.parsed, c.Spend(costly.Steps())
		}
		return e.parsed, e.err
	}, nil
}
