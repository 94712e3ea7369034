package nicl_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/niclstream/niclstream/nicl"
)

// registers reads "name:type | create | check" declarations. The type may be followed by :role or :list.
func registers(t testing.TB, declarations ...string) (all []nicl.Register) {
	t.Helper()
	for _, declaration := range declarations {
		parts := append(strings.Split(declaration, " | "), "", "")
		head := append(strings.Split(parts[0], ":"), "")
		dataType, err := nicl.ParseType(head[1])
		if err != nil {
			t.Fatal(err)
		}
		r := nicl.Register{Name: head[0], Type: dataType, Create: parts[1], Check: parts[2]}
		if r.Role = map[string]nicl.Role{"start": nicl.RoleStart, "location": nicl.RoleLocation}[head[2]]; r.Role == 0 {
			r.List = head[2]
		}
		all = append(all, r)
	}
	return all
}

func compile(t testing.TB, declarations ...string) *nicl.Frame {
	t.Helper()
	frame, diagnostics := nicl.Compile(registers(t, declarations...), exampleOptions())
	if frame == nil {
		t.Fatal(diagnostics)
	}
	return frame
}

func run(frame *nicl.Frame, host nicl.Host, cells ...string) *nicl.Engine {
	engine := frame.Engine()
	for slot, cell := range cells {
		engine.SetText(slot, cell)
	}
	engine.Run(host)
	return engine
}

