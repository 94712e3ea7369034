package syntax

import "github.com/niclstream/niclstream/nicl/internal/value"

// Span is a stretch of source, in bytes.
type Span struct{ Start, End int }

// Extent returns s, which makes every node that embeds a Span a Node.
func (s Span) Extent() Span { return s }

// Node is an expression or a statement.
type Node interface{ Extent() Span }

// Op is an operator, spelled as the rule that it fails under.
type Op string

// The operators.
const (
	Add          Op = "+"
	Subtract     Op = "-"
	Multiply     Op = "*"
	Divide       Op = "/"
	Power        Op = "^"
	Less         Op = "<"
	LessEqual    Op = "<="
	Greater      Op = ">"
	GreaterEqual Op = ">="
	Equal        Op = "="
	NotEqual     Op = "!="
	Almost       Op = "~="
	In           Op = "<:"
	Contains     Op = ":>"
	And          Op = "&"
)

// The nodes.
type (
	// Bad stands for what could not be parsed.
	Bad struct{ Span }
	// Literal is a number, text, date or duration.
	Literal struct {
		Span
		Value value.Value
	}
	// InValue is @. It is empty where a missing operand implies it.
	InValue struct{ Span }
	// Name is a register, a bound name, or a function without parentheses.
	Name struct {
		Span
		Text string
	}
	// Call is a function with parentheses, or after its operand.
	Call struct {
		Span
		Name Name
		Args []Node
	}
	// Negate is a prefix or postfix minus.
	Negate struct {
		Span
		X Node
	}
	// Not is NOT or !.
	Not struct {
		Span
		X Node
	}
	// Binary is an operator between two operands.
	Binary struct {
		Span
		Op     Op
		OpSpan Span
		X, Y   Node
	}
	// Or is a run of OR, which is logical or builds a set.
	Or struct {
		Span
		Terms []Node
	}
	// List is (a, b), or ().
	List struct {
		Span
		Items []Node
	}
	// Bind is x -> name.
	Bind struct {
		Span
		X    Node
		Name Name
	}
	// Assign is name <- x.
	Assign struct {
		Span
		Name Name
		X    Node
	}
	// If is IF cond, body.
	If struct {
		Span
		Cond, Body Node
	}
	// Case is CASE cond => body. Cond is nil for _.
	Case struct {
		Span
		Cond, Body Node
	}
	// Block is a list of statements, with or without brackets.
	Block struct {
		Span
		Statements []Node
	}
	// Chain is one or more blocks in a row.
	Chain struct {
		Span
		Blocks []*Block
	}
)

// Walk calls visit for n and for every node under it.
func Walk(n Node, visit func(Node)) {
	if n == nil {
		return
	}
	visit(n)
	for _, child := range children(n) {
		Walk(child, visit)
	}
}

func children(n Node) []Node {
	switch n := n.(type) {
	case *Call:
		return n.Args
	case *Negate:
		return []Node{n.X}
	case *Not:
		return []Node{n.X}
	case *Binary:
		return []Node{n.X, n.Y}
	case *Or:
		return n.Terms
	case *List:
		return n.Items
	case *Bind:
		return []Node{n.X}
	case *Assign:
		return []Node{n.X}
	case *If:
		return []Node{n.Cond, n.Body}
	case *Case:
		return []Node{n.Cond, n.Body}
	case *Block:
		return n.Statements
	case *Chain:
		blocks := make([]Node, len(n.Blocks))
		for i, block := range n.Blocks {
			blocks[i] = block
		}
		return blocks
	}
	return nil
}
