package pipeline_test

import (
	"cmp"
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	gocmp "github.com/google/go-cmp/cmp"

	"github.com/niclstream/niclstream/internal/record"
	"github.com/niclstream/niclstream/pipeline"
	"github.com/niclstream/niclstream/pipeline/pipelinetest"
	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/sink"
	"github.com/niclstream/niclstream/sink/localpg/pgtest"
	"github.com/niclstream/niclstream/worksheet"
)

var histories = flag.Int("histories", 8, "how many random histories to try")

// treeProduct is spelled otherwise in a subject, as NEON's are.
const treeProduct = "P.1"

// treeWorkbook lets samples of one class descend from each other, so that
// claims can be rival and circular. The limit changes what is accepted.
func treeWorkbook(limit int, withoutTable string) fstest.MapFS {
	lines := strings.SplitAfter(strings.ReplaceAll(`productID,table,fieldName,dataType,parserToCreate,entryValidationRulesParser,role,sampleClass,barcodeOf,fulcrumForm,fulcrumPath
P.1,field,id,string,,,key,,,,
P.1,field,uid,string,[CREATE_UID],,,,,,
P.1,field,received,dateTime,[NOW],,,,,,
P.1,field,day,dateTime,,,start,,,,
P.1,field,tag,string,,[DOES_NOT_EXIST],,core,,,
P.1,field,code,string,,,,,tag,,
P.1,field,n,integer,,[LESS_THAN(LIMIT)],,,,,
P.1,split,id,string,,,key,,,,
P.1,split,parent,string,[SPLIT_BY('|')],[EXISTS],,core|vial,,,
P.1,split,day,dateTime,[DERIVE_FROM_SAMPLE_TREE('core')],,start,,,,
P.1,split,tag,string,,[DOES_NOT_EXIST],,core,,,
P.1,split,n,integer,,[LESS_THAN(LIMIT)],,,,,
P.1,mix,parent,string,,[EXISTS],,core|vial,,,
P.1,mix,tag,string,,[MIGHT_EXIST],,core,,,
P.1,mix,vial,string,,[DOES_NOT_EXIST],pooled,vial,,,
P.1,mix,n,integer,,[LESS_THAN(LIMIT)],,,,,
P.1,pour,id,string,,,key,,,,
P.1,pour,day,dateTime,,,start,,,,
P.1,pour,till,dateTime,,,end,,,,
P.1,pour,tag,string,,[MIGHT_EXIST],,core,,,
P.1,pour,code,string,,,,,tag,,
P.1,lab,uid,string,[CREATE_UID],,,,,form,
P.1,lab,received,dateTime,[NOW],,,,,,
P.1,lab,parent,string,,[EXISTS],,,,,aaaa/bbbb
P.1,lab,code,string,,,,,parent,,aaaa/dddd
P.1,lab,day,dateTime,[DERIVE_FROM_SAMPLE_TREE('core')],,start,,,,
P.1,lab,till,dateTime,[DERIVE_FROM_SAMPLE_TREE('core')],,end,,,,
P.1,lab,n,integer,,[LESS_THAN(LIMIT)],,,,,aaaa/cccc
`, "LIMIT", fmt.Sprint(limit)), "\n")
	lines = slices.DeleteFunc(lines, func(line string) bool { return strings.HasPrefix(line, treeProduct+","+withoutTable+",") })
	return workbookOf(strings.Join(lines, ""))
}

// rulesAcrossRows reads groups, previous rows and duplicates, within tables and
// between them. Edits move rows between the groups, and some of the rules decide
// whether samples are made.
const rulesAcrossRows = `productID,table,fieldName,dataType,parserToCreate,entryValidationRulesParser
P.1,field,gain,integer,"[n - PREVIOUS(n, tag)]","[IF > 2, WARN('it grew')][LESS_THAN(6)]"
P.1,field,lastID,string,[PREVIOUS(id)],
P.1,field,total,integer,"[SUM(GROUP(n, day))]",[LESS_THAN(14)]
P.1,split,results,string,"[GROUP('lab.parent', n)]",
P.1,split,fresh,integer,"[SUM(SAMPLE_VALUE('core', 'n'))]",[LESS_THAN(12)]
P.1,mix,once,string,,"[IF n = 0, SKIP][NO_DUPLICATE(n, parent)]"
P.1,mix,last,string,"[PREVIOUS(parent, n)]",
P.1,lab,twin,string,,"[IF n > 4, NO_DUPLICATE(n)]"
P.1,lab,cores,string,"[GROUP('field.id', n)]",
`

