package nasis

import (
	"maps"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/niclstream/niclstream/nicl/internal/dialect"
	"github.com/niclstream/niclstream/nicl/internal/eval"
	"github.com/niclstream/niclstream/nicl/internal/printf"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

// A function compiles a call. Its parameters are as the help shows them, where ? marks an optional one and ... any number.
type function struct {
	params  string
	compile compiler
}

type compiler func(p *parser, at *dialect.Token, args []expr) expr

var functions = map[string]function{
	"CLIP":        {"text", ofText(func(s string) string { return strings.TrimRight(s, " ") })},
	"UPCASE":      {"text", ofText(strings.ToUpper)},
	"LOCASE":      {"text", ofText(strings.ToLower)},
	"NMCASE":      {"text", ofText(func(s string) string { return capitalised(s, true) })},
	"SECASE":      {"text", ofText(func(s string) string { return capitalised(s, false) })},
	"TEXTURENAME": {"codes", textureName},
	"SPRINTF":     {"format, values...", sprintf},
	"CODENAME":    {"code, element?", decoding(func(list *eval.CodeList) []string { return list.Codes })},
	"CODELABEL":   {"code, element?", decoding(func(list *eval.CodeList) []string { return list.Labels })},

	"LOGN": {"number", ofNumbers(dialect.Library("LN"))}, "LOG10": {"number", ofNumbers(dialect.Library("LOG10"))},
	"EXP": {"number", ofNumbers(dialect.Library("EXP"))}, "SQRT": {"number", ofNumbers(dialect.Library("SQRT"))},
	"SIN": {"radians", ofNumbers(dialect.Library("SIN"))}, "ASIN": {"sine", ofNumbers(dialect.Library("ASIN"))},
	"COS": {"radians", ofNumbers(dialect.Library("COS"))}, "ACOS": {"cosine", ofNumbers(dialect.Library("ACOS"))},
	"TAN": {"radians", ofNumbers(dialect.Library("TAN"))}, "ATAN": {"tangent", ofNumbers(dialect.Library("ATAN"))},
	"ATAN2": {"x, y", ofNumbers(dialect.Library("ATAN2"))}, "ABS": {"number", ofNumbers(dialect.Library("ABS"))},
	"POW": {"base, exponent", ofNumbers(dialect.Arithmetic["**"])}, "MOD": {"number, divisor", ofNumbers(dialect.Arithmetic["%"])},
	"ROUND": {"number, places?", ofNumbers(dialect.Library("ROUND", "0"))},

	"ARRAYCOUNT": {"array", reducing(count)}, "ARRAYSUM": {"array", reducing(sumWithZeroes)},
	"ARRAYMIN": {"array", reducing(least)}, "ARRAYMAX": {"array", reducing(greatest)},
	"ARRAYAVG": {"array", reducing(average)}, "ARRAYSTDEV": {"array", reducing(deviation)},
	"ARRAYMEDIAN": {"array", reducing(median)}, "ARRAYMODE": {"array", reducing(mode)},
	"ARRAYCAT": {"array, delimiter", arrayCat}, "WTAVG": {"values, weights", weightedAverage},
	"ARRAYSHIFT": {"array, places", moving(false)}, "ARRAYROT": {"array, places", moving(true)},
	"LOOKUP":      {"key, keys, values", lookup},
	"GEOMORDESC":  {"names, ids, existsOn", describing(dialect.Library("GEOMORDESC"))},
	"STRUCTPARTS": {"names, ids, partsTo", describing(dialect.Library("STRUCTPARTS"))},

	"COUNT": {"value", running(count)}, "SUM": {"value", running(unlessNull(sum))}, "AVERAGE": {"value", running(unlessNull(average))},
	"MIN": {"value", running(unlessNull(least))}, "MAX": {"value", running(greatest)}, "NEW": {"value", isNew},
}

func signatures() map[string][]string {
	all := map[string][]string{}
	for name, f := range functions {
		all[name] = []string{name + "(" + f.params + ")"}
	}
	return all
}

func (p *parser) call(name *dialect.Token) expr {
	var args []expr
	at := name.As(strings.ToUpper(name.Text))
	p.List(p.Next(), ")", func() {
		// The element of a code may be only the name of a list.
		isElement := len(args) == 1 && strings.HasPrefix(at.Text, "CODE") && p.Ahead(1).Text == ")"
		if isElement && p.listNamed(p.Peek().Text) != nil {
			args = append(args, expr{name: p.Next()})
		} else {
			args = append(args, p.expression())
		}
	})
	f, known := functions[at.Text]
	most, repeats := strings.Count(f.params, ",")+1, strings.Count(f.params, "...")
	switch {
	case !known:
		p.Errorf(name, "unknown function %s%s", name.Text, p.Hint(name.Text, maps.Keys(functions)))
	case len(args) < most-repeats-strings.Count(f.params, "?") || len(args) > most && repeats == 0:
		p.Errorf(name, "%s cannot take %d arguments; it is %[1]s(%[3]s)", at.Text, len(args), f.params)
	default:
		return f.compile(p, at, args)
	}
	return unknown
}

func ofText(convert func(string) string) compiler {
	return func(_ *parser, at *dialect.Token, args []expr) expr {
		return elementwise(at, func(s *state, v []value.Value) value.Value {
			if v[0].IsVoid() || !s.Pay(at, v[0].Weight()) {
				return value.Void
			}
			return value.Text(convert(text(v[0]).String()))
		}, args...)
	}
}

func ofNumbers(f dialect.Function) compiler {
	return func(_ *parser, at *dialect.Token, args []expr) expr {
		return elementwise(at, func(s *state, v []value.Value) value.Value {
			for i := range v {
				if v[i] = number(v[i]); v[i].IsVoid() {
					return value.Void
				}
			}
			return s.Try(at, f, v...)
		}, args...)
	}
}

// capitalised puts a text in lower case, but for the first letter of it or of each word.
func capitalised(s string, eachWord bool) string {
	starts := true
	return strings.Map(func(r rune) rune {
		switch {
		case unicode.IsSpace(r):
			starts = starts || eachWord
		case starts:
			starts = false
			return unicode.ToUpper(r)
		}
		return unicode.ToLower(r)
	}, s)
}

func substring(_ *state, v []value.Value) value.Value {
	from, length := number(v[1]), number(v[2])
	if v[0].IsVoid() || from.IsVoid() || length.IsVoid() || from.Sign() < 0 || length.Sign() < 0 {
		return value.Void
	}
	characters := []rune(text(v[0]).String())
	clipped := func(count value.Value) int {
		if compare(count, value.Int(len(characters))) > 0 {
			return len(characters)
		}
		return int(count.Decimal().IntPart())
	}
	characters = characters[clipped(from):]
	return value.Text(string(characters[:clipped(length)]))
}

var spellTexture = dialect.Library("TEXTURENAME")

func textureName(_ *parser, at *dialect.Token, args []expr) expr {
	return elementwise(at, func(s *state, v []value.Value) value.Value { return s.Call(at, spellTexture, v[0]) }, args...)
}

// decoding compiles CODENAME and CODELABEL. A code is its position in the list, or its name or label.
func decoding(column func(*eval.CodeList) []string) compiler {
	return func(p *parser, at *dialect.Token, args []expr) expr {
		element := args[len(args)-1]
		if element.name == nil {
			p.Errorf(at, "%s needs the name of the element whose list has the code: %[1]s(code, element)", at.Text)
			return unknown
		}
		list := p.codeList(element)
		if list == nil {
			p.Errorf(element.name, "reference/lovs.csv has no list %s%s", element.name.Text, p.Hint(element.name.Text, maps.Keys(p.Scope.Lists)))
			return unknown
		}
		p.Uses |= eval.UsesTables
		return elementwise(at, func(s *state, v []value.Value) value.Value {
			i := -1
			if v[0].Kind() == value.KindText && s.Pay(at, len(list.Codes)/8) {
				if i = list.Index(v[0].String()); i < 0 && !v[0].IsBlank() {
					i = slices.Index(list.Labels, v[0].String())
				}
			}
			if position, ok := number(v[0]).Int64(); i < 0 && ok && position >= 1 && position <= int64(len(list.Codes)) {
				i = int(position) - 1
			}
			switch {
			case i < 0:
				return value.Void
			case column(list)[i] == "":
				return value.Text(list.Codes[i])
			}
			return value.Text(column(list)[i])
		}, args[0])
	}
}

// codeList finds the list that is named as an element, or else the one of the field behind it.
func (p *parser) codeList(element expr) *eval.CodeList {
	if list := p.listNamed(element.name.Text); list != nil || len(element.fields) != 1 {
		return list
	}
	field := p.Fields[element.fields[0]]
	if list := p.list(field.List); list != nil {
		return list
	}
	return p.listNamed(field.Name)
}

func (p *parser) listNamed(name string) *eval.CodeList {
	if list := p.list(name); list != nil {
		return list
	}
	for _, other := range slices.Sorted(maps.Keys(p.Scope.Lists)) {
		if strings.EqualFold(other, name) {
			return p.list(other)
		}
	}
	return nil
}

func (p *parser) list(name string) *eval.CodeList {
	p.Scope.Reach.Note(eval.SharedList, name)
	return p.Scope.Lists[name]
}

// directive is one of a format, with the text up to the next.
var directive = regexp.MustCompile(`%%[^%]*|%[^%]*|[^%]+`)

// sprintf leaves out a null value, and the text after it up to the next %.
func sprintf(p *parser, at *dialect.Token, args []expr) expr {
	if _, err := printf.Compile(args[0].known.String()); err != nil && at.Text == "SPRINTF" {
		p.Errorf(at, "SPRINTF: %v", err)
	}
	e := madeFrom(args...)
	e.eval = func(s *state, row int) array {
		arrays, count := evaluateAll(s, row, args), 1
		for _, a := range arrays[1:] {
			count = max(count, len(a))
		}
		results := make(array, count)
		for i := 0; i < count && !arrays[0].at(0).IsVoid() && !s.Stopped(); i++ {
			results[i] = s.format(at, text(arrays[0].at(0)).String(), arrays[1:], i)
		}
		return results
	}
	return e
}

func (s *state) format(at *dialect.Token, source string, arrays []array, i int) value.Value {
	if !s.Pay(at, 4*len(source)) {
		return value.Void
	}
	var out strings.Builder
	for _, piece := range directive.FindAllString(source, -1) {
		format, err := printf.Compile(piece)
		var values []value.Value
		switch {
		case err != nil:
			// As NASIS checks nothing, messages have such things as "over 100%."
			out.WriteString(piece)
			continue
		case format.Values() > 0 && len(arrays) == 0:
			continue
		case format.Values() > 0:
			v := arrays[0].at(i)
			if arrays = arrays[1:]; v.IsVoid() {
				continue
			}
			if v.Kind() == value.KindDate {
				v = text(v)
			}
			values = append(values, v)
			s.Owe(v.Weight())
		}
		written, err := format.Write(values)
		if !s.Check(at, err) || !s.Pay(at, format.Cost()) || !s.Allocate(at, 0, len(written)) {
			return value.Void
		}
		out.WriteString(written)
	}
	return value.Text(out.String())
}

var wildcard = regexp.MustCompile(`(?s)\\.|\[\^?[^\]]+\]|.`)

// patternOf turns the wild cards * and ? and sets such as [a-c] into a regular expression.
func patternOf(at *dialect.Token, wildcards value.Value) value.Value {
	if wildcards.IsVoid() {
		return wildcards
	}
	flags := "(?s)"
	if at.Text == "IMATCHES" {
		flags = "(?siu)"
	}
	return value.Text(flags + wildcard.ReplaceAllStringFunc(text(wildcards).String(), func(part string) string {
		switch {
		case part == "*":
			return ".*"
		case part == "?":
			return "."
		case len(part) > 2 && part[0] == '[':
			return "[" + strings.NewReplacer(`\`, `\\`, "[", `\[`, "&", `\&`).Replace(part[1:])
		case len(part) > 1 && part[0] == '\\':
			part = part[1:]
		}
		return regexp.QuoteMeta(part)
	}))
}

func (p *parser) matches(at *dialect.Token, subject, wildcards expr) expr {
	known := patternOf(at, wildcards.known)
	matches, err := dialect.Prepare("MATCHES_EXACT", value.Void, known)
	if err != nil {
		p.Errorf(at, "%s: %v", at.Text, err)
	}
	return test(at, func(s *state, v []value.Value) bool {
		pattern := known
		if pattern.IsVoid() && s.Pay(at, 20*v[1].Weight()) {
			pattern = patternOf(at, v[1])
		}
		return !pattern.IsVoid() && s.Call(at, matches, text(v[0]), pattern).IsTrue()
	}, subject, wildcards)
}
