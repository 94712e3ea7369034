package pipeline_test

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/niclstream/niclstream/internal/judge"
	"github.com/niclstream/niclstream/internal/shareddata"
	"github.com/niclstream/niclstream/internal/source/file"
	"github.com/niclstream/niclstream/internal/source/upload"
	"github.com/niclstream/niclstream/pipeline"
	"github.com/niclstream/niclstream/pipeline/pipelinetest"
	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/sink"
	"github.com/niclstream/niclstream/worksheet"
)

const chainRules = `productID,table,fieldName,dataType,parserToCreate,entryValidationRulesParser,role
P,t,id,string,,,key
P,t,day,dateTime,,,start
P,t,n,integer,,,
P,t,before,integer,[PREVIOUS(n)],,
`

func chainRow(id, n int) stream.Message {
	day := time.Date(2000, 1, 1+id, 0, 0, 0, 0, time.UTC).Format(time.DateOnly)
	return message("t", fmt.Sprintf(`{"id":"r%d","day":%q,"n":%d}`, id, day, n))
}

// Workers with small batches put rows into one gap at the same time.
func TestAChainEndsUpWholeUnderRivalWorkers(t *testing.T) {
	t.Parallel()
	stack := pipelinetest.New(t)
	stack.Publish(workbookOf(chainRules))
	var rows []stream.Message
	for _, n := range rand.New(rand.NewPCG(1, 1)).Perm(400) {
		rows = append(rows, chainRow(n, n))
	}
	for range 3 {
		stack.StartWorker(func(c *pipeline.Config) { c.BatchSize = 3 })
	}
	stack.Send(rows...)
	stack.AwaitIdle()
	wantRows(t, stack, `select count(*)::text from nicl_data.t where "before" = n - 1 or n = 0 and "before" is null`, "400")

	const rewritten = `select string_agg(record_id, ' ' order by record_id) from nicl.record where xmin::text::bigint > `
	before := queryRows(t, stack, `select max(xmin::text::bigint)::text from nicl.record`)[0]
	stack.Send(chainRow(200, -1), stream.Message{Product: "P", Table: "t", Kind: stream.Delete, Input: worksheet.Input{ID: "r300"}})
	stack.AwaitIdle()
	wantRows(t, stack, rewritten+before, "r200 r201 r300 r301")
	wantRows(t, stack, `select "before"::text from nicl_data.t where n in (201, 301) order by n`, "-1", "299")
}

func TestARuleThatIsAddedLaterSaysThatItNeedsAReplay(t *testing.T) {
	t.Parallel()
	stack := pipelinetest.New(t)
	stack.Publish(workbookOf(chainRules))
	stack.StartWorker()
	stack.Send(chainRow(1, 1))
	stack.AwaitIdle()
	stack.Publish(workbookOf(chainRules + "P,t,last,string,[PREVIOUS(id)],,\n"))
	stack.Send(chainRow(2, 2))
	stack.AwaitIdle()
	wantRows(t, stack, `select message from nicl.failure`,
		"id of another row (record r1, 2000-01-02) is not known, since that row was judged before this rule was added; replay table t")
	stack.Replay(sink.Scope{})
	wantRows(t, stack, `select last from nicl_data.t where n = 2`, "r1")
}

// A labelledRow is a line of the Portal Project's expected outcomes.
type labelledRow struct {
	Table              string
	Line               int
	Status             worksheet.Status
	Failures, Warnings []string
	Values             map[string]json.Number
}

func label(t *testing.T, o *worksheet.Outcome) labelledRow {
	row := labelledRow{o.Table, o.Line, o.Status, []string{}, []string{}, map[string]json.Number{}}
	for _, f := range o.Failures {
		row.Failures = append(row.Failures, f.Field+":"+f.Rule)
	}
	for _, f := range o.Warnings {
		row.Warnings = append(row.Warnings, f.Field+":"+f.Rule)
	}
	var values map[string]json.RawMessage
	if o.Values != nil {
		must(t, json.Unmarshal(o.Values, &values))
	}
	for _, name := range []string{"gain", "plotMass", "caught"} {
		if value, has := values[name]; has {
			row.Values[name] = json.Number(value)
		}
	}
	return row
}

