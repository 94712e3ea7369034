package compile

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/niclstream/niclstream/nicl/internal/eval"
	"github.com/niclstream/niclstream/nicl/internal/library"
	"github.com/niclstream/niclstream/nicl/internal/syntax"
)

// Functions are a workbook's own functions. They are immutable once parsed.
type Functions struct {
	byName map[string]*function
}

type function struct {
	syntax.Definition
	// file is the source that its spans refer to.
	file string
	// signature has the name and the parameters, so that calls are counted as those of built-in functions are.
	signature eval.Func
	calls     []*function
}

// ParseFunctions reads a file of functions, and checks each as far as it can be without
// a frame. They add to those of base, which may be nil, or replace them.
func ParseFunctions(source string, base *Functions) (*Functions, []Diagnostic) {
	definitions, problems := syntax.ParseDefinitions(source)
	functions := &Functions{byName: map[string]*function{}}
	// Names that a definition does not bind are left for the frames that use it.
	f := newFrame([]eval.Declaration{{Name: "@"}}, functions, &eval.Scope{ScriptsOnly: true})
	for _, p := range problems {
		newScript(f, 0, false, source).diagnose(p.Span, p.Warning, p.Message)
	}
	var all []*function
	for _, d := range definitions {
		if functions.byName[d.Name.Text] != nil {
			newScript(f, 0, false, source).errorf(d.Name.Span, "%s is defined twice", d.Name.Text)
			continue
		}
		all = append(all, newFunction(d, source))
		functions.byName[d.Name.Text] = all[len(all)-1]
	}
	for name, fn := range cmp.Or(base, &Functions{}).byName {
		if functions.byName[name] == nil {
			functions.byName[name] = fn
		}
	}
	for _, fn := range all {
		f.facts[0] = Facts{}
		newScript(f, 0, false, source).checkDefinition(fn)
	}
	visited := map[*function]bool{}
	for _, fn := range all {
		f.refuseRecursion(fn, nil, visited)
	}
	for i := range f.diagnostics {
		f.diagnostics[i].Register = -1
	}
	slices.SortStableFunc(f.diagnostics, func(a, b Diagnostic) int { return cmp.Compare(a.Start, b.Start) })
	return functions, f.diagnostics
}

// Source returns the definition of a function, or "".
func (f *Functions) Source(name string) string {
	fn := f.byName[name]
	if fn == nil {
		return ""
	}
	return fn.file[fn.Start:fn.End]
}

// Names lists the functions in order.
func (f *Functions) Names() []string { return slices.Sorted(maps.Keys(f.byName)) }

// function finds one of the workbook's functions, or gives nil. That it exists can
// change what a script means, so it is in the frame's reach even if it is not called.
func (f *frame) function(name string) *function {
	fn := f.functions.byName[name]
	if fn != nil {
		f.scope.Reach.NoteFunction(name, f.functions.Source(name))
	}
	return fn
}

func newFunction(d syntax.Definition, file string) *function {
	fn := &function{Definition: d, file: file, signature: eval.Func{Name: d.Name.Text}}
	for _, p := range d.Params {
		fn.signature.Params = append(fn.signature.Params, eval.Param{Name: p.Text})
	}
	return fn
}

func (s *script) checkDefinition(fn *function) {
	s.defining, s.bound = fn, map[string]binding{}
	if library.Lookup(fn.Name.Text) != nil {
		s.warnf(fn.Name.Span, "this replaces the built-in %s throughout the workbook", fn.Name.Text)
	}
	for _, p := range fn.Params {
		if _, repeated := s.bound[p.Text]; repeated {
			s.errorf(p.Span, "%s has two parameters named %s", fn.Name.Text, p.Text)
		}
		s.bound[p.Text] = binding{local: s.newLocal(), shape: anything}
	}
	s.block(fn.Body, context{in: anything})
	fn.Broken = fn.Broken || s.failed
}

// refuseRecursion walks the calls depth first. Visited is false for a function on the path.
func (f *frame) refuseRecursion(fn *function, path []*function, visited map[*function]bool) {
	switch done, seen := visited[fn]; {
	case done:
		return
	case seen:
		var names []string
		for _, member := range path[slices.Index(path, fn):] {
			member.Broken, names = true, append(names, member.Name.Text)
		}
		newScript(f, 0, false, "").errorf(fn.Name.Span, "recursion is not allowed: %s -> %s", strings.Join(names, " -> "), fn.Name.Text)
		return
	}
	visited[fn] = false
	path = append(path, fn)
	for _, callee := range fn.calls {
		f.refuseRecursion(callee, path, visited)
	}
	visited[fn] = true
}
