package upload

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/fstest"
	"time"

	"github.com/niclstream/niclstream/internal/invalid"
	"github.com/niclstream/niclstream/internal/option"
	"github.com/niclstream/niclstream/internal/source/file"
	"github.com/niclstream/niclstream/pipeline/pipelinetest"
	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/sink"
	"github.com/niclstream/niclstream/worksheet"
)

const rules = `productID,table,fieldName,dataType,role,fulcrumForm
P,mass,trap,string,,
P,mass,day,dateTime,,
P,visit,plot,string,key,
P,visit,trap,string,,
P,core,trap,string,,form-1
`

type fixture struct {
	*pipelinetest.Stack
	t        *testing.T
	workbook *worksheet.Workbook
}

// newFixture starts no worker, so that what is sent stays queued until want is called.
func newFixture(t *testing.T) *fixture {
	t.Helper()
	stack := pipelinetest.New(t)
	return &fixture{stack, t, stack.Publish(fstest.MapFS{"rules.csv": {Data: []byte(rules)}})}
}

func (f *fixture) must(err error) {
	f.t.Helper()
	if err != nil {
		f.t.Fatal(err)
	}
}

func (f *fixture) table(name string) *worksheet.Worksheet {
	table, err := f.workbook.Find(name)
	f.must(err)
	return table
}

func (f *fixture) open(name, content string, flags file.Options) *file.File {
	f.t.Helper()
	opened, err := file.Open(f.t.Context(), f.workbook, file.Content{Name: name, Bytes: strings.NewReader(content), Size: int64(len(content))}, flags)
	f.must(err)
	return opened
}

// traps returns mass.csv with a row for each word.
func (f *fixture) traps(words string) *file.File {
	return f.open("mass.csv", "trap\n"+strings.ReplaceAll(words, " ", "\n"), file.Options{})
}

func (f *fixture) try(opened *file.File, mode Mode) (Receipt, error) {
	plans, err := Prepare(f.t.Context(), f.Stream, mode, opened)
	if err != nil {
		return Receipt{}, err
	}
	return plans[0].Send(f.t.Context(), nil)
}

func (f *fixture) send(opened *file.File, mode Mode, want Effect) {
	f.t.Helper()
	if receipt, err := f.try(opened, mode); err != nil || receipt.Effect != want {
		f.t.Fatalf("got %+v, %v; want %+v", receipt.Effect, err, want)
	}
}

func (f *fixture) refused(opened *file.File, mode Mode, message string) {
	f.t.Helper()
	if _, err := f.try(opened, mode); !errors.Is(err, invalid.Err) || !strings.Contains(option.Word(err, option.AsFlag), message) {
		f.t.Fatalf("got %v, want a refusal with %q", err, message)
	}
}

// stored works the queue off, and returns the accepted traps in order.
func (f *fixture) stored() string {
	f.t.Helper()
	worker := f.StartWorker()
	defer worker.Stop()
	f.AwaitIdle()
	var traps []string
	for _, o := range f.Stored() {
		if o.Status == worksheet.Accepted {
			var values struct{ Trap string }
			f.must(json.Unmarshal(o.Values, &values))
			traps = append(traps, values.Trap)
		}
	}
	slices.Sort(traps)
	return strings.Join(traps, " ")
}

func (f *fixture) want(traps string) {
	f.t.Helper()
	if got := f.stored(); got != traps {
		f.t.Fatalf("stored %.200q, want %.200q", got, traps)
	}
}

func TestSentCorrectedAndSentAsItFirstWas(t *testing.T) {
	t.Parallel()
	f := newFixture(t)
	f.send(f.traps("a a b"), Refuse, Effect{})
	f.send(f.open("mass.csv", "Day;TRAP\n;b\n;a\n;a\n", file.Options{}), Refuse, Effect{})
	f.refused(f.traps("a b"), Refuse, "--replace")
	f.send(f.traps("a c"), Replace, Effect{Shared: 1, Others: 2})
	f.want("a c")
	f.refused(f.traps("a a b"), Refuse, "--replace")
	f.send(f.traps("a a b"), Replace, Effect{Shared: 1, Others: 1})
	f.send(f.traps("a a b"), Replace, Effect{Shared: 3})
	f.want("a a b")
	f.send(f.traps(""), Replace, Effect{Others: 3})
	f.send(f.traps("d"), Refuse, Effect{})
	f.want("d")
	f.CheckDownstream()
}

