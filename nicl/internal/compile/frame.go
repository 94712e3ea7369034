package compile

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/niclstream/niclstream/nicl/internal/eval"
	"github.com/niclstream/niclstream/nicl/internal/syntax"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

// frame is the state of one compilation.
type frame struct {
	declarations []eval.Declaration
	functions    *Functions
	scope        *eval.Scope
	program      *eval.Program
	// scripts holds each register's create script, then its check.
	scripts     []*script
	assigned    map[string]assignment
	facts       []Facts
	diagnostics []Diagnostic
}

// assignment is a name that a script gives to the whole frame.
type assignment struct {
	owner *script
	local int
}

// Frame compiles registers. Functions may be nil.
func Frame(declarations []eval.Declaration, functions *Functions, scope *eval.Scope, files ...File) Result {
	f := newFrame(declarations, functions, scope)
	for _, s := range f.scripts {
		if s.isDated() {
			s.parseVersions()
		} else {
			s.parse()
		}
	}
	for _, s := range f.scripts {
		if s.isDated() {
			s.compileVersions()
		} else {
			s.compile()
		}
	}
	f.addFiles(files)
	f.link()
	slices.SortStableFunc(f.diagnostics, func(a, b Diagnostic) int {
		return cmp.Or(cmp.Compare(scriptIndex(a.Register, a.Check), scriptIndex(b.Register, b.Check)), cmp.Compare(a.Start, b.Start))
	})
	result := Result{Facts: f.facts, Diagnostics: f.diagnostics, Reach: f.scope.Reach}
	if !hasError(f.diagnostics) {
		result.Program = f.program
	}
	return result
}

func hasError(diagnostics []Diagnostic) bool {
	return slices.ContainsFunc(diagnostics, func(d Diagnostic) bool { return !d.Warning })
}

func newFrame(declarations []eval.Declaration, functions *Functions, scope *eval.Scope) *frame {
	f := &frame{
		declarations: declarations, functions: cmp.Or(functions, &Functions{}), scope: scope.ForFrame(),
		program:  &eval.Program{Slots: make(map[string]int, len(declarations)), Start: startSlot(declarations)},
		assigned: map[string]assignment{},
		facts:    make([]Facts, len(declarations)),
	}
	for slot, d := range declarations {
		f.program.Registers = append(f.program.Registers, eval.Register{Declaration: d})
		f.scripts = append(f.scripts, newScript(f, slot, false, d.Create), newScript(f, slot, true, d.Check))
		if _, repeated := f.program.Slots[d.Name]; repeated {
			f.script(slot, false).errorf(syntax.Span{}, "the field %s is defined twice", value.Printable(d.Name, 80))
		} else {
			f.program.Slots[d.Name] = slot
		}
	}
	return f
}

func scriptIndex(slot int, check bool) int {
	if check {
		return 2*slot + 1
	}
	return 2 * slot
}

func (f *frame) script(slot int, check bool) *script { return f.scripts[scriptIndex(slot, check)] }

func (f *frame) newLocal() int {
	f.program.Locals++
	return f.program.Locals - 1
}

// The bounds on the compilation of one script.
const (
	maxDiagnostics = 50
	// maxNodes bounds a script with its functions expanded, which could otherwise double at each level.
	maxNodes = 200_000
	// maxDepth bounds the stack, which a run of operators deepens though nothing in it is nested.
	maxDepth = 20_000
)

// script is the state of compiling one script.
type script struct {
	*frame
	slot   int
	check  bool
	source string
	tree   *syntax.Block
	// versions are those of a register with a history. Source and tree are then
	// those of the one at hand, which begins at offset.
	versions   []version
	offset     int
	sampleUses []eval.SampleUse // of each version

	bound map[string]binding
	// expanding lists the workbook functions being expanded, outermost first.
	// Meanwhile source is their file, and diagnostics point at callSpan.
	expanding []*function
	callSpan  syntax.Span
	// defining is the function whose definition is being checked, outside any frame.
	defining *function

	nodes, depth int
	folder       *eval.Machine
	reported     map[Diagnostic]bool
	// compiledCalls has the calls of a check whose values a message may show.
	compiledCalls map[*syntax.Call]eval.Expr

	initial, result   shape
	reads             []read
	cellsRead         []int // the registers whose initial values its file reads
	readsAny          bool
	readsCell         bool // it makes something of the initial value
	blanksCell        bool // it names VOID
	readsNeeds        *syntax.Span
	uses              eval.Uses
	skips             []skipSoFar
	failed, overgrown bool
}

