package nasis

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/niclstream/niclstream/nicl/internal/dialect"
	"github.com/niclstream/niclstream/nicl/internal/eval"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

// Language is NASIS.
var Language = &dialect.Language{Title: "NASIS", Extension: ".cvir", Parse: parse, Functions: signatures}

var lexicon = []dialect.Lexeme{
	dialect.Match(dialect.Space, `\s+|#[^\n]*`),
	dialect.Match(dialect.Word, `[\pL_][\pL\d_]*`),
	// A point that no digit follows ends the statement.
	dialect.Match(dialect.Number, `(?:\d+(?:\.\d+)?|\.\d+)(?:[eE][-+]?\d+)?`),
	dialect.Match(dialect.Quoted, `"(?:[^"\\]|\\(?s:.)|"")*"|'(?:[^']|'')*'`),
	dialect.Match(dialect.Unclosed, `["']`),
	dialect.Match(dialect.Sign, `\*\*|\|\||<>|[<>=!]=`),
}

var (
	statementWords  = strings.Fields("DEFINE ASSIGN SET WHEN BASE EXEC")
	expressionWords = strings.Fields("NOT ANY ALL ISNULL IF REGROUP NULL USER TODAY")
	reportWords     = strings.Fields("TEMPLATE SECTION PAGE MARGIN FONT PITCH HEADER FOOTER INCLUDE INPUT INTERPRET")
)

// A parser is the state of one compilation.
type parser struct {
	*dialect.Unit
	// variables holds each name in capitals, and order has them as they were declared.
	variables map[string]*variable
	order     []*variable
	table     string
	// effects are the SET and WHEN statements.
	effects []func(*state)
	// memos counts the expressions whose values a run keeps.
	memos int
	// across holds the fields that are read in other rows too.
	across map[int]*dialect.Token
	// carries says that a variable keeps its value from one iteration to the next.
	carries bool
}

// A variable is a name, and the last expression that it was given.
type variable struct {
	at *dialect.Token
	expr
	defined, assigned bool
}

// A state is that of one run.
type state struct {
	*dialect.Run
	// row is the record's place among its siblings.
	row   int
	memos map[[2]int]array
}

func parse(u *dialect.Unit) func(*dialect.Run) {
	u.Scan(lexicon, len(u.Text))
	p := &parser{Unit: u, variables: map[string]*variable{}, across: map[int]*dialect.Token{}}
	var steps []expr
	for !p.AtEnd() {
		if e := p.statement(); e.eval != nil {
			steps = append(steps, e)
		}
	}
	p.setVariables()
	for _, slot := range slices.Sorted(maps.Keys(p.across)) {
		if p.Mode == dialect.File && p.Sets[slot] != nil {
			p.Errorf(p.across[slot], "%s is taken from all the rows of a repeatable, so this script cannot also set it", p.Fields[slot].Name)
		}
	}
	return func(r *dialect.Run) {
		own, err := r.Host.RowIndex()
		s := &state{Run: r, row: own, memos: map[[2]int]array{}}
		s.Stop(err)
		first := s.row
		if p.carries {
			first = 0
		}
		// Taking the variables in order keeps each from recursing through those before it.
		for row := first; row <= s.row && !s.Stopped(); row++ {
			for _, step := range steps {
				step.eval(s, row)
			}
		}
		for _, effect := range p.effects {
			effect(s)
		}
	}
}

func (p *parser) word() string {
	if p.Peek().Kind != dialect.Word {
		return p.Peek().Text
	}
	return strings.ToUpper(p.Peek().Text)
}

// accept is Accept in any letter case.
func (p *parser) accept(words ...string) bool {
	found := slices.Contains(words, p.word())
	if found {
		p.Next()
	}
	return found
}

func (p *parser) expect(word string) {
	if !p.accept(word) {
		p.Expected(word)
	}
}

// statement returns the expression that it gave a variable, if it did.
func (p *parser) statement() (e expr) {
	switch at, word := p.Peek(), p.word(); {
	case p.accept("DEFINE", "ASSIGN"):
		e = p.definition(word == "DEFINE")
	case p.accept("SET"):
		p.set()
	case p.accept("WHEN"):
		p.when(at.As(word))
	case p.accept("BASE"):
		p.expect("TABLE")
		p.table = p.ExpectKind(dialect.Word, "the name of a table").Text
	case p.accept("EXEC"):
		p.query()
	case word == "DERIVE":
		p.Refuse(at, "DERIVE", "it calls a property stored in NASIS; copy that property's statements here")
	case word == "ACCEPT" || word == "PARAMETER":
		p.Refuse(at, word, "a script takes no parameters; DEFINE the value")
	case slices.Contains(reportWords, word) && !p.isName(word):
		p.Refuse(at, word, "it belongs to reports, and a script only calculates and validates")
	case p.Mode == dialect.File || p.atMisspeltStatement():
		p.Abandonf(at, "expected DEFINE, ASSIGN, SET or WHEN, not %s%s", at.Describe(), p.Hint(word, slices.Values(statementWords)))
	default:
		result := p.expression()
		p.effects = append(p.effects, func(s *state) { s.Give(result.eval(s, s.row).exported()) })
		if p.Accept("."); !p.AtEnd() {
			p.Expected("an operator")
		}
		return e
	}
	// At a prompt more lines will follow, so even the last needs its period.
	if !p.Accept(".") && (!p.AtEnd() || p.Mode == dialect.Prompt) {
		p.Expected("a period to end the statement")
	}
	return e
}

