package nicl_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/niclstream/niclstream/nicl"
)

// A plainFamily gives each row a list of its own.
type plainFamily struct {
	nicl.EmptyHost
	values []nicl.Value
	self   int
}

func (f plainFamily) Siblings(int) ([]nicl.Value, int, error) { return f.values, f.self, nil }

type sharingFamily struct {
	plainFamily
	list nicl.Value
}

func (f sharingFamily) SiblingList(int) (nicl.Value, error) { return f.list, nil }

func TestASharedListGivesWhatAPlainOneDoes(t *testing.T) {
	scripts := []string{
		"SUM(SIBLINGS(x))", "MAX(SIBLINGS(x), x)", "[SIBLINGS(x)][SORT][GET(ROW_NUMBER)]", "GET(SIBLINGS(x), ROW_NUMBER - 1)",
		"SUM(MAP(SIBLINGS(x), * x))", "SUM(MAP(SIBLINGS(x), * POSITION))", "SUM(MAP(SIBLINGS(x), * ROW_NUMBER))",
		"[x -> own][SUM(MAP(SIBLINGS(x), + own))]", "[0 -> last][MAP(SIBLINGS(x), [@ -> last])][last]",
		"SUM(MAP(SIBLINGS(x), + FIELD('x')))", "MAP(SIBLINGS(x), GREATER_THAN(1))", "COUNT(FILTER(SIBLINGS(x), > MEAN(SIBLINGS(x))))",
		"FILTER(SIBLINGS(x), = x)", "FILTER(SIBLINGS(x), [x = @])", "COUNT(FILTER(LEFT(SIBLINGS(x), ROW_NUMBER), = x))",
		"x IN DUPLICATES(SIBLINGS(x))", "x IN LEFT(SIBLINGS(x), ROW_NUMBER - 1)", "SIBLINGS(x) CONTAINS '2'", "POSITION_OF(SIBLINGS(x), x)",
		"LEFT(SIBLINGS(x), ROW_NUMBER - 3)", "SUM(LEFT(SIBLINGS(x), 5))", "LEFT(LEFT(SIBLINGS(x), ROW_NUMBER), ROW_NUMBER + 2)",
	}
	for _, f := range []string{"SUM", "MEAN", "COUNT", "MIN", "MAX", "LAST", "LENGTH", "MEDIAN"} {
		scripts = append(scripts, f+"(LEFT(SIBLINGS(x), ROW_NUMBER - 1))")
	}
	pools := [][]nicl.Value{
		{nicl.Int(1), nicl.Int(2), nicl.Int(2), nicl.Int(2), nicl.Int(-7), {}},
		{nicl.Text("a"), nicl.Text("A"), nicl.Text("2"), nicl.Text(" "), {}},
		{nicl.Int(2), nicl.Int(3), nicl.Text("2"), nicl.List(nicl.Int(2), nicl.Int(5))},
		{{}},
	}
	random := rand.New(rand.NewPCG(1, 2))
	for _, script := range scripts {
		frame, diagnostics := nicl.Compile([]nicl.Register{{Name: "x"}, {Name: "y", Create: script}}, nicl.Options{})
		if frame == nil {
			t.Fatal(script, diagnostics)
		}
		run := func(host nicl.Host, own nicl.Value) (result string, cost nicl.Cost) {
			engine := frame.Engine()
			defer engine.Release()
			engine.Set(0, own)
			engine.Run(host)
			result = engine.Value(1).Literal()
			for _, f := range engine.Failures() {
				result += fmt.Sprint(f.Rule, f.Value, f.Message)
			}
			return result, engine.Cost()
		}
		for _, pool := range pools {
			values := make([]nicl.Value, 80)
			for i := range values {
				values[i] = pool[random.IntN(len(pool))]
			}
			list := nicl.SharedList(len(values), values...)
			for self, own := range values {
				plain := plainFamily{values: values, self: self}
				want, _ := run(plain, own)
				got, cost := run(sharingFamily{plain, list}, own)
				_, costIfFirst := run(sharingFamily{plain, nicl.SharedList(len(values), values...)}, own)
				if got != want || cost != costIfFirst {
					t.Fatalf("%s in row %d of %s:\n got %s for %v\nwant %s for %v", script, self+1, list.Literal(), got, cost, want, costIfFirst)
				}
			}
		}
	}
}
