package dialect

import (
	"cmp"
	"fmt"
	"iter"
	"maps"
	"slices"

	"github.com/niclstream/niclstream/internal/spell"
	"github.com/niclstream/niclstream/nicl/internal/eval"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

// A Language is one front end.
type Language struct {
	// Title is its name in prose. In lower case, it is the name that cases and flags use.
	Title string
	// Extension ends the names of its files.
	Extension string
	// Parse compiles the text of a unit. Its result is not run if the unit has an error.
	Parse func(*Unit) func(*Run)
	// Functions lists the signatures of the built-in functions, by name.
	Functions func() map[string][]string
}

// Mode says where a script stands.
type Mode uint8

// The modes.
const (
	// File is a file of a workbook. It sets only fields that the table has.
	File Mode = iota
	// Case is a script by itself. It may set any field, or give a value.
	Case
	// Prompt is a Case that may also be mere definitions, and may repeat them.
	Prompt
)

// A Field is something that a script can read.
type Field struct {
	eval.Declaration
	// IsList says that the value may be a list.
	IsList bool
	// Given is the value of an untyped field, which stands in for a type.
	Given value.Value
}

// Source is a script and what it is compiled against.
type Source struct {
	// Name is the file's, or "".
	Name string
	Text string
	// Start is where the script proper begins. The text before it is definitions.
	Start int
	Mode  Mode
	// Table names the worksheet, and Fields has its fields by slot.
	Table  string
	Fields []Field
	// Flat says that its rows are never the children of a repeatable.
	Flat  bool
	Scope *eval.Scope
}

// A Problem is an error or a warning about a stretch of the text.
type Problem struct {
	Start, End int
	Warning    bool
	Message    string
}

// A Script is a compiled source. It is immutable.
type Script struct {
	Source
	Problems []Problem
	// Reads and Sets hold the slots that it may read and set, each with its first mention.
	Reads, Sets map[int]*Token
	Uses        eval.Uses
	// MaySkip says that it can leave the row out.
	MaySkip bool

	body func(*Run)
	// deepest is the most that its syntax nests.
	deepest int
}

// MaxBytes bounds the text of a script.
const MaxBytes = 1 << 20

// Compile compiles a source. The script must not be run if it has an error.
func (l *Language) Compile(source Source) *Script {
	u := &Unit{Script: &Script{Source: source, Reads: map[int]*Token{}, Sets: map[int]*Token{}}, slots: map[string]int{}}
	for slot, field := range source.Fields {
		u.slots[field.Name] = slot
	}
	if len(source.Text) > MaxBytes {
		u.Errorf(&Token{}, "the script exceeds the limit of 1 MiB")
		return u.Script
	}
	u.body = l.Parse(u)
	slices.SortStableFunc(u.Problems, func(a, b Problem) int { return cmp.Compare(a.Start, b.Start) })
	return u.Script
}

// HasError reports whether a problem is more than a warning.
func (s *Script) HasError() bool {
	return slices.ContainsFunc(s.Problems, func(p Problem) bool { return !p.Warning })
}

// A Unit is a script being compiled.
type Unit struct {
	*Script
	slots  map[string]int
	tokens []Token
	next   int
	depth  int
	// abandoned says that a syntax error has ended the parse.
	abandoned bool
}

const maxProblems = 50

// Errorf reports a mistake after which parsing can go on.
func (u *Unit) Errorf(at *Token, format string, args ...any) {
	if len(u.Problems) < maxProblems || !u.HasError() {
		u.report(at, false, fmt.Sprintf(format, args...))
	}
}

// Warnf reports a likely mistake.
func (u *Unit) Warnf(at *Token, format string, args ...any) {
	if len(u.Problems) < maxProblems {
		u.report(at, true, fmt.Sprintf(format, args...))
	}
}

func (u *Unit) report(at *Token, warning bool, message string) {
	problem := Problem{Start: at.Start, End: at.End, Warning: warning, Message: value.Printable(message, 1000)}
	if !u.abandoned && !slices.Contains(u.Problems, problem) {
		u.Problems = append(u.Problems, problem)
	}
}

// Abandonf reports a mistake that ends the parse.
func (u *Unit) Abandonf(at *Token, format string, args ...any) {
	u.Errorf(at, format, args...)
	u.abandoned, u.next = true, len(u.tokens)-1
}

// Refuse ends the parse at a construct of the language that cannot run here.
func (u *Unit) Refuse(at *Token, construct, reason string) {
	u.Abandonf(at, "%s is not supported: %s", construct, reason)
}

// Hint suggests a near name from the first source that has one.
func (u *Unit) Hint(name string, sources ...iter.Seq[string]) string {
	for _, names := range sources {
		if len(u.Problems) >= maxProblems {
			break
		}
		if hint := spell.Hint(name, names); hint != "" {
			return hint
		}
	}
	return ""
}

// Slot finds a field by name.
func (u *Unit) Slot(name string) (int, bool) {
	slot, ok := u.slots[name]
	return slot, ok
}

// FieldNames yields the names of the fields, in no order.
func (u *Unit) FieldNames() iter.Seq[string] { return maps.Keys(u.slots) }

// Read notes that the script may read a field.
func (u *Unit) Read(at *Token, slot int) { u.Reads[slot] = cmp.Or(u.Reads[slot], at) }

// Set notes that the script may set a field.
func (u *Unit) Set(at *Token, slot int) { u.Sets[slot] = cmp.Or(u.Sets[slot], at) }

// SetNamed is Set for a name, which in a workbook must be that of a field.
func (u *Unit) SetNamed(at *Token, name string) {
	if slot, ok := u.Slot(name); ok {
		u.Set(at, slot)
	} else if u.Mode == File {
		u.Errorf(at, "there is no field %s%s", name, u.Hint(name, u.FieldNames()))
	}
}
