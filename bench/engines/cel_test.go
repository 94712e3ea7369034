package engines

import (
	"testing"

	"cel.dev/cel-go/cel"
	"cel.dev/cel-go/common/decls"
	"cel.dev/cel-go/common/types"
	"cel.dev/cel-go/common/types/ref"
	"cel.dev/cel-go/interpreter"
)

// activation hands out values that are already cel's own.
type activation map[string]ref.Val

func (a activation) Parent() interpreter.Activation { return nil }

func (a activation) ResolveName(name string) (any, bool) {
	v, ok := a[name]
	return v, ok
}

type celEngine struct {
	t       testing.TB
	creates []cel.Program
	checks  cel.Program
	rows    []activation
	row     activation
}

func celFunction(name string, result *cel.Type, f func(string) ref.Val) cel.EnvOption {
	binding := cel.UnaryBinding(func(v ref.Val) ref.Val { return f(string(v.(types.String))) })
	return cel.Function(name, cel.Overload(name, []*cel.Type{cel.StringType}, result, binding), decls.DisableTypeGuards(true))
}

func (w *world) celFunctions() []cel.EnvOption {
	toUTC := cel.BinaryBinding(func(wall, plot ref.Val) ref.Val {
		return types.Timestamp{Time: w.toUTCAt(wall.(types.Timestamp).Time, string(plot.(types.String)))}
	})
	return []cel.EnvOption{
		celFunction("newUID", cel.StringType, func(identity string) ref.Val { return types.String(newUID(identity)) }),
		celFunction("ascii", cel.BoolType, func(s string) ref.Val { return types.Bool(isASCII(s)) }),
		celFunction("known", cel.BoolType, func(tag string) ref.Val { return types.Bool(w.parents[tag] != nil) }),
		celFunction("isPlot", cel.BoolType, func(name string) ref.Val { return types.Bool(w.plots[name]) }),
		celFunction("plotOf", cel.StringType, func(tag string) ref.Val { return types.String(w.parents[tag].plot) }),
		celFunction("startOf", cel.TimestampType, func(tag string) ref.Val { return types.Timestamp{Time: w.parents[tag].set} }),
		celFunction("endOf", cel.TimestampType, func(tag string) ref.Val { return types.Timestamp{Time: w.parents[tag].collect} }),
		cel.Function("toUTC", cel.Overload("toUTC", []*cel.Type{cel.TimestampType, cel.StringType}, cel.TimestampType, toUTC), decls.DisableTypeGuards(true)),
	}
}

func newCEL(t testing.TB, w *world, records []record) engine {
	e := &celEngine{t: t}
	for _, r := range records {
		row := activation{}
		for name, v := range w.variables(t, r) {
			row[name] = types.DefaultTypeAdapter.NativeToValue(v)
		}
		e.rows = append(e.rows, row)
	}
	options := w.celFunctions()
	for name, v := range e.rows[0] {
		options = append(options, cel.Variable(name, v.Type().(*types.Type)))
	}
	env, err := cel.NewEnv(options...)
	if err != nil {
		t.Fatal(err)
	}
	compile := func(source string) cel.Program {
		ast, issues := env.Compile(source)
		if issues.Err() != nil {
			t.Fatal(issues.Err())
		}
		program, err := env.Program(ast, cel.EvalOptions(cel.OptOptimize))
		if err != nil {
			t.Fatal(err)
		}
		return program
	}
	for _, create := range creates {
		e.creates = append(e.creates, compile(create.rule))
	}
	e.checks = compile(w.allChecks("campaign.matches("+campaignPattern+")", "fractionID.startsWith(bagID)"))
	return e
}

func (e *celEngine) run(program cel.Program) ref.Val {
	v, _, err := program.Eval(e.row)
	if err != nil {
		e.t.Fatal(err)
	}
	return v
}

func (e *celEngine) judge(row int) uint32 {
	e.row = e.rows[row]
	for i, program := range e.creates {
		e.row[creates[i].field] = e.run(program)
	}
	return uint32(e.run(e.checks).(types.Int))
}

func (e *celEngine) created(field string) string { return show(e.row[field].Value()) }