// binding is a name that a script, a parameter or a block has bound.
type binding struct {
	local int
	shape shape
}

// read is a dependency on another script.
type read struct {
	on   *script
	span syntax.Span
	// file names the script file that span is in, if it is in one.
	file string
}

func newScript(f *frame, slot int, check bool, source string) *script {
	return &script{frame: f, slot: slot, check: check, source: withoutNA(source)}
}

func withoutNA(source string) string {
	if strings.TrimSpace(source) == "NA" {
		return ""
	}
	return source
}

func (s *script) name() string { return s.declarations[s.slot].Name }

func (s *script) parse() {
	tree, problems := syntax.Parse(s.source)
	s.tree = tree
	for _, p := range problems {
		s.diagnose(p.Span, p.Warning, p.Message)
	}
	syntax.Walk(tree, func(n syntax.Node) {
		if assign, ok := n.(*syntax.Assign); ok {
			s.declareAssigned(assign.Name)
		}
	})
}

func (s *script) compile() {
	s.result = ofKind(s.declarations[s.slot].Type.Kind())
	if len(s.tree.Statements) == 0 {
		return
	}
	s.initial = s.initialShape()
	steps, whole := s.pipeline(outerBlocks(s.tree), context{in: s.initial, check: s.check, last: true})
	compiled := eval.Script{Eval: whole.eval, Steps: steps, KeepsVoid: whole.keepsVoid}
	if s.check {
		s.program.Registers[s.slot].Check = compiled
	} else {
		s.program.Registers[s.slot].Create, s.result = compiled, whole.shape
		s.lintResult(whole)
		s.facts[s.slot].IgnoresCell, s.facts[s.slot].NamesVoid = !s.readsCell && !s.readsAny, s.blanksCell
	}
}

// outerBlocks returns the blocks of a script that is just a chain, or else the script as one block.
func outerBlocks(tree *syntax.Block) []*syntax.Block {
	if len(tree.Statements) == 1 {
		if chain, ok := tree.Statements[0].(*syntax.Chain); ok {
			return chain.Blocks
		}
	}
	return []*syntax.Block{tree}
}

func (s *script) errorf(at syntax.Span, format string, args ...any) code {
	s.diagnose(at, false, fmt.Sprintf(format, args...))
	return unknown()
}

// warnf is silent inside an expanded function, which had its warnings where it is defined.
func (s *script) warnf(at syntax.Span, format string, args ...any) {
	if len(s.expanding) == 0 {
		s.diagnose(at, true, fmt.Sprintf(format, args...))
	}
}

func (s *script) diagnose(at syntax.Span, warning bool, message string) {
	s.report(at, Diagnostic{Warning: warning, Message: message})
}

// report adds a diagnostic, of which the caller gives the severity and the message.
func (s *script) report(at syntax.Span, d Diagnostic) {
	if len(s.expanding) > 0 {
		d.Message = "in " + s.expanding[len(s.expanding)-1].Name.Text + ": " + d.Message
	}
	at = s.place(at)
	d.Register, d.Check, d.Start, d.End, d.Message = s.slot, s.check, at.Start, at.End, value.Printable(d.Message, 1000)
	// However many warnings there are, the first error gets through.
	if s.reported[d] || len(s.reported) >= maxDiagnostics && (d.Warning || s.failed) {
		return
	}
	if s.reported == nil {
		s.reported = map[Diagnostic]bool{}
	}
	s.reported[d], s.failed = true, s.failed || !d.Warning
	s.diagnostics = append(s.diagnostics, d)
}

// place maps a span of the source at hand to one of the script.
func (s *script) place(at syntax.Span) syntax.Span {
	if len(s.expanding) > 0 {
		return s.callSpan
	}
	return syntax.Span{Start: s.offset + at.Start, End: s.offset + at.End}
}

// maxExcerpt bounds the bytes of a script that a message repeats.
const maxExcerpt = 200

// excerpt returns the source of a node on one line, cut short if it is long.
func (s *script) excerpt(n syntax.Node) string {
	span := n.Extent()
	text := s.source[span.Start:span.End]
	if len(text) > maxExcerpt {
		text = strings.ToValidUTF8(text[:maxExcerpt], "") + "…"
	}
	if strings.ContainsAny(text, "\r\n\t") {
		text = strings.Join(strings.Fields(text), " ")
	}
	return text
}
