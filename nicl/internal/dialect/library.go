package dialect

import (
	"sync"

	"github.com/niclstream/niclstream/nicl/internal/eval"
	"github.com/niclstream/niclstream/nicl/internal/library"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

// A Function is one of Nicl's, called with values. Arguments left off the end are those that it was prepared with.
type Function func(r *Run, args ...value.Value) (value.Value, error)

// Prepare readies a function of Nicl's library. Known holds the arguments that
// never change, such as a pattern, with VOID for the others.
func Prepare(name string, known ...value.Value) (Function, error) {
	f := library.Lookup(name)
	site := &eval.Site{Name: name, Func: f, Args: make([]eval.Arg, len(f.Params)), Compiler: noLint{}}
	for i := range site.Args {
		site.Args[i] = eval.Arg{Implied: true, Slot: NoField}
		if i < len(known) {
			site.Args[i].Constant, site.Args[i].Value = !known[i].IsVoid(), known[i]
		}
	}
	run, err := f.Run, error(nil)
	if f.Prepare != nil {
		run, err = f.Prepare(site)
	}
	return func(r *Run, args ...value.Value) (value.Value, error) { return invoke(r, site, run, args) }, err
}

// noLint drops the library's warnings, which speak of Nicl's syntax.
type noLint struct{ eval.Compiler }

func (noLint) Warn(string, ...any) {}
func (noLint) Forbid(string)       {}

func invoke(r *Run, site *eval.Site, run eval.Run, given []value.Value) (value.Value, error) {
	args, steps := make([]value.Value, len(site.Args)), 1
	for i := range args {
		v, param := site.Args[i].Value, site.Func.Param(i)
		if i < len(given) {
			v = given[i]
		}
		converted, err := param.Type.Convert(v)
		if err != nil || converted.IsVoid() && param.Type != eval.Any && !param.Blank {
			return value.Void, err
		}
		args[i], steps = converted, steps+v.Weight()/eval.BytesPerStep
	}
	if err := r.Spend(steps); err != nil {
		return value.Void, err
	}
	result, err := run(eval.Call{Machine: r.Machine, Args: args, Site: site})
	if err != nil {
		return value.Void, err
	}
	return result, r.Hold(result)
}

// Library returns a function of Nicl's library whose last arguments are fixed words, as in Library("HASH", "md5").
// It is prepared when it is first called.
func Library(name string, words ...string) Function {
	prepare := sync.OnceValues(func() (Function, error) {
		known := make([]value.Value, len(library.Lookup(name).Params))
		for i, word := range words {
			known[len(known)-len(words)+i] = value.Text(word)
		}
		return Prepare(name, known...)
	})
	return func(r *Run, args ...value.Value) (value.Value, error) {
		f, err := prepare()
		if err != nil {
			return value.Void, err
		}
		return f(r, args...)
	}
}

// Call calls a function, and fails the script at a token if that does.
func (r *Run) Call(at *Token, f Function, args ...value.Value) value.Value {
	if r.Stopped() {
		return value.Void
	}
	v, err := f(r, args...)
	if !r.Check(at, err) {
		return value.Void
	}
	return v
}

// Try is Call for languages in which a computation that is not valid gives null.
func (r *Run) Try(at *Token, f Function, args ...value.Value) value.Value {
	if r.Stopped() {
		return value.Void
	}
	v := r.Call(at, f, args...)
	if r.Recover() != nil {
		return value.Void
	}
	return v
}
