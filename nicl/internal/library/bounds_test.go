package library_test

import (
	"flag"
	"fmt"
	"math"
	"regexp"
	"runtime/metrics"
	"slices"
	"strconv"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/niclstream/niclstream/nicl"
	"github.com/niclstream/niclstream/nicl/internal/eval"
	"github.com/niclstream/niclstream/nicl/internal/library"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

// mostAllocated bounds what one call may allocate, garbage included. The square of a huge argument is far more.
const mostAllocated = 6 * eval.MaxBytes

func must(v value.Value, err error) value.Value {
	if err != nil {
		panic(err)
	}
	return v
}

func listOf(items ...value.Value) value.Value { return value.List(items) }

// oddValues are blanks, every kind, and the ends of each kind's range.
func oddValues() []value.Value {
	return []value.Value{
		value.Void, value.Text(""), value.Text(" "), listOf(), must(value.ParseJSON([]byte("{}"))),
		value.Bool(true), value.Text("é\u0301%$\\{"), value.Int(0), value.Int(-1), value.Int(2), must(value.ParseNumber("0.5")),
		value.Int(math.MaxInt64), value.Int(math.MinInt64),
		must(value.ParseDate("0001-01-01")), must(value.ParseDate("9999-12-31T23:59:59Z")), must(value.Duration(-1, 5)),
		listOf(value.Void, value.Int(1), value.Text("a"), listOf()), value.Set([]value.Value{value.Int(1), value.Int(2)}),
		must(value.ParseJSON([]byte(`{"a":{"b":[1,null]},"":""}`))),
	}
}

// hugeValues are large enough that work or memory in the square of their size stands out.
func hugeValues(size int) []value.Value {
	numbers, wide, deep := make([]value.Value, size/16), value.MapBuilder{}, value.Text("x")
	for i := range numbers {
		numbers[i] = value.Int(i * 7919 % 251)
		wide.Put("k"+strconv.Itoa(i), numbers[i])
	}
	for range value.MaxDepth - 1 {
		deep = listOf(deep)
	}
	var longKey value.MapBuilder
	longKey.Put(strings.Repeat("k", size), value.List(numbers))
	return []value.Value{
		value.Text(strings.Repeat("a", size)), value.List(numbers), value.Int(1 << 30), wide.Map(), longKey.Map(), deep,
		must(value.ParseNumber("9e10000")), must(value.ParseNumber("1e-10000")),
	}
}

var literalArgument = regexp.MustCompile(`'([^']*)'`)

// fittingValues are the texts of a function's examples, so that calls get past its patterns and units.
func fittingValues(f *eval.Func) []value.Value {
	var values []value.Value
	for _, literal := range literalArgument.FindAllStringSubmatch(f.Examples[0].Script, -1) {
		values = append(values, value.Text(literal[1]))
	}
	return values
}

// A caller calls one function with the values of registers.
type caller struct {
	t      *testing.T
	script string
	arity  int
	frame  *nicl.Frame
}

func newCaller(t *testing.T, f *eval.Func) caller {
	c := caller{t: t, arity: len(f.Params)}
	if f.IsVariadic() {
		c.arity = max(2, len(f.Params)-1)
	}
	registers := []nicl.Register{{Name: "a"}, {Name: "b"}, {Name: "c"}, {Name: "d"}}
	names := []string{"a", "b", "c", "d"}[:c.arity]
	if f.Implied == eval.Always {
		names = names[1:]
	}
	if c.script = "[a][" + f.Name + "]"; len(names) > 0 {
		c.script = "[a][" + f.Name + "(" + strings.Join(names, ", ") + ")]"
	}
	var diagnostics []nicl.Diagnostic
	if c.frame, diagnostics = nicl.Compile(append(registers, nicl.Register{Name: "result", Create: c.script}), nicl.Options{ScriptsOnly: true}); c.frame == nil {
		t.Fatalf("%s: %v", c.script, diagnostics)
	}
	return c
}

func (c caller) call(args []value.Value) {
	engine := c.frame.Engine()
	defer engine.Release()
	for slot, v := range args {
		engine.Set(slot, nicl.Value(v))
	}
	engine.Run(nicl.EmptyHost{})
	for _, failure := range engine.Failures() {
		if failure.Rule == eval.RuleInternal || len(failure.Message) > 2000 {
			c.t.Fatalf("%s: %.300s", c.describe(args), failure.Message)
		}
	}
	if result := value.Value(engine.Value(4)); result.Kind() == value.KindText && !utf8.ValidString(result.String()) {
		c.t.Fatalf("%s gives text that is not UTF-8", c.describe(args))
	}
}

func (c caller) describe(args []value.Value) string {
	text := c.script + " of"
	for _, v := range args {
		text += fmt.Sprintf(" %.30s;", v.Describe())
	}
	return text
}

// combine calls visit with every way to choose count of the values.
func combine(values []value.Value, count int, chosen []value.Value, visit func([]value.Value)) {
	if len(chosen) == count {
		visit(chosen)
		return
	}
	for _, v := range values {
		combine(values, count, append(chosen, v), visit)
	}
}

func forEachFunction(t *testing.T, test func(*eval.Func, caller)) {
	for _, f := range library.All() {
		if f.Name == "SAMPLE_VALUE" { // It compiles only with constants, so no row can give it an argument.
			continue
		}
		t.Run(f.Name, func(t *testing.T) { test(f, newCaller(t, f)) })
	}
}

func TestNoArgumentBreaksAFunction(t *testing.T) {
	forEachFunction(t, func(f *eval.Func, c caller) {
		combine(append(oddValues(), fittingValues(f)...), min(c.arity, 3), nil, c.call)
	})
}

func allocatedBytes() uint64 {
	sample := []metrics.Sample{{Name: "/gc/heap/allocs:bytes"}}
	metrics.Read(sample)
	return sample[0].Value.Uint64()
}

var hugeSize = flag.Int("huge", 1<<15, "the bytes of a huge argument")

// A huge text, list and count meet each other in every way; the other huge values meet themselves.
func TestHugeArgumentsStayWithinTheBudget(t *testing.T) {
	huge := hugeValues(*hugeSize)
	forEachFunction(t, func(f *eval.Func, c caller) {
		ordinary := append(fittingValues(f), value.Int(2), value.Text("2"))
		call := func(args []value.Value) {
			for i, v := range args {
				if f.Param(i).Type == eval.Text && v.Kind() != value.KindText {
					return // it would fail, or be one more huge text
				}
			}
			before := allocatedBytes()
			c.call(args)
			if allocated := allocatedBytes() - before; allocated > mostAllocated {
				c.t.Errorf("%s allocates %d MiB", c.describe(args), allocated>>20)
			}
		}
		combine(slices.Concat(huge[:3], ordinary), min(c.arity, 3), nil, call)
		for _, v := range huge[3:] {
			combine(append(ordinary, v), min(c.arity, 3), nil, call)
		}
	})
}
