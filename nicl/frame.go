package nicl

import (
	"slices"
	"sync"

	"github.com/niclstream/niclstream/nicl/internal/compile"
	"github.com/niclstream/niclstream/nicl/internal/eval"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

// Frame is a compiled set of registers. It is immutable and safe for concurrent use.
type Frame struct {
	program *eval.Program
	info    []Info
	reach   *eval.Reach
	engines sync.Pool
}

// Compile compiles registers into a frame, and returns all errors and
// warnings, in the order of the registers. The frame is nil if there is an error.
func Compile(registers []Register, options Options) (*Frame, []Diagnostic) {
	result, info, diagnostics := build(registers, options)
	if result.Program == nil {
		return nil, diagnostics
	}
	return &Frame{program: result.Program, info: info, reach: result.Reach}, diagnostics
}

// Inspect tells what can be learnt about registers even if some of their scripts have errors.
func Inspect(registers []Register, options Options) []Info {
	_, info, _ := build(registers, options)
	return info
}

func build(registers []Register, options Options) (compile.Result, []Info, []Diagnostic) {
	declarations := make([]eval.Declaration, len(registers))
	for i, r := range registers {
		declarations[i] = eval.Declaration{
			Name: r.Name, Description: r.Description, Type: value.Type(r.Type), Create: r.Create, Check: r.Check,
			List: r.List, Role: eval.Role(r.Role), FindsSample: r.FindsSample, Versions: r.History.declare(),
		}
	}
	result := compile.Frame(declarations, (*compile.Functions)(options.Functions), options.scope(), options.Files.all()...)
	var diagnostics []Diagnostic
	for _, d := range result.Diagnostics {
		if d.File != "" {
			diagnostics = append(diagnostics, newDiagnostic(options.Files.locate(d), d))
			continue
		}
		diagnostics = append(diagnostics, newDiagnostic(registers[d.Register].locate(d.Check, d.Start, d.End), d))
	}
	info := make([]Info, len(registers))
	for i, facts := range result.Facts {
		info[i] = newInfo(&registers[i], facts)
	}
	return result, info, diagnostics
}

// Len counts the registers.
func (f *Frame) Len() int { return len(f.info) }

// Slot finds a register by name.
func (f *Frame) Slot(name string) (int, bool) {
	slot, ok := f.program.Slots[name]
	return slot, ok
}

// Info tells what the compiler learnt about a register.
func (f *Frame) Info(slot int) Info {
	info := f.info[slot]
	info.Classes, info.Reads, info.Functions = slices.Clone(info.Classes), slices.Clone(info.Reads), slices.Clone(info.Functions)
	info.CheckReads, info.RowCalls, info.Skips = slices.Clone(info.CheckReads), slices.Clone(info.RowCalls), slices.Clone(info.Skips)
	return info
}

// Info is what the scripts of a register do, in any of its periods.
type Info struct {
	// Sample is NoSample, NeedsSample, MakesSample or SharesSample.
	Sample SampleUse
	// RefersToSample says that a script calls REFERENCE_SAMPLE_EXISTS.
	RefersToSample bool
	// Classes are the sample classes that the scripts name: in DERIVE_FROM_SAMPLE_TREE
	// and REFERENCE_SAMPLE_EXISTS, and compared with SAMPLE_CLASS.
	Classes []ClassName
	// MayBeList says that the create script can give a list.
	MayBeList bool
	// ConvertsLate says that the create script reads CELL or begins with a PARSE_ function,
	// and so takes the cell as text, which need not fit the register's type.
	ConvertsLate bool
	// IgnoresCell says that the create script makes nothing of the cell, though it may pass it on.
	// NamesVoid says that the script has VOID in it, and so may mean to give a blank.
	IgnoresCell, NamesVoid bool
	// IsRead says that a script may read the created value, by its name or a computed one.
	//
	// Deprecated: IsRead only tells when [Engine.Omit] is safe. Use Reads to follow what depends on what.
	IsRead bool
	// Reads lists the slots that the create script itself may read, in order.
	Reads []int
	// CheckReads lists the slots that the check reads by name.
	CheckReads []int
	// RowCalls are the calls that read other rows: those of the create script, then those of the check.
	RowCalls []RowCall
	// Skips are the calls of SKIP.
	Skips []Skip
	// Functions holds the source of each workbook function that the create script uses.
	Functions []string
	// Uses is what the created value depends on, through other registers too.
	// CheckUses is what the check script itself calls on.
	Uses, CheckUses Uses
}

// ClassName is a sample class, and where a script names it.
type ClassName struct {
	Name string
	Position
}

// Uses is a set of things that a value depends on besides the cells of its row.
type Uses uint16

// What a script may use. Lists of values count as UsesTables only where they change a value, which LOV does not.
const (
	UsesSamples   = Uses(eval.UsesSamples)
	UsesClock     = Uses(eval.UsesClock)
	UsesUID       = Uses(eval.UsesUID)
	UsesRandom    = Uses(eval.UsesRandom)
	UsesTables    = Uses(eval.UsesTables)
	UsesLocations = Uses(eval.UsesLocations)
	UsesLab       = Uses(eval.UsesLab)
	UsesSiblings  = Uses(eval.UsesSiblings)
	UsesRows      = Uses(eval.UsesRows)
)

func newInfo(r *Register, facts compile.Facts) Info {
	info := Info{
		Sample: SampleUse(facts.Sample), RefersToSample: facts.Refers, MayBeList: facts.List, IsRead: facts.IsRead,
		ConvertsLate: facts.ConvertsLate, IgnoresCell: facts.IgnoresCell, NamesVoid: facts.NamesVoid,
		Reads: facts.Reads, Functions: facts.Calls,
		Uses: Uses(facts.Uses &^ eval.UsesRecord), CheckUses: Uses(facts.CheckUses &^ eval.UsesRecord),
	}
	info.addRows(r, facts)
	for _, class := range facts.Classes {
		info.Classes = append(info.Classes, ClassName{class.Name, r.locate(class.Check, class.Start, class.End)})
	}
	return info
}