// atMisspeltStatement reports whether two words come that start no expression.
func (p *parser) atMisspeltStatement() bool {
	startsExpression := slices.Contains(expressionWords, p.word()) || p.isName(p.word())
	return p.Peek().Kind == dialect.Word && p.Ahead(1).Kind == dialect.Word && !startsExpression &&
		p.Hint(p.word(), slices.Values(statementWords)) != ""
}

func (p *parser) isName(word string) bool {
	return p.variables[strings.ToUpper(word)] != nil || p.field(word) != dialect.NoField
}

func (p *parser) declare(name *dialect.Token) *variable {
	key := strings.ToUpper(name.Text)
	if p.variables[key] == nil {
		p.variables[key] = &variable{at: name}
		p.order = append(p.order, p.variables[key])
	}
	return p.variables[key]
}

func (p *parser) definition(define bool) expr {
	name := p.ExpectKind(dialect.Word, "the name of a variable")
	if !define && !p.isName(name.Text) {
		p.Errorf(name, "%s must be defined before it is assigned%s", name.Text, p.hint(name.Text))
	}
	var e expr
	if define && (p.At(".") || p.word() == "INITIAL") {
		e = p.carried(name)
	} else {
		e = p.memoised(name, p.expression())
		if define && p.accept("INITIAL") {
			p.unary() // The expression replaces it in every iteration.
		}
	}
	v := p.declare(name)
	v.expr, v.defined, v.assigned = e, v.defined || define, true
	return e
}

// carried compiles a DEFINE without an expression: the variable starts each iteration as it ended the one before.
func (p *parser) carried(name *dialect.Token) expr {
	initial, v := literal(value.Void), p.declare(name)
	if p.accept("INITIAL") {
		initial = p.unary()
	}
	p.carries = true
	if !p.Flat {
		p.Uses |= eval.UsesSiblings
	}
	return p.memoised(name, expr{varies: true, eval: func(s *state, row int) array {
		if row == 0 {
			return initial.eval(s, row)
		}
		return v.eval(s, row-1)
	}})
}

func (p *parser) set() {
	for more := true; more; more = p.Accept(",") {
		name := p.column()
		p.expect("FROM")
		p.output(name, p.expression())
	}
}

// output sets the field of a name, which it may spell in another letter case.
func (p *parser) output(name *dialect.Token, e expr) {
	field, slot := name.Text, p.field(name.Text)
	if slot != dialect.NoField && p.Mode == dialect.File {
		field = p.Fields[slot].Name
	}
	p.SetNamed(name, field)
	p.effects = append(p.effects, func(s *state) { s.Output(field, e.eval(s, s.row).exported()) })
}

// setVariables makes fields of the variables. In a workbook that is only for a file
// which would otherwise do nothing, since scripts freely use a column's name for their own work.
func (p *parser) setVariables() {
	effects := p.effects
	p.effects = nil
	for _, v := range p.order {
		slot := p.field(v.at.Text)
		switch {
		case !v.assigned:
		case p.Mode != dialect.File || effects == nil && slot != dialect.NoField:
			p.output(v.at, v.expr)
		case v.defined && slot != dialect.NoField && p.Sets[slot] == nil:
			p.Warnf(v.at, "this does not change the field %s; to do so, add SET %[1]s FROM %[1]s.", v.at.Text)
		}
	}
	p.effects = append(p.effects, effects...)
}

func (p *parser) when(at *dialect.Token) {
	condition := p.expression()
	p.expect("DISPLAY")
	if p.Peek().Kind != dialect.Quoted {
		p.Expected("a message in quotes")
	}
	args := []expr{p.primary()}
	if p.At("||") {
		args[0] = p.binary(args[0], 0)
	}
	for !p.AtEnd() && !p.At(".") {
		p.Accept(",")
		args = append(args, p.expression())
	}
	message, slot := sprintf(p, at, args), dialect.NoField
	if len(condition.fields) > 0 {
		slot = condition.fields[0]
	}
	p.effects = append(p.effects, func(s *state) {
		verdicts := condition.eval(s, s.row)
		if !slices.ContainsFunc(verdicts, truth) {
			return
		}
		messages, shown, subject := message.eval(s, s.row), map[string]bool{}, value.Void
		if slot != dialect.NoField {
			subject = s.Input(slot)
		}
		for i := range max(len(verdicts), len(messages)) {
			if text := strings.TrimSpace(messages.at(i).String()); truth(verdicts.at(i)) && !shown[text] {
				shown[text] = true
				s.Reject(at, slot, subject, cmp.Or(text, "the condition holds"))
			}
		}
	})
}
