package nicl_test

import (
	"cmp"
	"errors"
	"fmt"
	"testing"
	"time"

	"github.com/niclstream/niclstream/nicl"
	"github.com/niclstream/niclstream/nicl/internal/eval"
	"github.com/niclstream/niclstream/nicl/internal/library"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

// exampleWorkbook describes exampleOptions and exampleHost for the reference pages.
const exampleWorkbook = "A record of the lab `Soil Lab`, received on 2024-07-01 at 12:00 UTC. " +
	"Its location is the plot `TOOL_001`, in the site `TOOL`, whose zone is US/Alaska. " +
	"It needs the sample `CORE-1` of class `core_in.sampleID`, which was taken on 2024-06-01. " +
	"The table `PLANT` has the columns `taxonID` and `scientificName`, and the rows `ACRU`, `Acer rubrum` and `QUAL`, `Quercus alba`. " +
	"The list `condition` has the codes `OK` and `DMG`, labelled `Intact` and `Damaged`. " +
	"The file `plots` has one polygon, with the `plotID` `TOOL_001`, from 68.65° to 68.67° north and from 149.36° to 149.38° west."

func exampleOptions() nicl.Options {
	var reference nicl.Reference
	reference.AddLocationTypes("plot", "SITE")
	reference.AddList("condition", []string{"OK", "DMG"}, []string{"Intact", "Damaged"})
	reference.AddTable("PLANT", []string{"taxonID", "scientificName"}, [][]string{{"ACRU", "Acer rubrum"}, {"QUAL", "Quercus alba"}})
	_ = reference.AddPolygons("plots", []byte(`{"type":"Feature","properties":{"plotID":"TOOL_001"},
		"geometry":{"type":"Polygon","coordinates":[[[-149.38,68.65],[-149.36,68.65],[-149.36,68.67],[-149.38,68.67],[-149.38,68.65]]]}}`))
	return nicl.Options{Reference: &reference}
}

type exampleHost struct{ nicl.EmptyHost }

var alaska, _ = time.LoadLocation("US/Alaska")

func (exampleHost) Location(name string) (nicl.Location, bool) {
	switch name {
	case "TOOL_001":
		return nicl.Location{Type: "plot", Site: "TOOL", Zone: alaska}, true
	case "TOOL":
		return nicl.Location{Type: "SITE", Site: "TOOL", Zone: alaska}, true
	}
	return nicl.Location{}, false
}

var errSample = errors.New("the sample is not as it must be")

func (exampleHost) CheckSample(_ int, use nicl.SampleUse, _ string, tags nicl.Value) error {
	if tags.IsBlank() || use == nicl.SharesSample || (tags.String() == "CORE-1") != (use == nicl.MakesSample) {
		return nil
	}
	return errSample
}

func (exampleHost) Derive(int, []string) (nicl.Value, error) {
	return nicl.Date(time.Date(2024, 6, 1, 0, 0, 0, 0, time.UTC)), nil
}

func (exampleHost) SampleClass() (string, error) { return "core_in.sampleID", nil }
func (exampleHost) Received() time.Time          { return time.Date(2024, 7, 1, 12, 0, 0, 0, time.UTC) }
func (exampleHost) Lab() string                  { return "Soil Lab" }

func TestFunctionExamples(t *testing.T) {
	for _, f := range library.All() {
		if f.Summary == "" || len(f.Examples) == 0 {
			t.Errorf("%s needs a summary and an example", f.Name)
		}
		for _, e := range f.Examples {
			if e.Workbook {
				runWorkbookExample(t, e)
				continue
			}
			want := `{"value":` + e.Want + `}`
			if e.Fail != "" {
				want = `{"fail":"` + e.Fail + `"}`
			}
			line := fmt.Appendf(nil, `{"script":%s,"in":%s,"set":%s,"want":%s}`,
				nicl.Text(e.Script).AppendJSON(nil), cmp.Or(e.In, "null"), cmp.Or(e.Set, "{}"), want)
			if result := nicl.RunCase(line, nicl.Options{}, nil); !result.Passed {
				t.Errorf("%s: got %s", e, result.Answer)
			}
		}
	}
}

func runWorkbookExample(t *testing.T, e eval.Example) {
	t.Helper()
	in, _ := value.ParseCaseJSON([]byte(e.In))
	set, _ := value.ParseCaseJSON([]byte(`{"map":` + e.Set + "}"))
	registers := []nicl.Register{{Name: "field", Create: e.Script, Role: nicl.RoleStart, List: "condition"}, {Name: "plotID", Role: nicl.RoleLocation}}
	for _, name := range set.Keys() {
		registers = append(registers, nicl.Register{Name: name})
	}
	frame, diagnostics := nicl.Compile(registers, exampleOptions())
	if frame == nil {
		t.Errorf("%s: %v", e, diagnostics)
		return
	}
	engine := frame.Engine()
	for slot, v := range append([]value.Value{in, value.Text("TOOL_001")}, set.Items()...) {
		engine.Set(slot, nicl.Value(v))
	}
	engine.Run(exampleHost{})
	got := string(value.Value(engine.Value(0)).AppendCaseJSON(nil))
	if failures := engine.Failures(); failures != nil {
		got = failures[0].Rule
	}
	if got != cmp.Or(e.Fail, e.Want) {
		t.Errorf("%s: got %s", e, got)
	}
}
