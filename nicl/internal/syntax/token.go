package syntax

import (
	"strings"

	"github.com/niclstream/niclstream/nicl/internal/value"
)

type kind uint8

const (
	end     kind = iota
	illegal      // text holds what is wrong
	literal
	name
	operator // op holds which
	at
	wildcard
	not
	or
	bind
	ifWord
	caseWord
	arrow
	comma
	semicolon
	openParen
	closeParen
	openBracket
	closeBracket
)

// token has no <-, since x<-1 is a comparison unless it starts a statement.
type token struct {
	Span
	kind  kind
	op    Op
	text  string
	value value.Value
}

var symbols = map[string]token{
	"+": {kind: operator, op: Add}, "-": {kind: operator, op: Subtract},
	"*": {kind: operator, op: Multiply}, "/": {kind: operator, op: Divide}, "^": {kind: operator, op: Power},
	"<": {kind: operator, op: Less}, "<=": {kind: operator, op: LessEqual},
	">": {kind: operator, op: Greater}, ">=": {kind: operator, op: GreaterEqual},
	"=": {kind: operator, op: Equal}, "!=": {kind: operator, op: NotEqual}, "~=": {kind: operator, op: Almost},
	"<:": {kind: operator, op: In}, "IN": {kind: operator, op: In},
	":>": {kind: operator, op: Contains}, "CONTAINS": {kind: operator, op: Contains},
	"&": {kind: operator, op: And}, "AND": {kind: operator, op: And},
	"|": {kind: or}, "OR": {kind: or}, "!": {kind: not}, "NOT": {kind: not},
	"IF": {kind: ifWord}, "CASE": {kind: caseWord}, "?": {kind: caseWord}, "=>": {kind: arrow}, "_": {kind: wildcard},
	"@": {kind: at}, "->": {kind: bind}, ",": {kind: comma}, ";": {kind: semicolon},
	"(": {kind: openParen}, ")": {kind: closeParen}, "[": {kind: openBracket}, "]": {kind: closeBracket},
}

// foreign holds what people write from habit of other languages, and Nicl's spelling of it.
var foreign = map[string]string{"==": "=", "<>": "!=", "&&": "&", "||": "|", "=<": "<=", "**": "^"}

// IsUpper reports whether a name is written as functions are: with letters, and none in lower case.
func IsUpper(name string) bool { return name == strings.ToUpper(name) && name != strings.ToLower(name) }

// The precedences, loosest first.
const (
	loosest = iota
	levelOr
	levelAnd
	levelNot
	levelEqual
	levelOrder
	levelMember
	levelAdd
	levelMultiply
	levelNegate
	levelPower
)

func (op Op) level() int {
	switch op {
	case And:
		return levelAnd
	case Add, Subtract:
		return levelAdd
	case Multiply, Divide:
		return levelMultiply
	case Power:
		return levelPower
	case In, Contains:
		return levelMember
	case Less, LessEqual, Greater, GreaterEqual:
		return levelOrder
	default:
		return levelEqual
	}
}

// IsComparison reports whether op compares its operands, as IN and CONTAINS do too.
func (op Op) IsComparison() bool { return levelEqual <= op.level() && op.level() <= levelMember }
