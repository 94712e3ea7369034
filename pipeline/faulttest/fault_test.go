package faulttest

import (
	"context"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"github.com/niclstream/niclstream/pipeline"
	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/sink"
	"github.com/niclstream/niclstream/worksheet"
)

const rules = `productID,table,fieldName,dataType,parserToCreate,entryValidationRulesParser,role,sampleClass
P,core,tag,string,,[DOES_NOT_EXIST],,core
P,core,day,dateTime,,[REQUIRE],start,
P,lab,tag,string,,[EXISTS],,core
P,lab,day,dateTime,[DERIVE_FROM_SAMPLE_TREE('core')],,start,
`

// survey returns cores and their lab results in a random order. Every fifth
// core is corrected, and every tenth is left without its date.
func survey() (messages []stream.Message) {
	add := func(table string, n int, version int64, day string) {
		messages = append(messages, stream.Message{Product: "P", Table: table, Input: worksheet.Input{
			ID: fmt.Sprint(n), Version: version, Data: fmt.Appendf(nil, `{"tag":"c%d","day":%q}`, n, day),
		}})
	}
	for n := range records / 2 {
		add("lab", n, 1, "")
		add("core", n, 1, "2020-01-01")
		if n%5 == 0 {
			add("core", n, 2, finalDay(n))
		}
	}
	rand.New(rand.NewPCG(7, 7)).Shuffle(len(messages), func(i, j int) { messages[i], messages[j] = messages[j], messages[i] })
	return messages
}

func finalDay(n int) string {
	switch n % 10 {
	case 0:
		return ""
	case 5:
		return "2020-02-02"
	}
	return "2020-01-01"
}

func TestNothingIsLostOrDoubled(t *testing.T) {
	d := deploy(t)
	d.Publish(fstest.MapFS{"rules.csv": {Data: []byte(rules)}})
	messages := survey()
	sent, share := 0, 0
	// send sends the next messages; when they run out, the last ones again.
	send := func(count int) {
		sent = min(sent+count, len(messages))
		d.Send(messages[sent-count : sent]...)
	}
	flow, drip := func() { send(share) }, func() { send(8) }
	var dump []byte
	faults := []func(){
		func() { d.killWorkerAt(pipeline.Committed, drip) },
		func() { d.killLeader(stream.Inputs, flow) },
		func() { d.killWorkerAt(pipeline.Published, drip) },
		func() { dump = d.dump() },
		func() { d.crashPostgres(flow) },
		func() { d.killWorkerAt(pipeline.Pulled, drip) },
		d.cutConnections,
		func() { d.killLeader(stream.Outcomes, flow) },
		d.killWorkers,
		func() { d.freezeWorker(drip) },
		func() { d.restore(dump) },
	}
	const flowsInFaults = 3
	share = len(messages)/(rounds*(len(faults)+flowsInFaults)) + 1
	amending := amendments(rounds * len(faults))
	for round := range rounds {
		for i, fault := range faults {
			t.Logf("%s fault %d, after %d messages", time.Now().Format(time.TimeOnly), i, sent)
			flow()
			d.amend(amending[round*len(faults)+i])
			fault()
		}
		// Or the later rounds would all strike the same early records.
		must(t, pipeline.AwaitIdle(t.Context(), d.Stream, d.DB))
	}
	if sent != len(messages) {
		t.Fatalf("only %d of %d messages were sent", sent, len(messages))
	}
	insist(t, func(ctx context.Context) error {
		_, err := d.Stream.JetStream().Stream(ctx, stream.Outcomes)
		return err
	})
	checkStored(t, d.DB)
	d.CheckDownstream()
	verification, err := pipeline.Verify(t.Context(), d.Stream, d.DB, func(difference pipeline.Difference) error {
		return fmt.Errorf("verifying found %+v", difference)
	})
	must(t, err)
	must(t, verification.Mismatch)
}

func checkStored(t *testing.T, db *sink.DB) {
	t.Helper()
	seen := map[string]bool{}
	must(t, db.Outcomes(t.Context(), sink.Filter{}, sink.Page{}, func(_ string, o *worksheet.Outcome) error {
		var n int
		if _, err := fmt.Sscan(o.RecordID, &n); err != nil || seen[o.Table+o.RecordID] {
			return fmt.Errorf("%s %s is doubled or was never sent", o.Table, o.RecordID)
		}
		seen[o.Table+o.RecordID] = true
		want := worksheet.Accepted
		day, accepted := amendedDay(n)
		if !accepted {
			want = map[string]worksheet.Status{"core": worksheet.Rejected, "lab": worksheet.Waiting}[o.Table]
		}
		if o.Status != want || !strings.Contains(string(o.Values), day) {
			return fmt.Errorf("%s %d is %s with %s; want %s with day %q", o.Table, n, o.Status, o.Values, want, day)
		}
		return nil
	}))
	if len(seen) != records {
		t.Errorf("Postgres has %d records; want %d", len(seen), records)
	}
}
