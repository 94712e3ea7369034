package library

import (
	"errors"
	"fmt"
	"slices"

	"github.com/niclstream/niclstream/internal/spell"
	"github.com/niclstream/niclstream/nicl/internal/eval"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

func init() {
	define("Validators",
		eval.Func{
			Name: "LOV", Params: []eval.Param{{Name: "value"}, {Name: "codes", Variadic: true}}, Implied: eval.Always,
			Summary: "Passes a value whose text is a code of the field's list of values, which its `lovName` names. " +
				"With arguments, they are the list. Case matters. A [dated code](../through-time.md#codes-and-locations) must be valid at the record's start.",
			Examples: []eval.Example{
				{Script: "[LOV('active', 'lost')]", In: `"lost"`, Want: `"lost"`},
				{Script: "[LOV('active', 'lost')]", In: `"Lost"`, Fail: "LOV"},
			},
			PrepareValidator: prepareLOV, Shortcut: lovShortcut,
		},
		eval.Func{
			Name: "ELEMENT_OF", Params: []eval.Param{{Name: "value"}, {Name: "choices", Variadic: true}}, Implied: eval.Always,
			Summary: "Passes a value that equals one of the arguments. Three literals that end in `'T'` or `'F'`, as in " +
				"`ELEMENT_OF('PLANT', 'taxonID', 'T')`, look in that column of `reference/PLANT.csv` instead; the flag has no effect.",
			Examples: []eval.Example{
				{Script: "[ELEMENT_OF(1, 2, 88)]", In: "7", Fail: "ELEMENT_OF"},
				{Script: "[ELEMENT_OF('PLANT', 'taxonID', 'T')]", In: `"ACRU"`, Want: `"ACRU"`, Workbook: true},
			},
			PrepareValidator: prepareElementOf,
		},
	)
}

// missingReference reports missing reference data as a compile error. When only the
// scripts are checked, it returns a validator that fails with err if it is run.
func missingReference(s *eval.Site, err error) (*eval.Validator, error) {
	if !s.Scope().ScriptsOnly {
		return nil, err
	}
	return &eval.Validator{Test: func(eval.Call, value.Value) (bool, error) { return false, err }}, nil
}

func prepareLOV(s *eval.Site) (*eval.Validator, error) {
	if len(s.Args) > 1 {
		return amongArguments(func(v, code value.Value) bool {
			return !v.IsCollection() && (v.String() == code.String() || sameAccents(v.String(), code.String()))
		}), nil
	}
	name := s.Self().List
	switch name {
	case "":
		return missingReference(s, errors.New("the field has no lovName to say which list it is checked against"))
	case "*":
		s.Warn("LOV checks nothing here, because the field's lovName is *")
		return &eval.Validator{Test: func(eval.Call, value.Value) (bool, error) { return true, nil }}, nil
	}
	s.Scope().Reach.Note(eval.SharedCodes, name)
	list, err := s.Scope().List(name)
	if err != nil {
		return missingReference(s, err)
	}
	if list.Valid != nil {
		s.UseDates()
	}
	numeric := s.Self().Type.Kind() == value.KindNumber
	return &eval.Validator{
		Test: func(c eval.Call, v value.Value) (bool, error) {
			i := list.Index(c.Glance(v))
			if i < 0 && numeric && v.Kind() == value.KindNumber { // Its text, 0.5, would miss the code 0.50.
				i = slices.IndexFunc(list.Codes, func(code string) bool { return value.Equal(v, value.Text(code)) })
			}
			if i < 0 {
				return false, nil
			}
			err := c.RequireCode(v, list, i)
			return err == nil, err
		},
		Expect: func(_ eval.Call, v value.Value) string { return expectOneOf(v, list.Codes, "the list "+name) },
	}, nil
}

// sameAccents reports whether two texts differ only in how their accents are encoded.
func sameAccents(a, b string) bool {
	return (!isASCII(a) || !isASCII(b)) && value.Composed(a) == value.Composed(b)
}

// expectOneOf spells the choices out if they are few, and otherwise names their source.
func expectOneOf(v value.Value, choices []string, source string) string {
	const mostShown = 8
	demand := "be in " + source
	if 0 < len(choices) && len(choices) <= mostShown || source == "" {
		shown := make([]value.Value, len(choices))
		for i, choice := range choices {
			shown[i] = value.Text(choice)
		}
		demand = "be " + value.DescribeAll(shown, " or ")
	}
	return demand + suggestion(v, choices)
}

// suggestion suggests a choice, unless there are so many that a file of misspellings would be slow to refuse.
func suggestion(v value.Value, choices []string) string {
	if len(choices) > eval.MostSuggested {
		return ""
	}
	if near := spell.Nearest(v.String(), slices.Values(choices)); near != "" {
		return " (did you mean " + value.Text(near).Describe() + "?)"
	}
	return ""
}

func amongArguments(same func(v, choice value.Value) bool) *eval.Validator {
	var among func(v value.Value, choices []value.Value) bool
	among = func(v value.Value, choices []value.Value) bool {
		for _, choice := range choices {
			if choice.IsSequence() && among(v, choice.Items()) || !choice.IsSequence() && same(v, choice) {
				return true
			}
		}
		return false
	}
	return &eval.Validator{
		Test: func(c eval.Call, v value.Value) (bool, error) { return among(v, c.Args[1:]), nil },
		Expect: func(c eval.Call, v value.Value) string {
			choices := value.Flatten(nil, c.Args[1:]...)
			if v.Kind() != value.KindText {
				return "be " + value.DescribeAll(choices, " or ")
			}
			return expectOneOf(v, filledTexts(choices...), "")
		},
	}
}

func prepareElementOf(s *eval.Site) (*eval.Validator, error) {
	var literals []string
	for i := 1; i < len(s.Args); i++ {
		if v, ok := s.Constant(i); ok && v.Kind() == value.KindText {
			literals = append(literals, v.String())
		}
	}
	// Three literals that end in 'T' or 'F' name a table and a column. ELEMENT_OF('M', 'U', 'F')
	// has that shape by accident, so the error for a missing table points to LOV.
	if len(s.Args) != 4 || len(literals) != 3 || literals[2] != "T" && literals[2] != "F" {
		return needingArguments(amongArguments(value.Equal))(s)
	}
	s.Scope().Reach.Note(eval.SharedTable, literals[0])
	table, err := s.Scope().Table(literals[0])
	if err != nil {
		return missingReference(s, fmt.Errorf("%w (three literals that end in 'T' or 'F' name a table and a column; for three choices, use LOV)", err))
	}
	column, err := table.Column(literals[1])
	if err != nil {
		return nil, &eval.ArgError{Index: 2, Err: err}
	}
	return &eval.Validator{
		Test: func(_ eval.Call, v value.Value) (bool, error) { return table.Find(column, v.String()) != nil, nil },
		Expect: func(_ eval.Call, v value.Value) string {
			return "be in the column " + literals[1] + " of the table " + literals[0] + suggestion(v, table.Distinct(column))
		},
	}, nil
}

func lovShortcut(s *eval.Site, general eval.Expr) eval.Expr {
	list := s.Scope().Lists[s.Self().List]
	if list == nil || list.Valid != nil || len(s.Args) > 1 {
		return general
	}
	return func(m *eval.Machine, in value.Value) (value.Value, error) {
		if in.IsVoid() || isShortText(in) && list.Index(in.String()) >= 0 {
			return in, nil
		}
		return general(m, in)
	}
}
