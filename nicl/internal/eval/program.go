package eval

import "github.com/niclstream/niclstream/nicl/internal/value"

// Expr evaluates an expression or a statement, given its in-value.
type Expr func(m *Machine, in value.Value) (value.Value, error)

// Cond evaluates a condition.
type Cond func(m *Machine, in value.Value) (bool, error)

// Step is one outer block of a script.
type Step struct {
	Eval   Expr
	Source string
}

// Script is a compiled script. Eval is nil if there is none.
type Script struct {
	// Eval runs the Steps in turn.
	Eval  Expr
	Steps []Step
	// KeepsVoid says that, given VOID, it does nothing but pass it on.
	KeepsVoid bool
	// Versions take the place of Steps in a script that the record's start chooses.
	Versions []DatedScript
}

// Register is a compiled register.
type Register struct {
	Declaration
	Create, Check Script
	// Reads lists the registers that must be created before this one.
	Reads []int
	// Single says that the value was promised not to be a list, so that a typed column can hold it.
	Single bool
	// Open says that creating it reads registers by computed names, directly or through another.
	Open bool
	// ConvertsLate says that the create script gets the cell as text, so that only its result must fit the type.
	ConvertsLate bool
}

// Program is a compiled frame.
type Program struct {
	Registers []Register
	Slots     map[string]int
	// CreateOrder lists the registers with a create script, each after those
	// that it reads. CheckOrder lists those with a check.
	CreateOrder, CheckOrder []int
	// Start is the register whose date chooses what is in force, or -1.
	Start int
	// Locals counts the names that scripts bind or assign.
	Locals int
	// KeepsCells says that a script reads its cell, or gets it as text.
	KeepsCells bool
}