func TestAppendCountsNoRowTwice(t *testing.T) {
	t.Parallel()
	f := newFixture(t)
	f.send(f.traps("a b"), Append, Effect{})
	f.send(f.traps("b b c"), Append, Effect{Shared: 1, Others: 1})
	f.send(f.traps("b b c"), Append, Effect{Shared: 3, Others: 1})
	f.send(f.traps("a b"), Refuse, Effect{})
	f.want("a b b c")
}

func TestAnotherDateOrderIsOtherContent(t *testing.T) {
	t.Parallel()
	f := newFixture(t)
	const content = "trap,day\na,03/04/2019\n"
	f.send(f.open("mass.csv", content, file.Options{DateOrder: "dmy"}), Refuse, Effect{})
	corrected := f.open("mass.csv", content, file.Options{DateOrder: "mdy"})
	f.refused(corrected, Refuse, "--replace")
	f.send(corrected, Replace, Effect{Shared: 1})
	f.want("a")
	if values := string(f.Stored()[0].Values); !strings.Contains(values, "2019-03-04") {
		t.Errorf("values %s", values)
	}
	f.must(f.Stream.Scan(t.Context(), stream.Range{Product: "P", Table: "mass"}, func(m *stream.Message) error {
		if typed := `{"trap":"a","day":"03/04/2019"}`; m.Kind == stream.Record && string(m.Input.Data) != typed {
			return fmt.Errorf("the stream has %s, not %s", m.Input.Data, typed)
		}
		return nil
	}))
}

func TestReplaceLeavesOtherUploadsAlone(t *testing.T) {
	t.Parallel()
	f := newFixture(t)
	visits := func(lab, rows string) *file.File {
		return f.open("visit.csv", "plot,trap\n"+rows, file.Options{Lab: lab})
	}
	f.send(visits("one", "1,a\n2,b\n3,c"), Refuse, Effect{})
	f.send(visits("two", "2,B\n4,d"), Refuse, Effect{})
	f.send(visits("one", "1,A"), Replace, Effect{Shared: 1, Others: 1})
	f.want("A B d")
}

func TestOneRefusalStopsEveryFile(t *testing.T) {
	t.Parallel()
	f := newFixture(t)
	huge := f.open("visit.csv", "plot,trap\n1,a\n2,"+strings.Repeat("\x01", 2<<20), file.Options{})
	_, err := Prepare(t.Context(), f.Stream, Replace, f.traps("a"), f.traps("b"), huge)
	for _, part := range []string{"would both be", "visit.csv:3:", "8 MiB"} {
		if !errors.Is(err, invalid.Err) || !strings.Contains(err.Error(), part) {
			t.Errorf("got %v, want %q", err, part)
		}
	}
	f.send(f.traps("c"), Refuse, Effect{})
	f.want("c")
}

// race sends one file for each word at once, all prepared beforehand.
func (f *fixture) race(mode Mode, words ...string) (sent int) {
	errs := make([]error, len(words))
	var plans []*Plan
	for _, word := range words {
		prepared, err := Prepare(f.t.Context(), f.Stream, mode, f.traps(repeat(word, 1500)))
		f.must(err)
		plans = append(plans, prepared...)
	}
	var group sync.WaitGroup
	for i, plan := range plans {
		group.Go(func() { _, errs[i] = plan.Send(f.t.Context(), nil) })
	}
	group.Wait()
	for _, err := range errs {
		if _, conflict := errors.AsType[*ConflictError](err); !conflict {
			f.must(err)
			sent++
		}
	}
	return sent
}

func repeat(word string, n int) string { return strings.TrimSpace(strings.Repeat(word+" ", n)) }

func TestConcurrentSendsLeaveOneFile(t *testing.T) {
	t.Parallel()
	for mode, want := range map[Mode]int{Refuse: 1, Replace: 3} {
		f := newFixture(t)
		if sent := f.race(mode, "a", "b", "c"); sent != want {
			t.Errorf("mode %d: %d were sent, want %d", mode, sent, want)
		}
		if got := f.stored(); got == "" || got != repeat(got[:1], 1500) {
			t.Errorf("mode %d: %d bytes of rows, from %.1q to %q", mode, len(got), got, got[max(len(got)-1, 0):])
		}
	}
}

// failingFile fails past an offset once it is armed.
type failingFile struct {
	io.ReaderAt
	failAt int64
}

func (r *failingFile) ReadAt(p []byte, offset int64) (int, error) {
	if r.failAt > 0 && offset > r.failAt {
		return 0, errors.New("the disk is gone")
	}
	return r.ReaderAt.ReadAt(p, offset)
}