// datedRules change from one of the histories' three days to the next. The start of
// split and lab comes from their samples, so an edit to a parent changes a child's rules.
const datedRules = `productID,table,fieldName,dataType,parserToCreate,entryValidationRulesParser,lovName,validFrom,validUntil
P.1,field,era,integer,"[PREVIOUS(n, code)]",[LESS_THAN(7)],,,2020-01-02
P.1,field,era,integer,[n],"[IF n > 5, NO_DUPLICATE(n)]",,2020-01-03,
P.1,split,era,integer,[n + 1],[LESS_THAN(6)],,2020-01-02,2020-01-03
P.1,split,era,integer,"[COUNT(GROUP(id, n))]",,,2020-01-03,
P.1,lab,size,string,"[IF n > 3, 'large'][LOV]",,size,,
P.1,lab,era,integer,[n],[GREATER_THAN(0)],,2020-01-02,
`

// scriptFiles has a script in each other language. They read other rows' values, siblings and samples.
var scriptFiles = map[string]string{
	"rules4.csv": "productID,table,fieldName,dataType\nP.1,field,draw,integer\nP.1,field,label,string\nP.1,lab,share,real\nP.1,split,when,string\nP.1,mix,pair,string\n",
	"scripts/field/a.ctl": `function integer transform() {
		$out.0.draw = randomInteger(1, 1000) + nvl($in.0.gain, 0);
		$out.0.label = upperCase($in.0.id) + " " + $in.0.day;
		return OK;
	}`,
	"scripts/lab/a.cvir":   `SET share FROM n / ARRAYSUM(n). WHEN SUM(n) > 11 DISPLAY "too many so far".`,
	"scripts/split/a.nexl": `when = 'on ${day@no day}';`,
	"scripts/mix/a.mst":    `{pair: text([parent | "", last | ""], "/")}`,
}

// acrossWorkbook is treeWorkbook with rules across rows and through time.
func acrossWorkbook(limit int) fstest.MapFS {
	files := treeWorkbook(limit, "")
	for name, text := range scriptFiles {
		files[name] = &fstest.MapFile{Data: []byte(text)}
	}
	files["rules2.csv"] = &fstest.MapFile{Data: []byte(rulesAcrossRows)}
	files["rules3.csv"] = &fstest.MapFile{Data: []byte(datedRules)}
	files["reference/lovs.csv"] = &fstest.MapFile{Data: []byte("name,code,validUntil\nsize,large,2020-01-03\n")}
	return files
}

// firstWorkbook has rules across rows for every other seed. The rest get them by a replay.
func firstWorkbook(seed uint64) fstest.MapFS {
	if seed%2 == 0 {
		return acrossWorkbook(7)
	}
	return treeWorkbook(7, "")
}

// A history makes random messages over few IDs and tags, so that they collide.
type history struct {
	*rand.Rand
	stack *pipelinetest.Stack
	keys  *worksheet.Workbook
	sent  []stream.Message
	last  uint64
	t     testing.TB
	// amendments counts those that it has made.
	amendments int
}

func (h *history) pick(options ...string) string { return options[h.IntN(len(options))] }
func (h *history) tag() string                   { return h.pick("s", "S") + fmt.Sprint(h.IntN(9)) }
func (h *history) sample() string                { return h.pick(h.tag(), h.tag(), h.tag(), "v0", "V1", "p0", "p0") }
func (h *history) code() string                  { return h.pick("", "", "", "", "b0", "b1") }

func treeMessage(table, data string) stream.Message {
	m := message(table, data)
	m.Product = treeProduct
	return m
}

func (h *history) send(m stream.Message) {
	h.sent, h.last = append(h.sent, m), h.stack.Send(m)
}

