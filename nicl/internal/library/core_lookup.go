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
				"With arguments, they are the list. Case matters.",
			Examples: []eval.Example{
				{Script: "[LOV('active', 'lost')]", In: `"lost"`, Want: `"lost"`},
				{Script: "[LOV('active', 'lost')]", In: `"Lost"`, Fail: "LOV"},
			},
			PrepareValidator: corePrepareLOV, Shortcut: coreLOVShortcut,
		},
		eval.Func{
			Name: "ELEMENT_OF", Params: []eval.Param{{Name: "value"}, {Name: "choices", Variadic: true}}, Implied: eval.Always,
			Summary: "Passes a value that equals one of the arguments. Three literals that end in `'T'` or `'F'`, as in " +
				"`ELEMENT_OF('PLANT', 'taxonID', 'T')`, look in that column of `reference/PLANT.csv` instead; the flag has no effect.",
			Examples: []eval.Example{
				{Script: "[ELEMENT_OF(1, 2, 88)]", In: "7", Fail: "ELEMENT_OF"},
				{Script: "[ELEMENT_OF('PLANT', 'taxonID', 'T')]", In: `"ACRU"`, Want: `"ACRU"`, Workbook: true},
			},
			PrepareValidator: corePrepareElementOf,
		},
	)
	define("Look-ups", eval.Func{
		Name: "DICT", Returns: eval.Text, Uses: eval.UsesTables, Elementwise: true,
		Params: []eval.Param{{Name: "value"}, {Name: "table", Type: eval.Text}, {Name: "from", Type: eval.Text}, {Name: "to", Type: eval.Text}},
		Summary: "The `to` cell of the first row of `reference/table.csv` whose `from` cell is the value, or else VOID. " +
			"A list is looked up element by element.",
		Examples: []eval.Example{{Script: "[DICT('PLANT', 'taxonID', 'scientificName')]", In: `"ACRU"`, Want: `"Acer rubrum"`, Workbook: true}},
		Prepare:  corePrepareDict,
	})
}

// coreNeedingArguments prepares a validator that makes no sense with only the value.
func coreNeedingArguments(v *eval.Validator) func(*eval.Site) (*eval.Validator, error) {
	return func(s *eval.Site) (*eval.Validator, error) {
		if len(s.Args) < 2 {
			return nil, errors.New("it needs at least one argument: " + s.Func.Signature())
		}
		return v, nil
	}
}

// coreMissing is a compile error for reference data that is missing. When only
// the scripts are checked, it is instead a validator that fails if it is run.
func coreMissing(s *eval.Site, err error) (*eval.Validator, error) {
	if !s.Scope().ScriptsOnly {
		return nil, err
	}
	return &eval.Validator{Test: func(eval.Call, value.Value) (bool, error) { return false, err }}, nil
}

func corePrepareLOV(s *eval.Site) (*eval.Validator, error) {
	if len(s.Args) > 1 {
		return coreAmongArguments(func(v, code value.Value) bool {
			return !v.IsCollection() && (v.String() == code.String() || coreSameAccents(v.String(), code.String()))
		}), nil
	}
	name := s.Self().List
	switch name {
	case "":
		return coreMissing(s, errors.New("the field has no lovName to say which list it is checked against"))
	case "*":
		s.Warn("LOV checks nothing here, because the field's lovName is *")
		return &eval.Validator{Test: func(eval.Call, value.Value) (bool, error) { return true, nil }}, nil
	}
	list, err := s.Scope().List(name)
	if err != nil {
		return coreMissing(s, err)
	}
	numeric := s.Self().Type.Kind() == value.KindNumber
	return &eval.Validator{
		Test: func(c eval.Call, v value.Value) (bool, error) {
			// The text of a number has lost the zeros of a code such as 0.50.
			return list.Index(c.Glance(v)) >= 0 || numeric && v.Kind() == value.KindNumber &&
				slices.ContainsFunc(list.Codes, func(code string) bool { return value.Equal(v, value.Text(code)) }), nil
		},
		Expect: func(_ eval.Call, v value.Value) string { return coreExpectOneOf(v, list.Codes, "the list "+name) },
	}, nil
}

