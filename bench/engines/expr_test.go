package engines

import (
	"testing"
	"time"

	"github.com/expr-lang/expr"
	"github.com/expr-lang/expr/vm"
)

type exprEngine struct {
	t       testing.TB
	machine vm.VM
	creates []*vm.Program
	checks  *vm.Program
	rows    []map[string]any
	row     map[string]any
}

// exprFunction declares a function of one text, in the form that expr calls without reflection.
func exprFunction[T any](name string, f func(string) T) expr.Option {
	return expr.Function(name, func(args ...any) (any, error) { return f(args[0].(string)), nil }, f)
}

func newExpr(t testing.TB, w *world, records []record) engine {
	e := &exprEngine{t: t}
	for _, r := range records {
		e.rows = append(e.rows, w.variables(t, r))
	}
	options := []expr.Option{
		expr.Env(e.rows[0]),
		exprFunction("newUID", newUID),
		exprFunction("ascii", isASCII),
		exprFunction("known", func(tag string) bool { return w.parents[tag] != nil }),
		exprFunction("isPlot", func(name string) bool { return w.plots[name] }),
		exprFunction("plotOf", func(tag string) string { return w.parents[tag].plot }),
		exprFunction("startOf", func(tag string) time.Time { return w.parents[tag].set }),
		exprFunction("endOf", func(tag string) time.Time { return w.parents[tag].collect }),
		expr.Function("toUTC", func(args ...any) (any, error) { return w.toUTCAt(args[0].(time.Time), args[1].(string)), nil }, w.toUTCAt),
	}
	compile := func(source string) *vm.Program {
		program, err := expr.Compile(source, options...)
		if err != nil {
			t.Fatal(err)
		}
		return program
	}
	for _, create := range creates {
		e.creates = append(e.creates, compile(create.rule))
	}
	e.checks = compile(w.allChecks("campaign matches "+campaignPattern, "fractionID startsWith bagID"))
	return e
}

func (e *exprEngine) run(program *vm.Program) any {
	v, err := e.machine.Run(program, e.row)
	if err != nil {
		e.t.Fatal(err)
	}
	return v
}

func (e *exprEngine) judge(row int) uint32 {
	e.row = e.rows[row]
	for i, program := range e.creates {
		e.row[creates[i].field] = e.run(program)
	}
	return uint32(e.run(e.checks).(int))
}

func (e *exprEngine) created(field string) string { return show(e.row[field]) }