func (h *history) row(table string) stream.Message {
	var data string
	switch table {
	case "field":
		data = fmt.Sprintf(`{"id":"f%d","day":"2020-01-%02d","tag":%q,"code":%q,"n":%d}`, h.IntN(6), 1+h.IntN(3), h.tag(), h.code(), h.IntN(8))
	case "split":
		data = fmt.Sprintf(`{"id":"s%d","parent":%q,"tag":%q,"n":%d}`, h.IntN(8), h.sample()+h.pick("", "", "|"+h.sample()), h.tag(), h.IntN(8))
	case "pour": // Many make one sample, each with an end of its own.
		data = fmt.Sprintf(`{"id":"p%d","day":"2020-01-%02d","till":"2020-03-%02d","tag":%q,"code":%q}`,
			h.IntN(40), 1+h.IntN(12)/5, 1+h.IntN(31), h.pick("p0", "p0", "p0", "p0", "p0", "P0", "s0"), h.pick("", "", "", "b2"))
	default:
		data = fmt.Sprintf(`{"parent":%q,"tag":%q,"vial":%q,"n":%d}`, h.sample(), h.pick("", h.tag()), h.pick("", "v0", "v1"), h.IntN(8))
	}
	return treeMessage(table, data)
}

func (h *history) upload() {
	table, name, before := h.pick("field", "split", "mix", "mix"), h.pick("a.csv", "b.csv"), h.last
	for line := range h.IntN(4) {
		m := h.row(table)
		m.Input.ID, m.Input.Upload, m.Input.Line = name+string(m.Input.Data), name, line+2
		h.send(m)
	}
	if h.IntN(2) == 0 {
		h.last = h.stack.Send(stream.Message{Product: treeProduct, Table: table, Kind: stream.Replace, Through: before, Input: worksheet.Input{Upload: name}})
	}
}

// fulcrumMessage makes a version, or a delete, of one of three records.
func (h *history) fulcrumMessage(versions int) stream.Message {
	m := treeMessage("lab", "")
	m.Input.Format, m.Input.ID, m.Input.Version = worksheet.Fulcrum, h.pick("r0", "r1", "r2"), int64(1+h.IntN(versions))
	var children []string
	for _, child := range h.Perm(4)[:h.IntN(4)] {
		children = append(children, fmt.Sprintf(`{"id":"c%d","form_values":{"bbbb":%q,"cccc":"%d","dddd":%q}}`, child, h.sample(), h.IntN(8), h.code()))
	}
	m.Input.Data = fmt.Appendf(nil, `{"id":%q,"version":%d,"form_id":"form","form_values":{"aaaa":[%s]}}`, m.Input.ID, m.Input.Version, strings.Join(children, ","))
	switch h.IntN(8) {
	case 0:
		m.Kind = stream.Delete
	case 1, 2:
		m.Echo = record.Echo{Written: 1 + h.Int64N(3), Received: time.Unix(1e9+h.Int64N(9), 0).UTC()}
	}
	return m
}

func (h *history) delete() {
	if len(h.sent) == 0 {
		return
	}
	victim := h.sent[h.IntN(len(h.sent))]
	id := victim.Input.ID
	if sheet := h.keys.Route(worksheet.Token(treeProduct), victim.Table); victim.Input.Format == worksheet.Flat {
		if key, ok := sheet.Key(victim.Input); ok {
			id = key
		}
	}
	if id != "" {
		h.last = h.stack.Send(stream.Message{Product: treeProduct, Table: victim.Table, Kind: stream.Delete, Input: worksheet.Input{ID: id}})
	}
}

func (h *history) step() {
	if h.IntN(20) == 0 {
		h.stack.AwaitIdle()
	}
	h.change()
}

func (h *history) change() {
	if h.IntN(5) == 0 {
		h.amend()
	}
	switch n := h.IntN(22); {
	case n >= 19:
		for range 1 + h.IntN(6) {
			h.send(h.row("pour"))
		}
	case n < 9:
		h.send(h.row(h.pick("field", "split")))
	case n < 12:
		h.upload()
	case n < 15:
		h.send(h.fulcrumMessage(1 + len(h.sent)/20))
	case n < 17 && len(h.sent) > 0:
		h.send(h.sent[h.IntN(len(h.sent))])
	default:
		h.delete()
	}
}

// A modelRecord is a record as one reader going down the stream sees it.
type modelRecord struct {
	sheet          *worksheet.Worksheet
	input          worksheet.Input
	position, last uint64
	firstCame      map[string]time.Time
	tombstone      bool
	echo           record.Echo
	deleted        bool
}