// coreSameAccents reports whether two texts differ only in how their accents are encoded.
func coreSameAccents(a, b string) bool {
	return (!coreIsASCII(a) || !coreIsASCII(b)) && value.Composed(a) == value.Composed(b)
}

// coreExpectOneOf spells the choices out if they are few, and otherwise names their source.
func coreExpectOneOf(v value.Value, choices []string, source string) string {
	const mostShown = 8
	demand := "be in " + source
	if 0 < len(choices) && len(choices) <= mostShown || source == "" {
		shown := make([]value.Value, len(choices))
		for i, choice := range choices {
			shown[i] = value.Text(choice)
		}
		demand = "be " + value.DescribeAll(shown, " or ")
	}
	return demand + coreNearest(v, choices)
}

// coreNearest suggests a choice, unless there are so many that a file of misspellings would be slow to refuse.
func coreNearest(v value.Value, choices []string) string {
	if len(choices) > eval.MostSuggested {
		return ""
	}
	if near := spell.Nearest(v.String(), slices.Values(choices)); near != "" {
		return " (did you mean " + value.Text(near).Describe() + "?)"
	}
	return ""
}

func coreAmongArguments(same func(v, choice value.Value) bool) *eval.Validator {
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
			return coreExpectOneOf(v, coreTexts(choices...), "")
		},
	}
}

// coreTexts returns the text of each value and element that is not blank.
func coreTexts(values ...value.Value) (texts []string) {
	for _, v := range value.Flatten(nil, values...) {
		if !v.IsBlank() {
			texts = append(texts, v.String())
		}
	}
	return texts
}

func corePrepareElementOf(s *eval.Site) (*eval.Validator, error) {
	var literals []string
	for i := 1; i < len(s.Args); i++ {
		if v, ok := s.Constant(i); ok && v.Kind() == value.KindText {
			literals = append(literals, v.String())
		}
	}
	// ELEMENT_OF('M', 'U', 'F') follows the rule too, so the error for its table says how to avoid it.
	if len(s.Args) != 4 || len(literals) != 3 || literals[2] != "T" && literals[2] != "F" {
		return coreNeedingArguments(coreAmongArguments(value.Equal))(s)
	}
	table, err := s.Scope().Table(literals[0])
	if err != nil {
		return coreMissing(s, fmt.Errorf("%w (three literals that end in 'T' or 'F' name a table and a column; for three choices, use LOV)", err))
	}
	column, err := table.Column(literals[1])
	if err != nil {
		return nil, &eval.ArgError{Index: 2, Err: err}
	}
	return &eval.Validator{
		Test: func(_ eval.Call, v value.Value) (bool, error) { return table.Find(column, v.String()) != nil, nil },
		Expect: func(_ eval.Call, v value.Value) string {
			return "be in the column " + literals[1] + " of the table " + literals[0] + coreNearest(v, table.Distinct(column))
		},
	}, nil
}

func corePrepareDict(s *eval.Site) (eval.Run, error) {
	scope := s.Scope()
	if name, ok := s.Constant(1); ok && !scope.ScriptsOnly {
		table, err := scope.Table(name.String())
		if err != nil {
			return nil, &eval.ArgError{Index: 1, Err: err}
		}
		for i := 2; i <= 3; i++ {
			if column, ok := s.Constant(i); ok {
				if _, err := table.Column(column.String()); err != nil {
					return nil, &eval.ArgError{Index: i, Err: err}
				}
			}
		}
	}
	return func(c eval.Call) (value.Value, error) {
		table, err := scope.Table(c.Text(1))
		if err != nil {
			return value.Void, err
		}
		from, err := table.Column(c.Text(2))
		if err != nil {
			return value.Void, err
		}
		to, err := table.Column(c.Text(3))
		if err != nil {
			return value.Void, err
		}
		return value.Each(c.Args[0], func(v value.Value) (value.Value, error) {
			if rows := table.Find(from, v.String()); rows != nil && table.Cell(rows[0], to) != "" {
				return value.Text(table.Cell(rows[0], to)), nil
			}
			return value.Void, nil
		})
	}, nil
}
