package library

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/niclstream/niclstream/nicl/internal/eval"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

func init() {
	define("Look-ups",
		eval.Func{
			Name: "LOOKUP", Params: params(anyValue("key"), aList("keys"), aList("values")), Returns: eval.Single,
			Summary:  "The element of `values` at the position where `keys` first has the key, or VOID. The lists must be equally long.",
			Examples: examples("['M'][LOOKUP(('S', 'M', 'L'), (10, 25, 60))]", "25"),
			Run: func(c eval.Call) (value.Value, error) {
				found, err := lookUp(c, 1)
				if err != nil || len(found) == 0 {
					return value.Void, err
				}
				return found[0], nil
			},
		},
		eval.Func{
			Name: "LOOKUP_ALL", Params: params(anyValue("key"), aList("keys"), aList("values")), Returns: eval.List,
			Summary:  "As `LOOKUP`, the list of the values for every position that has the key.",
			Examples: examples("LOOKUP_ALL('a', ('a', 'b', 'a'), (1, 2, 3))", "[1,3]"),
			Run: func(c eval.Call) (value.Value, error) {
				found, err := lookUp(c, math.MaxInt)
				return value.List(found), err
			},
		},
		eval.Func{
			Name: "DICT_ROWS", Params: params(anyValue("key"), aText("table"), aList("column")), Returns: eval.List, Uses: eval.UsesTables,
			Summary: "Every row of `reference/table.csv` that has the key in the column, each as a map from column to cell. " +
				"A list of columns takes a list of keys.",
			Examples: []eval.Example{{Script: "DICT_ROWS('ACRU', 'PLANT', 'taxonID')", Want: `[{"map":{"taxonID":"ACRU","scientificName":"Acer rubrum"}}]`, Workbook: true}},
			Prepare:  prepareRows,
		},
		eval.Func{
			Name: "CODES", Params: params(aText("list")), Returns: eval.List, Uses: eval.UsesTables,
			Summary:  "The codes of a list of `reference/lovs.csv`, in order. Of dated codes, it has those that are valid at the record's start.",
			Examples: []eval.Example{{Script: "CODES('condition')", Want: `["OK","DMG"]`, Workbook: true}},
			Prepare:  prepareCodes,
		},
		eval.Func{
			Name: "CODE_LABEL", Params: params(aText("code"), aText("list")), Returns: eval.Text, Uses: eval.UsesTables,
			Summary:  "The `label` of a code in a list of `reference/lovs.csv`, or the code itself if it has none. VOID for a code that is not in the list.",
			Examples: []eval.Example{{Script: "CODE_LABEL('DMG', 'condition')", Want: `"Damaged"`, Workbook: true}},
			Prepare: onCodeList(1, eval.SharedList, func(c eval.Call, list *eval.CodeList) (value.Value, error) {
				if i := list.Index(c.Text(0)); i >= 0 {
					return value.Text(cmp.Or(list.Labels[i], list.Codes[i])), nil
				}
				return value.Void, nil
			}),
		},
		eval.Func{
			Name: "CODE_NAME", Params: params(aText("label"), aText("list")), Returns: eval.Text, Uses: eval.UsesTables,
			Summary:  "The code for a code or a label of a list of `reference/lovs.csv`, typed in any case. Text that fits no code, or several, fails, so that it is not lost. So does a code outside its dates.",
			Examples: []eval.Example{{Script: "CODE_NAME('damaged', 'condition')", Want: `"DMG"`, Workbook: true}},
			Prepare:  prepareCodeName,
		},
		eval.Func{
			Name: "DICT", Returns: eval.Text, Uses: eval.UsesTables, Elementwise: true,
			Params: []eval.Param{{Name: "value"}, {Name: "table", Type: eval.Text}, {Name: "from", Type: eval.Text}, {Name: "to", Type: eval.Text}},
			Summary: "The `to` cell of the first row of `reference/table.csv` whose `from` cell is the value, or else VOID. " +
				"A list is looked up element by element.",
			Examples: []eval.Example{{Script: "[DICT('PLANT', 'taxonID', 'scientificName')]", In: `"ACRU"`, Want: `"Acer rubrum"`, Workbook: true}},
			Prepare:  prepareDict,
		},
	)
}

func lookUp(c eval.Call, most int) (found []value.Value, err error) {
	if err := wantParallel(c, 1, 2); err != nil {
		return nil, err
	}
	err = row{items: c.Args[1].Items()}.search(c, c.Args[0], func(position value.Value) bool {
		n, _ := position.Int64()
		found = append(found, c.Args[2].Items()[n-1])
		return len(found) < most
	})
	return found, err
}