func (r *modelRecord) apply(m *stream.Message) {
	in := m.Input
	r.position = cmp.Or(r.position, in.Position)
	if m.Kind == stream.Delete && in.Version == 0 {
		r.deleted = true
		return
	}
	firstEcho := m.Echo.Written != 0 && r.echo.Written == 0 && !r.tombstone
	newer := in.Version > r.input.Version || in.Version == r.input.Version && (m.Kind == stream.Delete || firstEcho)
	if in.Format == worksheet.Fulcrum && !newer {
		return
	}
	if r.echo = m.Echo; m.Echo.Written != 0 {
		r.firstCame[string(in.Data)] = m.Echo.Received
	} else if _, seen := r.firstCame[string(in.Data)]; !seen {
		r.firstCame[string(in.Data)] = in.Received
	}
	r.input, r.last, r.tombstone, r.deleted = in, in.Position, m.Kind == stream.Delete, false
}

// onePass reads the stream in order, and evaluates what is left all at once.
func onePass(t *testing.T, stack *pipelinetest.Stack, workbook *worksheet.Workbook) (outcomes []worksheet.Outcome) {
	t.Helper()
	var rows []*worksheet.Row
	for _, sheet := range workbook.Worksheets() {
		records := map[string]*modelRecord{}
		must(t, stack.Stream.Scan(t.Context(), stream.Range{Product: treeProduct, Table: sheet.Table()}, func(m *stream.Message) error {
			if m.Kind == stream.Replace {
				for _, r := range records {
					r.deleted = r.deleted || r.input.Upload == m.Input.Upload && r.last <= m.Through
				}
				return nil
			}
			if m.Kind == stream.Record && m.Input.Format == worksheet.Flat {
				if key, ok := sheet.Key(m.Input); ok {
					m.Input.ID = key
				}
			}
			if records[m.Input.ID] == nil {
				records[m.Input.ID] = &modelRecord{sheet: sheet, firstCame: map[string]time.Time{}}
			}
			records[m.Input.ID].apply(m)
			return nil
		}))
		for _, r := range records {
			if in := r.input; !r.deleted && !r.tombstone {
				in.Position, in.Received, in.Version = r.position, r.firstCame[string(in.Data)], max(in.Version, 1)
				rows = append(rows, sheet.Rows(in)...)
			}
		}
	}
	amendments := readAmendments(t, stack)
	for _, row := range rows {
		row.Amendments = amendments.of(&row.Outcome)
	}
	must(t, worksheet.Settle(t.Context(), rows, nil))
	for _, row := range rows {
		outcomes = append(outcomes, row.Outcome)
	}
	return outcomes
}

// living lists the outcomes that are not deleted, without their serials. It leaves out
// their workbooks too, since a record keeps the one that judged it while its rules stay.
func living(t *testing.T, outcomes []worksheet.Outcome) (lines []string) {
	t.Helper()
	for _, o := range outcomes {
		if o.Serial, o.Workbook = 0, ""; o.Status != worksheet.Deleted {
			lines = append(lines, pipelinetest.Canonical(t, o))
		}
	}
	slices.Sort(lines)
	return lines
}

func (h *history) steps(n int) {
	for range n {
		h.step()
	}
}

// changeWorkbook may drop a table for a while. It ends with a replay under a new limit.
func (h *history) changeWorkbook(limit int) *worksheet.Workbook {
	h.stack.Publish(treeWorkbook(7, h.pick("", "field", "split", "mix", "lab")))
	if h.steps(16); h.IntN(2) == 0 {
		h.stack.Replay(sink.Scope{})
	}
	h.steps(14)
	workbook := h.stack.Publish(acrossWorkbook(limit))
	h.steps(5)
	h.stack.Replay(sink.Scope{})
	return workbook
}

// changeOneTable publishes some workbooks that each differ from the last in little, and may go
// back to an earlier one. It then replays only the tables that have outdated records.
func (h *history) changeOneTable(t *testing.T, limit int) (workbook *worksheet.Workbook) {
	edits := [][3]string{
		{},
		{"rules2.csv", "[LESS_THAN(14)]", "[LESS_THAN(9)]"},
		{"rules2.csv", "'lab.parent'", "'lab.code'"},
		{"rules2.csv", "SAMPLE_VALUE('core', 'n')", "SAMPLE_VALUE('core', 'era')"},
		{"rules2.csv", "IF n = 0, SKIP", "IF n = 1, SKIP"},
		{"rules.csv", "[DOES_NOT_EXIST],pooled", "[DOES_NOT_EXIST],pooled|primary"},
		{"reference/lovs.csv", "2020-01-03", "2020-01-02"},
		{"scripts/split/a.nexl", "no day", "some day"},
	}
	for range 3 {
		files := acrossWorkbook(limit)
		if edit := edits[h.IntN(len(edits))]; edit[0] != "" {
			files[edit[0]].Data = []byte(strings.Replace(string(files[edit[0]].Data), edit[1], edit[2], 1))
		}
		workbook = h.stack.Publish(files)
		h.steps(6)
	}
	h.stack.AwaitIdle()
	for _, sheet := range workbook.Worksheets() {
		if slices.ContainsFunc(outdated(t, h.stack), func(c sink.Count) bool { return c.Table == sheet.Table() }) {
			h.replayTable(t, sheet.Table())
		}
	}
	return workbook
}