func expectFailures(t *testing.T, engine *nicl.Engine, want ...string) {
	t.Helper()
	var got []string
	for _, f := range engine.Failures() {
		got = append(got, f.Rule+": "+f.Message)
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func Example() {
	frame, _ := nicl.Compile([]nicl.Register{
		{Name: "col", Type: nicl.TypeInteger, Create: "[loc + tax]", Check: "[LESS_THAN(37)]"},
		{Name: "loc", Type: nicl.TypeInteger},
		{Name: "tax", Type: nicl.TypeInteger},
	}, nicl.Options{})
	for _, row := range [][]string{{"30", "7"}, {"31", "5"}, {"28", "4"}} {
		engine := frame.Engine()
		engine.SetText(1, row[0])
		engine.SetText(2, row[1])
		engine.Run(nil)
		fmt.Println(engine.Value(0))
		for _, failure := range engine.Failures() {
			fmt.Println(failure.Message)
		}
		engine.Release()
	}
	// Output:
	// 37
	// col is 37; it must be less than 37
	// 36
	// 32
}

func TestMessages(t *testing.T) {
	frame := compile(t,
		"dryMass:real |  | [GREATER_THAN_OR_EQUAL_TO(0)]",
		"state:string:condition | [LOV]",
		"count:unsigned integer",
		"setDate:dateTime |  | [LESS_THAN(collectDate)]",
		"collectDate:dateTime",
		"remarks:string |  | [IF (dryMass < 0), REQUIRE]",
		"note:string |  | [ASCII]",
		"massID:string |  | [STARTS_WITH(note)]",
		"ids:string | [SPLIT_BY('|')] | [MATCH_REGULAR_EXPRESSION('^M[0-9]+$')]",
		"plot:string |  | [NAMED_LOCATION_TYPE('plot')]",
		"depth:real |  | [@ + dryMass > 0]",
		"weight:real |  | [IF > 2500, FAIL]",
		"missing:string |  | [REQUIRE_COLUMN]",
	)
	expectFailures(t, run(frame, exampleHost{}, " -1.5 ", "ok", "2.5", "2020-05-02", "2020-05-01T08:00", "", "4\u00a0C", "x\x1b", "M1|N2", "TOOL", "1", "3000"),
		"LOV: state is 'ok'; it must be 'OK' or 'DMG' (did you mean 'OK'?)",
		"dataType: count is '2.5'; it must be a whole number",
		"GREATER_THAN_OR_EQUAL_TO: dryMass is -1.5; it must be at least 0",
		"LESS_THAN: setDate is 2020-05-02; it must be earlier than collectDate (2020-05-01 08:00)",
		"REQUIRE: remarks is blank; it must be filled in when dryMass < 0",
		`ASCII: note is '4\u00a0C'; it must be plain ASCII, which character 2, '\u00a0', is not`,
		`condition: massID is 'x\x1b'; it must start with note ('4\u00a0C')`,
		"MATCH_REGULAR_EXPRESSION: ids includes 'N2'; it must match the pattern ^M[0-9]+$",
		"NAMED_LOCATION_TYPE: plot is 'TOOL'; it must name a location of type 'plot', not 'SITE'",
		"condition: depth is 1; it must satisfy @ + dryMass > 0 (dryMass is -1.5)",
		"FAIL: weight is 3000; that is not allowed when it is > 2500",
		"REQUIRE_COLUMN: the column missing is missing; it must be there, even if it is empty",
	)
}

func TestReadersOfAFailedRegisterAreSkipped(t *testing.T) {
	frame := compile(t, "a:real |  | [REQUIRE]", "b:real | [a * 2] | [REQUIRE]", "c:real |  | [WARN('odd')][LESS_THAN(b)]", "d:real |  | [REQUIRE]")
	engine := run(frame, nil, "x", "", "1")
	expectFailures(t, engine, "dataType: a is 'x'; it must be a number", "REQUIRE: d is blank; it must be filled in")
	if engine.State(0) != nicl.Failed || engine.State(1) != nicl.Unavailable || engine.State(2) != nicl.Created || engine.Warnings() != nil {
		t.Errorf("states %d %d %d, warnings %v", engine.State(0), engine.State(1), engine.State(2), engine.Warnings())
	}
}

func TestNamesAndChecks(t *testing.T) {
	frame := compile(t,
		"low:real | [low + 1] | [LESS_THAN(high)][< limit]",
		"high:real | [area / 2] | [GREATER_THAN(low)][limit <- @ - 1][DEFAULT_TO(0)][* 100]",
		"side:real | [area <- @ * @; side]",
	)
	engine := run(frame, nil, "6", "", "4")
	expectFailures(t, engine, "condition: low is 7; it must be less than limit (7)")
	if got := fmt.Sprint(engine.Value(0), engine.Value(1), engine.Value(2)); got != "7 8 4" {
		t.Errorf("got %s", got)
	}
}

func TestAnUnknownPlaceIsReportedOnce(t *testing.T) {
	const date = "date:dateTime | [CONVERT_TO_UTC(namedLocation)]"
	expectFailures(t, run(compile(t, date, "plot:string:location |  | [NAMED_LOCATION_TYPE('plot')]"), exampleHost{}, "2020-01-01", "MARS"),
		"NAMED_LOCATION_TYPE: plot is 'MARS'; it must name a location of type 'plot', but no location has that name")
	for _, check := range []string{"", "[ASCII]"} {
		expectFailures(t, run(compile(t, date, "plot:string:location |  | "+check), exampleHost{}, "2020-01-01", "MARS"),
			"CONVERT_TO_UTC: date is 2020-01-01; its time zone is unknown, because plot is 'MARS', which is not a known location")
	}
}

func TestFormattingAConvertedDateKeepsItsInstant(t *testing.T) {
	frame := compile(t, `date:dateTime | [CONVERT_TO_UTC('TOOL')][FORMAT_DATE('yyyy-MM-dd\'T\'HH:mm:ss.SSS\'Z\'(floor)')]`)
	if got := run(frame, exampleHost{}, "2019-06-16T03:28").Value(0).String(); got != "2019-06-16T11:28:00Z" {
		t.Errorf("got %s", got)
	}
}

// waitingHost has no samples yet, and counts the questions about its lab.
type waitingHost struct {
	exampleHost
	asked int
}

func (*waitingHost) Derive(int, []string) (nicl.Value, error) {
	return nicl.Value{}, nicl.ErrUnavailable
}
func (*waitingHost) Received() time.Time { panic("broken clock") }

func (h *waitingHost) Lab() string {
	h.asked++
	return ""
}

func TestCreateThenRun(t *testing.T) {
	frame := compile(t,
		"start:dateTime:start | [DERIVE_FROM_SAMPLE_TREE('a' OR 'b')] | [REQUIRE]",
		"tag:string | [lab + 'CORE-2'] | [EXISTS]",
		"lab:string | [DEFAULT_TO_LAB_LOGGED_IN]",
	)
	engine, host := frame.Engine(), &waitingHost{}
	engine.Create(host, 1)
	if engine.Value(1).String() != "CORE-2" || engine.State(0) != nicl.Pending {
		t.Errorf("tag is %s, and start is in state %d", engine.Value(1), engine.State(0))
	}
	engine.Run(host)
	if failures := engine.Failures(); host.asked != 1 || len(failures) != 1 || failures[0].Rule != "EXISTS" || !errors.Is(failures[0].Err, errSample) {
		t.Errorf("asked %d times; failures %v", host.asked, failures)
	}
}

func TestAPanicIsRuleInternal(t *testing.T) {
	frame := compile(t, "a:dateTime | [NOW]", "b:dateTime | [a]", "c:real |  | [REQUIRE]")
	expectFailures(t, run(frame, &waitingHost{}),
		"internal: a could not be evaluated because of a bug in the engine, not in the data: broken clock",
		"REQUIRE: c is blank; it must be filled in")
}

func TestInfo(t *testing.T) {
	frame := compile(t,
		"start:dateTime:start | [DERIVE_FROM_SAMPLE_TREE('a' OR 'b')] | [IF SAMPLE_CLASS('sample') = 'c', REQUIRE]",
		"tags:string | [SPLIT_BY('|')] | [EXISTS]",
		"copy:string | [DEFAULT_TO(tags)] | [MIGHT_EXIST]",
		"age:real | [NOW - start][DAYS][IF < 0, COUNT(tags)]",
	)
	start, tags, copied, age := frame.Info(0), frame.Info(1), frame.Info(2), frame.Info(3)
	var classes []string
	for _, class := range start.Classes {
		classes = append(classes, class.Name)
	}
	if !slices.Equal(classes, []string{"a", "b", "c"}) || !slices.Equal(start.Reads, []int{1}) || start.MayBeList {
		t.Errorf("start: %+v", start)
	}
	if tags.Sample != nicl.NeedsSample || !tags.MayBeList || tags.Uses != 0 || copied.Sample != nicl.SharesSample || !copied.MayBeList {
		t.Errorf("tags: %+v; copy: %+v", tags, copied)
	}
	if age.Uses != nicl.UsesClock|nicl.UsesSamples || age.MayBeList {
		t.Errorf("age: %+v", age)
	}
}

func TestTrace(t *testing.T) {
	engine := compile(t, "a:real | [DEFAULT_TO(2)] [* 3] | [LESS_THAN(5)][REQUIRE]").Engine()
	var steps []string
	engine.Trace(func(s nicl.Step) { steps = append(steps, fmt.Sprint(s.Check, " ", s.Source, " ", s.Value, s.Stopped)) })
	engine.Run(nil)
	if diff := cmp.Diff([]string{"false [DEFAULT_TO(2)] 2", "false [* 3] 6", "true [LESS_THAN(5)] a is 6; it must be less than 5"}, steps); diff != "" {
		t.Error(diff)
	}
}

// TestUIDNeverChanges pins the value, because stored records keep theirs through a replay.
func TestUIDNeverChanges(t *testing.T) {
	engine := run(compile(t, "uid:string | [CREATE_UID]", "other:string | [CREATE_UID]"), nil)
	if got := engine.Value(0).String(); got != "c318d2af-5ef8-820f-ad43-b0f75849bef2" || got == engine.Value(1).String() {
		t.Errorf("got %s and %s", got, engine.Value(1))
	}
}

func passingFrame(t testing.TB) (*nicl.Frame, []string) {
	return compile(t,
		"id:string |  | [REQUIRE][ASCII][MATCH_REGULAR_EXPRESSION('^[A-Z]{4}_[0-9]{3}$')][NOT_MATCH_REGULAR_EXPRESSION('(?<=X)Y')][STARTS_WITH('TO')]",
		"state:string:condition | [DEFAULT_TO('OK')][LOV] | [IF state IN ('OK', 'DMG') & id != 'x', REQUIRE][ELEMENT_OF('OK', 'DMG')]",
		"mass:real |  | [GREATER_THAN(0)][LESS_THAN_OR_EQUAL_TO(count * 2.5)][IF LESS_THAN(1), FAIL]",
		"count:integer |  | [@ IN (1, 2, 88)][MATCH_REGULAR_EXPRESSION('8')]",
		"date:dateTime | [CONVERT_TO_UTC(id)] | [GREATER_THAN(2019-01-01)][LESS_THAN(NOW + 24hr)]",
	), []string{"TOOL_001", "", "12.50", "88", "2020-05-01T08:00"}
}

func TestAPassingFrameDoesNotAllocate(t *testing.T) {
	frame, cells := passingFrame(t)
	engine := frame.Engine()
	judge := func() {
		engine.Reset()
		for slot, cell := range cells {
			engine.SetText(slot, cell)
		}
		engine.Run(exampleHost{})
	}
	if allocations := testing.AllocsPerRun(2000, judge); allocations != 0 {
		t.Errorf("%v allocations", allocations)
	}
	expectFailures(t, engine)
}

func TestAFrameIsShared(t *testing.T) {
	frame, cells := passingFrame(t)
	var group sync.WaitGroup
	for worker := range 4 {
		group.Go(func() {
			for range 100 {
				engine := run(frame, exampleHost{}, cells[:len(cells)*(worker%2)]...)
				if failures := engine.Failures(); (failures == nil) != (worker%2 == 1) {
					t.Errorf("worker %d: %v", worker, failures)
				}
				engine.Release()
			}
		})
	}
	group.Wait()
}