// rejectRepeatedTrappings corrects the labels. They accept three rows that have the
// period and plot of an earlier one, which the workbook's NO_DUPLICATE forbids.
func rejectRepeatedTrappings(labels []labelledRow, trapping []byte) {
	lines, seen := strings.Split(string(trapping), "\n"), map[string]bool{}
	for i, row := range labels {
		if row.Table != "trapping" {
			continue
		}
		periodAndPlot := strings.Join(strings.Split(lines[row.Line-1], ",")[3:5], ",")
		if seen[periodAndPlot] {
			labels[i] = labelledRow{row.Table, row.Line, worksheet.Rejected, []string{"plot:NO_DUPLICATE"}, []string{}, map[string]json.Number{}}
		}
		seen[periodAndPlot] = true
	}
}

func TestPortalGivesItsLabelsFromACheckAndFromWorkers(t *testing.T) {
	t.Parallel()
	read := func(name string) []byte {
		data, err := os.ReadFile(shareddata.Path(t, "portal", name))
		must(t, err)
		return data
	}
	var want []labelledRow
	for lines := bufio.NewScanner(bytes.NewReader(read("expected.jsonl"))); lines.Scan(); {
		want = append(want, labelledRow{})
		must(t, json.Unmarshal(lines.Bytes(), &want[len(want)-1]))
	}
	rejectRepeatedTrappings(want, read("trapping.csv"))
	stack := pipelinetest.New(t)
	workbook := stack.Publish(os.DirFS(shareddata.Path(t, "portal", "workbook")))
	open := func(name, table string, data []byte) *file.File {
		opened, err := file.Open(t.Context(), workbook, file.Content{Name: name, Bytes: bytes.NewReader(data), Size: int64(len(data))}, file.Options{Table: table})
		must(t, err)
		return opened
	}
	files := file.Files{open("captures.csv", "captures", read("captures.csv")), open("trapping.csv", "trapping", read("trapping.csv"))}
	var got []labelledRow
	must(t, files.Check(t.Context(), judge.Sending{Received: time.Now()}, nil, func(_ *file.File, row *worksheet.Row) error {
		got = append(got, label(t, &row.Outcome))
		return nil
	}))
	if diff := cmp.Diff(want, got); diff != "" {
		t.Fatalf("the labels (-) and the check (+) differ:\n%.3000s", diff)
	}

	// Each year is a file, and the newest is sent first.
	for range 3 {
		stack.StartWorker()
	}
	lines := strings.SplitAfter(string(read("captures.csv")), "\n")
	years, lineInWhole := map[string]string{}, map[string][]int{}
	for i, line := range lines[1 : len(lines)-1] {
		name := strings.Split(line, ",")[3] + ".csv"
		years[name], lineInWhole[name] = years[name]+line, append(lineInWhole[name], i+2)
	}
	send := func(f *file.File) {
		plans, err := upload.Prepare(t.Context(), stack.Stream, upload.Refuse, f)
		must(t, err)
		_, err = plans[0].Send(t.Context(), nil)
		must(t, err)
	}
	for _, name := range slices.Backward(slices.Sorted(maps.Keys(years))) {
		send(open(name, "captures", []byte(lines[0]+years[name])))
	}
	send(files[1])
	stack.AwaitIdle()
	got = nil
	for _, o := range stack.Stored() {
		if o.Table == "captures" {
			o.Line = lineInWhole[o.Upload][o.Line-2]
		}
		got = append(got, label(t, &o))
	}
	slices.SortFunc(got, func(a, b labelledRow) int {
		return strings.Compare(fmt.Sprintf("%s%9d", a.Table, a.Line), fmt.Sprintf("%s%9d", b.Table, b.Line))
	})
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("the labels (-) and Postgres (+) differ:\n%.3000s", diff)
	}
}