// replayTable checks that the report counts each row that has changed, in any table.
func (h *history) replayTable(t *testing.T, table string) {
	before, want, got := living(t, h.stack.Stored()), map[string]int64{}, map[string]int64{}
	for _, c := range h.stack.Replay(sink.Scope{Product: treeProduct, Table: table}).Report {
		if c.Changed && c.To != worksheet.Deleted {
			got[c.Table] += c.Records
		}
	}
	for _, o := range h.stack.Stored() {
		if after := living(t, []worksheet.Outcome{o}); after != nil && !slices.Contains(before, after[0]) {
			want[o.Table]++
		}
	}
	if diff := gocmp.Diff(want, got); diff != "" {
		t.Errorf("the rows that a replay of %s changed (-) and its report (+) differ:\n%s", table, diff)
	}
}

func TestAnyHistorySettlesToOnePass(t *testing.T) {
	for seed := range uint64(*histories) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			t.Parallel()
			stack := pipelinetest.New(t)
			h := &history{Rand: rand.New(rand.NewPCG(seed, 4)), stack: stack, t: t}
			workbook := stack.Publish(firstWorkbook(seed))
			h.keys = workbook
			for _, size := range []int{1, 3, 50} {
				stack.StartWorker(func(c *pipeline.Config) { c.BatchSize = size })
			}
			check := func(s *pipelinetest.Stack) {
				t.Helper()
				s.AwaitIdle()
				if diff := gocmp.Diff(living(t, onePass(t, stack, workbook)), living(t, s.Stored())); diff != "" {
					t.Fatalf("one pass (-) and Postgres (+) differ:\n%s", diff)
				}
				checkCounts(t, s)
				wantOutdated(t, s)
				wantDifferences(t, s)
			}
			limit := 5 + h.IntN(4)
			for round := range 4 {
				switch round {
				case 2:
					workbook = h.changeWorkbook(limit)
				case 3:
					h.steps(12)
					workbook = h.changeOneTable(t, limit)
				default:
					h.steps(30)
				}
				check(stack)
			}
			stack.CheckDownstream()

			// The database is lost, and more comes before it is rebuilt.
			stack.StopWorkers()
			for range 10 {
				h.change()
			}
			rebuilt := pipelinetest.On(t, stack.NATSURL, pgtest.Database(t))
			rebuilt.StartWorker(func(c *pipeline.Config) { c.BatchSize = 16 })
			rebuilt.StartWorker()
			rebuilt.Replay(sink.Scope{})
			check(rebuilt)
			if diff := gocmp.Diff(living(t, rebuilt.Stored()), living(t, slices.Collect(maps.Values(rebuilt.Downstream())))); diff != "" {
				t.Errorf("Postgres (-) and downstream after a rebuild (+) differ:\n%s", diff)
			}
		})
	}
}

// checkCounts compares the running counts with the rows that they count.
func checkCounts(t *testing.T, stack *pipelinetest.Stack) {
	t.Helper()
	want, got := map[string]int64{}, map[string]int64{}
	for _, o := range stack.Stored() {
		want[fmt.Sprint(o.Table, " ", o.Status)]++
		for _, f := range o.Failures {
			want[fmt.Sprint(o.Table, " ", o.Status, " ", f.Field, " ", f.Rule)]++
		}
	}
	counts, err := stack.DB.Counts(t.Context(), sink.Filter{}, time.Time{})
	must(t, err)
	for _, c := range counts {
		got[fmt.Sprint(c.Table, " ", c.Status)] += c.Records
	}
	failures, err := stack.DB.FailureCounts(t.Context(), sink.Filter{})
	must(t, err)
	for _, c := range failures {
		got[fmt.Sprint(c.Table, " ", c.Status, " ", c.Field, " ", c.Rule)] += c.Failures
	}
	if diff := gocmp.Diff(want, got); diff != "" {
		t.Errorf("rows (-) and counts (+) differ:\n%s", diff)
	}
}