func TestInterruptedReplaceIsFinishedByRunningItAgain(t *testing.T) {
	t.Parallel()
	f := newFixture(t)
	f.send(f.traps("old"), Refuse, Effect{})
	rows := repeat(strings.Repeat("n", 99), 1500)
	content := "trap\n" + strings.ReplaceAll(rows, " ", "\n")
	disk := &failingFile{ReaderAt: strings.NewReader(content)}
	opened, err := file.Open(t.Context(), f.workbook, file.Content{Name: "mass.csv", Bytes: disk, Size: int64(len(content))}, file.Options{})
	f.must(err)
	plans, err := Prepare(t.Context(), f.Stream, Replace, opened)
	f.must(err)
	if _, err := plans[0].Send(t.Context(), func(Effect) { disk.failAt = 100_000 }); err == nil {
		t.Fatal("the send was not interrupted")
	}
	if got := f.stored(); !strings.HasSuffix(got, "n old") {
		t.Fatalf("want some new rows and the old one, got %d bytes", len(got))
	}
	f.refused(f.traps("more"), Append, "has not finished")
	if receipt, err := f.try(f.traps(rows), Refuse); err != nil || !receipt.Replaced || receipt.Effect.Others != 1 {
		t.Fatalf("got %+v, %v", receipt, err)
	}
	f.want(rows)
}

func TestDeadSenderIsWaitedOutAndCannotComeBack(t *testing.T) {
	defer func(d time.Duration) { leaseTime = d }(leaseTime)
	leaseTime = 200 * time.Millisecond
	f := newFixture(t)
	plans, err := Prepare(t.Context(), f.Stream, Replace, f.traps("a"))
	f.must(err)
	stalled, err := plans[0].register.acquire(t.Context(), plans[0].admit)
	f.must(err)

	f.send(f.traps("b"), Replace, Effect{})
	err = stalled.during(t.Context(), func(ctx context.Context) error {
		<-ctx.Done()
		return nil
	})
	if err == nil || !strings.Contains(err.Error(), "took over") {
		t.Errorf("the stalled sender got %v", err)
	}
	stalled.release(t.Context())
	f.refused(f.traps("a"), Refuse, "--replace")
	f.want("b")
}

func TestDeleteUpload(t *testing.T) {
	t.Parallel()
	f := newFixture(t)
	f.send(f.traps("a b"), Refuse, Effect{})
	f.send(f.open("mass.csv", "trap\nz", file.Options{Lab: "other"}), Refuse, Effect{})
	for _, want := range []int{2, 0} {
		if rows, _, err := Delete(t.Context(), f.Stream, Upload{f.table("mass"), "", "mass.csv"}); rows != want || err != nil {
			t.Fatalf("deleted %d, %v; want %d", rows, err, want)
		}
	}
	if _, _, err := Delete(t.Context(), f.Stream, Upload{f.table("mass"), "", "moss.csv"}); !errors.Is(err, invalid.Err) {
		t.Errorf("an unknown upload: %v", err)
	}
	f.want("z")
	f.send(f.traps("a c"), Refuse, Effect{})
	f.want("a c z")
}

func TestDeleteRecords(t *testing.T) {
	t.Parallel()
	f := newFixture(t)
	remove := func(table string, ids ...string) error {
		_, err := DeleteRecords(t.Context(), f.Stream, f.table(table), ids, func(context.Context) (*sink.DB, error) { return f.DB, nil })
		return err
	}
	core := f.open("saved.json", `{"record":{"id":"r1","version":2,"form_id":"form-1","form_values":{"trap":"c"}}}`, file.Options{})
	f.refused(core, Replace, "higher version")
	f.send(core, Refuse, Effect{})
	f.send(f.traps("a"), Refuse, Effect{})
	f.Send(stream.Message{Product: "P", Table: "mass", Input: worksheet.Input{Data: []byte(`{"trap":"bare"}`)}})
	f.stored()
	var ids []string
	for _, o := range f.Stored() {
		if o.Table == "mass" {
			ids = append(ids, o.RecordID)
		}
	}
	for message, err := range map[string]error{
		`no record "typo"`:    remove("mass", ids[0], "typo"),
		`Fulcrum record "r1"`: remove("core", "r1/child"),
	} {
		if !errors.Is(err, invalid.Err) || !strings.Contains(option.Word(err, option.AsFlag), message) {
			t.Errorf("got %v, want %q", err, message)
		}
	}
	f.must(errors.Join(remove("mass", ids...), remove("core", "r1")))
	f.send(core, Refuse, Effect{})
	f.want("")
	if slices.ContainsFunc(f.Stored(), func(o worksheet.Outcome) bool { return o.Status != worksheet.Deleted }) {
		t.Errorf("stored: %+v", f.Stored())
	}
	f.send(f.traps("a"), Refuse, Effect{})
	f.want("a")
}
