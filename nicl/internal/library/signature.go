package library

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/niclstream/niclstream/nicl/internal/eval"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

// This file is the shorthand that the library's definitions are written in.

func anyValue(name string) eval.Param { return eval.Param{Name: name} }

func aText(name string) eval.Param { return eval.Param{Name: name, Type: eval.Text} }

func aNumber(name string) eval.Param { return eval.Param{Name: name, Type: eval.Number} }

func anInteger(name string) eval.Param { return eval.Param{Name: name, Type: eval.Integer} }

func aDate(name string) eval.Param { return eval.Param{Name: name, Type: eval.Date} }

func aList(name string) eval.Param { return eval.Param{Name: name, Type: eval.List} }

func aMap(name string) eval.Param { return eval.Param{Name: name, Type: eval.Map} }

func aBlock(name string, binds ...string) eval.Param {
	return eval.Param{Name: name, Mode: eval.Lazy, Binds: binds}
}

func aCondition(name string, binds ...string) eval.Param {
	return eval.Param{Name: name, Mode: eval.Condition, Binds: binds}
}

func orBlank(p eval.Param) eval.Param {
	p.Blank = true
	return p
}

func anyNumberOf(p eval.Param) eval.Param {
	p.Variadic = true
	return p
}

func params(list ...eval.Param) []eval.Param { return list }

// examples takes scripts, each followed by its value in the JSON of cases.
func examples(pairs ...string) []eval.Example {
	var list []eval.Example
	for pair := range slices.Chunk(pairs, 2) {
		list = append(list, eval.Example{Script: pair[0], Want: pair[1]})
	}
	return list
}

type preparer = func(*eval.Site) (eval.Run, error)

// parsing hands run the parsed form of argument i. A constant that does not parse is a compile error.
func parsing[T any](i int, parse func(string) (T, error), run func(eval.Call, T) (value.Value, error)) preparer {
	return func(s *eval.Site) (eval.Run, error) {
		get, err := eval.Prepared(s, i, parse)
		return func(c eval.Call) (value.Value, error) {
			parsed, err := get(c)
			if err != nil {
				return value.Void, err
			}
			return run(c, parsed)
		}, err
	}
}

// parsingTwo is parsing for the second and third arguments.
func parsingTwo[A, B any](second func(string) (A, error), third func(string) (B, error), run func(eval.Call, A, B) (value.Value, error)) preparer {
	return func(s *eval.Site) (eval.Run, error) {
		get, err := eval.Prepared(s, 2, third)
		if err != nil {
			return nil, err
		}
		return parsing(1, second, func(c eval.Call, a A) (value.Value, error) {
			b, err := get(c)
			if err != nil {
				return value.Void, err
			}
			return run(c, a, b)
		})(s)
	}
}

// choice parses a word that names one of the options, in either case.
func choice[T any](what string, options map[string]T) func(string) (T, error) {
	return func(word string) (option T, err error) {
		for name, option := range options {
			if strings.EqualFold(name, word) {
				return option, nil
			}
		}
		names := slices.Sorted(maps.Keys(options))
		return option, fmt.Errorf("the %s is %s; it must be one of %s", what, value.Text(word).Describe(), strings.Join(names, ", "))
	}
}

// textToText makes a function of one text from a conversion that takes some steps for each byte.
func textToText(stepsPerByte int, convert func(string) string) eval.Run {
	return func(c eval.Call) (value.Value, error) {
		if err := c.Spend(stepsPerByte * len(c.Text(0))); err != nil {
			return value.Void, err
		}
		return value.Text(convert(c.Text(0))), nil
	}
}

// oneValue is the one parameter of a function that takes anything as it is.
var oneValue = []eval.Param{{Name: "value"}}

func giving(v value.Value) eval.Run {
	return func(eval.Call) (value.Value, error) { return v, nil }
}

// needingArguments prepares a validator that needs an argument besides the value.
func needingArguments(v *eval.Validator) func(*eval.Site) (*eval.Validator, error) {
	return func(s *eval.Site) (*eval.Validator, error) {
		if len(s.Args) < 2 {
			return nil, errors.New("it needs at least one argument: " + s.Func.Signature())
		}
		return v, nil
	}
}

// filledTexts returns the text of each value and element that is not blank.
func filledTexts(values ...value.Value) (texts []string) {
	for _, v := range value.Flatten(nil, values...) {
		if !v.IsBlank() {
			texts = append(texts, v.String())
		}
	}
	return texts
}

func expecting(demand string) func(eval.Call, value.Value) string {
	return func(eval.Call, value.Value) string { return demand }
}