// onReference is parsing for an argument that names reference data. Where the
// scripts are compiled without any, a missing name fails only if it is run.
func onReference[T any](s *eval.Site, i int, kind eval.Shared, find func(string) (T, error), run func(eval.Call, T) (value.Value, error)) (eval.Run, error) {
	s.NoteNamedBy(i, kind)
	prepared, err := parsing(i, find, run)(s)
	if err != nil && s.Scope().ScriptsOnly {
		return func(eval.Call) (value.Value, error) { return value.Void, err }, nil
	}
	return prepared, err
}

func onCodeList(i int, kind eval.Shared, run func(eval.Call, *eval.CodeList) (value.Value, error)) preparer {
	return func(s *eval.Site) (eval.Run, error) { return onReference(s, i, kind, s.Scope().List, run) }
}

// mayNameDatedList reports whether argument i may be the name of a list that has dated codes.
func mayNameDatedList(s *eval.Site, i int) bool {
	wanted, isConstant := s.Constant(i)
	for name, list := range s.Scope().Lists {
		if list.Valid != nil && (!isConstant || name == wanted.String()) {
			return true
		}
	}
	return false
}

func prepareCodes(s *eval.Site) (eval.Run, error) {
	if mayNameDatedList(s, 0) {
		s.ReadStart()
	}
	return onCodeList(0, eval.SharedCodes, func(c eval.Call, list *eval.CodeList) (value.Value, error) {
		if list.Valid == nil {
			return textList(c, list.Codes)
		}
		start, err := c.Start()
		if err = cmp.Or(err, c.Spend(len(list.Codes))); err != nil {
			return value.Void, err
		}
		return textList(c, list.CodesAt(start))
	})(s)
}

func prepareCodeName(s *eval.Site) (eval.Run, error) {
	if mayNameDatedList(s, 1) {
		s.UseDates()
	}
	return onCodeList(1, eval.SharedList, codeName)(s)
}

func codeName(c eval.Call, list *eval.CodeList) (value.Value, error) {
	typed := strings.TrimSpace(c.Text(0))
	if typed == "" {
		return value.Void, nil
	}
	if i := list.Index(typed); i >= 0 {
		return value.Text(list.Codes[i]), c.RequireCode(c.Args[0], list, i)
	}
	typed = value.Composed(typed)
	if err := c.Spend(len(list.Codes)); err != nil {
		return value.Void, err
	}
	found := ""
	for i, code := range list.Codes {
		if strings.EqualFold(value.Composed(code), typed) || strings.EqualFold(value.Composed(list.Labels[i]), typed) {
			if found != "" && found != code {
				return value.Void, fmt.Errorf("%s could be %s or %s", c.Args[0].Describe(), value.Text(found).Describe(), value.Text(code).Describe())
			}
			found = code
		}
	}
	if found == "" {
		return value.Void, &value.Mismatch{Value: c.Args[0], Wanted: "a code or a label of the list " + c.Args[1].Describe()}
	}
	return value.Text(found), c.RequireCode(c.Args[0], list, list.Index(found))
}

func prepareRows(s *eval.Site) (eval.Run, error) {
	name, constantTable := s.Constant(1)
	columns, constantColumns := s.Constant(2)
	if table := s.Scope().Tables[name.String()]; table != nil && constantTable && constantColumns {
		if _, err := columnIndexes(table, columns); err != nil {
			return nil, &eval.ArgError{Index: 2, Err: err}
		}
	}
	return onReference(s, 1, eval.SharedTable, s.Scope().Table, tableRows)
}

func columnIndexes(table *eval.Table, names value.Value) ([]int, error) {
	indexes := make([]int, len(names.Items()))
	for i, name := range names.Items() {
		var err error
		if indexes[i], err = table.Column(name.String()); err != nil {
			return nil, err
		}
	}
	return indexes, nil
}

func tableRows(c eval.Call, table *eval.Table) (value.Value, error) {
	if c.Args[0].IsBlank() {
		return value.Void, nil
	}
	columns, err := columnIndexes(table, c.Args[2])
	if err != nil {
		return value.Void, err
	}
	var keys []string
	for _, key := range elementsOf(c.Args[0]) {
		keys = append(keys, key.String())
	}
	if len(keys) != len(columns) {
		return value.Void, fmt.Errorf("there must be a key for each column, but there are %d for %d", len(keys), len(columns))
	}
	rows := newListBuilder(c)
	for _, r := range table.Find(columns[0], keys[0]) {
		if err := c.Spend(len(columns)); err != nil {
			return value.Void, err
		}
		matches := slices.EqualFunc(columns, keys, func(column int, key string) bool { return table.Cell(r, column) == key })
		if matches && !rows.add(rowAsMap(table, r)) {
			break
		}
	}
	return rows.done()
}

func rowAsMap(table *eval.Table, r int) value.Value {
	var cells value.MapBuilder
	for column, name := range table.Columns {
		cells.Put(name, textOrVoid(table.Cell(r, column)))
	}
	return cells.Map()
}

func prepareDict(s *eval.Site) (eval.Run, error) {
	scope := s.Scope()
	s.NoteNamedBy(1, eval.SharedTable)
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
