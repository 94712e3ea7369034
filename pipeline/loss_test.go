package pipeline_test

import (
	"errors"
	"fmt"
	"net/url"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/nats-io/nats.go/jetstream"
	"github.com/prometheus/client_golang/prometheus"

	"github.com/niclstream/niclstream/internal/admin"
	"github.com/niclstream/niclstream/internal/eventually"
	"github.com/niclstream/niclstream/internal/ledger"
	"github.com/niclstream/niclstream/pipeline"
	"github.com/niclstream/niclstream/pipeline/localnats"
	"github.com/niclstream/niclstream/pipeline/localnats/natstest"
	"github.com/niclstream/niclstream/pipeline/pipelinetest"
	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/sink"
	"github.com/niclstream/niclstream/sink/localpg/pgtest"
)

// startPlain returns a deployment that has stored some records of table t, and has no worker.
func startPlain(t *testing.T, records int) *pipelinetest.Stack {
	t.Helper()
	stack := pipelinetest.New(t)
	stack.Publish(plainWorkbook(""))
	storeAll(stack, numbered("t", records)...)
	return stack
}

// storeAll runs a worker for just as long as the messages take.
func storeAll(stack *pipelinetest.Stack, messages ...stream.Message) {
	stack.StartWorker()
	stack.Send(messages...)
	stack.AwaitIdle()
	stack.StopWorkers()
}

// copyDatabase returns the URL of a copy of a stack's database, which must have no worker.
func copyDatabase(t *testing.T, stack *pipelinetest.Stack) string {
	t.Helper()
	name := func(address string) string {
		parsed, err := url.Parse(address)
		must(t, err)
		return parsed.Path[1:]
	}
	copied := pgtest.Database(t)
	from, to := name(stack.DatabaseURL), name(copied)
	conn, err := pgx.Connect(t.Context(), strings.Replace(copied, "/"+to, "/postgres", 1))
	must(t, err)
	defer conn.Close(t.Context())
	for _, statement := range []string{
		`drop database ` + to,
		`select pg_terminate_backend(pid) from pg_stat_activity where datname = '` + from + `'`,
		`create database ` + to + ` template ` + from,
	} {
		_, err := conn.Exec(t.Context(), statement)
		must(t, err)
	}
	// The stack's pool finds out that its connections were ended.
	for range 10 {
		_ = stack.DB.Ping(t.Context())
	}
	return copied
}

func changeInputs(t *testing.T, stack *pipelinetest.Stack, change func(*jetstream.StreamConfig)) {
	t.Helper()
	inputs, err := stack.Stream.JetStream().Stream(t.Context(), stream.Inputs)
	must(t, err)
	config := inputs.CachedInfo().Config
	change(&config)
	_, err = stack.Stream.JetStream().UpdateStream(t.Context(), config)
	must(t, err)
}

func readStatus(t *testing.T, stack *pipelinetest.Stack) *admin.Status {
	t.Helper()
	status, err := admin.ReadStatus(t.Context(), stack.Stream, stack.DB)
	must(t, err)
	return status
}

// startRefused starts a worker, and waits until it, its metric and the status give a reason to take nothing.
func startRefused(t *testing.T, stack *pipelinetest.Stack, reason string) pipelinetest.Worker {
	t.Helper()
	registry := prometheus.NewRegistry()
	worker := stack.StartWorker(func(c *pipeline.Config) { c.Metrics = registry })
	eventually.True(t, "the worker's refusal", func() bool { return strings.Contains(fmt.Sprint(worker.Ready()), reason) })
	families, err := registry.Gather()
	must(t, err)
	alerting := false
	for _, family := range families {
		alerting = alerting || family.GetName() == "nicl_database_mismatch" && family.GetMetric()[0].GetGauge().GetValue() == 1
	}
	if status := readStatus(t, stack); !alerting || status.Idle || !strings.Contains(status.Mismatch, reason) {
		t.Errorf("the metric is %v, and the status %+v; want both to tell of %q", alerting, status, reason)
	}
	return worker
}

func TestAFullStreamRefusesTheSender(t *testing.T) {
	t.Parallel()
	stack := pipelinetest.New(t)
	changeInputs(t, stack, func(c *jetstream.StreamConfig) { c.MaxBytes = 20_000 })
	if _, err := stack.Stream.Send(t.Context(), numbered("t", 2000)...); err == nil || !strings.Contains(err.Error(), "NICL_IN is full") {
		t.Errorf("sending gave %v", err)
	}
	if extent, err := stack.Stream.Extent(t.Context()); err != nil || extent.Removed != 0 {
		t.Errorf("the extent is %+v, %v; want nothing removed", extent, err)
	}
}

func TestAStreamThatDropsOldMessagesIsNotOutrun(t *testing.T) {
	t.Parallel()
	for name, limit := range map[string]func(*jetstream.StreamConfig){
		"bytes":    func(c *jetstream.StreamConfig) { c.Discard, c.MaxBytes = jetstream.DiscardOld, 60_000 },
		"messages": func(c *jetstream.StreamConfig) { c.Discard, c.MaxMsgs = jetstream.DiscardOld, 384 },
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			stack := pipelinetest.New(t)
			stack.Publish(plainWorkbook(""))
			changeInputs(t, stack, limit)
			storeAll(stack, numbered("t", 2000)...)
			wantRows(t, stack, `select count(*)::text from nicl.activity`, "2000")
			if v := wantDifferences(t, stack); v.Unsourced == 0 {
				t.Error("the stream dropped nothing")
			}
		})
	}
}

func TestMessagesDroppedUnreadStopTheWorkersUntilAReplay(t *testing.T) {
	t.Parallel()
	for name, drop := range map[string]func(*testing.T, *pipelinetest.Stack, uint64){
		"by a limit": func(t *testing.T, stack *pipelinetest.Stack, _ uint64) {
			changeInputs(t, stack, func(c *jetstream.StreamConfig) { c.Discard, c.MaxMsgs = jetstream.DiscardOld, 17 })
		},
		"from the middle": func(t *testing.T, stack *pipelinetest.Stack, last uint64) {
			inputs, err := stack.Stream.JetStream().Stream(t.Context(), stream.Inputs)
			must(t, err)
			for _, back := range []uint64{2, 3, 9} {
				must(t, inputs.DeleteMsg(t.Context(), last-back))
			}
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			stack := startPlain(t, 5)
			drop(t, stack, stack.Send(numbered("u", 20)...))
			startRefused(t, stack, "never stored: 3,")
			if _, _, err := pipeline.StartReplay(t.Context(), stack.Stream, stack.DB, sink.Scope{Product: "P", Table: "t"}); !errors.Is(err, ledger.ErrMismatch) {
				t.Errorf("a replay of one table gave %v", err)
			}
			stack.Replay(sink.Scope{})
			stack.AwaitIdle()
			wantRows(t, stack, `select count(*)::text from nicl.activity`, "22")
			wantDifferences(t, stack)
		})
	}
}

func TestAStreamMadeByHandIsRefused(t *testing.T) {
	t.Parallel()
	stack := startPlain(t, 5)
	js := stack.Stream.JetStream()
	must(t, js.DeleteStream(t.Context(), stream.Inputs))
	_, err := js.CreateStream(t.Context(), jetstream.StreamConfig{Name: stream.Inputs, Subjects: []string{"nicl.in.>"}})
	must(t, err)
	correction := message("t", `{"id":"r1","n":100}`)
	sent := pipeline.Sent{Product: "P", Table: "t", Sequence: stack.Send(correction)}
	startRefused(t, stack, "made by hand")
	if err := pipeline.AwaitSent(t.Context(), stack.Stream, stack.DB, sent); !errors.Is(err, ledger.ErrMismatch) {
		t.Errorf("waiting for the correction gave %v", err)
	}
	if status := readStatus(t, stack); status.Total.Queued != 1 {
		t.Errorf("%d messages are queued; want the correction", status.Total.Queued)
	}

	must(t, js.DeleteStream(t.Context(), stream.Inputs))
	stack.Send(correction)
	stack.AwaitIdle()
	wantRows(t, stack, `select n::text from nicl_data.t where id = 'r1'`, "100")
}

func TestAnOlderBackupOfNATSIsRefusedEvenOnceItHasGrown(t *testing.T) {
	t.Parallel()
	store, backup := t.TempDir(), t.TempDir()
	broker := natstest.StartWith(t, localnats.Options{StoreDir: store})
	stack := pipelinetest.On(t, broker.URL(), pgtest.Database(t))
	stack.Publish(plainWorkbook(""))
	storeAll(stack, numbered("t", 5)...)
	broker.Stop()
	must(t, os.CopyFS(backup, os.DirFS(store)))
	must(t, broker.Restart())
	storeAll(pipelinetest.On(t, broker.URL(), stack.DatabaseURL), numbered("t", 10)...)

	restored := pipelinetest.On(t, natstest.StartWith(t, localnats.Options{StoreDir: backup}).URL(), stack.DatabaseURL)
	restored.Send(numbered("u", 50)...)
	startRefused(t, restored, "older backup")
	wantRows(t, restored, `select count(*)::text from nicl.activity`, "10")
}

func TestAnOlderDatabaseIsMendedWithoutAReplay(t *testing.T) {
	t.Parallel()
	stack := startPlain(t, 1010)
	older := copyDatabase(t, stack)
	inUpload := message("u", `{"n":1}`)
	inUpload.Input.Upload = "u.csv"
	marker := stream.Message{Product: "P", Table: "u", Kind: stream.Replace, Through: stack.Send(inUpload)}
	marker.Input.Upload = "u.csv"
	storeAll(stack, append(numbered("t", 2010)[1010:], message("t", `{"id":"r1","n":-1}`), deletion("t", "r2", 0), marker)...)

	for name, database := range map[string]string{"an older dump": older, "an empty database": pgtest.Database(t)} {
		t.Log(name)
		restored := pipelinetest.On(t, stack.NATSURL, database)
		if status := readStatus(t, restored); status.Idle || status.Missing < 1004 {
			t.Errorf("the status is %+v", status)
		}
		if _, err := admin.DryRun(t.Context(), restored.Stream, restored.DB, admin.ReplayRequest{}, nil, func(int) {}); err == nil {
			t.Error("the dry run did not notice")
		}
		restored.StartWorker(func(c *pipeline.Config) { c.BatchSize = 100 })
		restored.StartWorker()
		restored.AwaitIdle()
		wantRows(t, restored, `select count(*) || ' ' || min(n) from nicl_data.t`, "2009 -1")
		wantRows(t, restored, `select n::text from nicl_data.u`)
		wantDifferences(t, restored)
		restored.CheckDownstream()
		restored.StopWorkers()
	}
}

func TestDownstreamAgreesWithARestoredDatabaseAboutARowThatMendingLeavesAlone(t *testing.T) {
	t.Parallel()
	stack := pipelinetest.New(t)
	stack.Publish(workbookOf(familyWorkbook("", "")))
	storeAll(stack, message("lab", `{"tag":"c"}`))
	older := copyDatabase(t, stack)
	core := message("core", `{"tag":"c"}`)
	core.Input.ID = "c"
	storeAll(stack, core)
	stack.Send(deletion("core", "c", 0))

	// The result was last heard of as accepted. It waits in the dump, and a batch
	// that brings its core together with the delete does not wake it.
	restored := pipelinetest.On(t, stack.NATSURL, older)
	restored.StartWorker()
	restored.AwaitIdle()
	wantRows(t, restored, `select status from nicl.outcome where table_name = 'lab'`, "waiting")
	restored.CheckDownstream()
}

// A failover can lose any last commits, and a released worker enters nothing in the ledger.
func TestAMessageAcknowledgedAndNeverStoredIsMended(t *testing.T) {
	t.Parallel()
	for name, pool := range map[string][]string{"the main lane": nil, "a pool alone": {"P/t"}} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			stack := pipelinetest.New(t)
			stack.Publish(plainWorkbook(""))
			stack.Send(numbered("t", 10)...)
			var subjects []string
			if pool != nil {
				subjects = []string{stream.InputSubject("P", "t")}
			}
			lane, err := stack.Stream.Live(t.Context(), subjects)
			must(t, err)
			swallower, err := stack.Stream.NewPuller((*stream.Delivery).Ack)
			must(t, err)
			must(t, swallower.Pull(t.Context(), lane, 4, time.Minute))
			swallower.Close()
			stack.StartWorker(func(c *pipeline.Config) { c.Only = pool })
			stack.AwaitIdle()
			wantRows(t, stack, `select count(*)::text from nicl.activity`, "10")
		})
	}
}

func TestAWorkerOfAnotherDatabaseTakesNothing(t *testing.T) {
	t.Parallel()
	stack := startPlain(t, 5)
	strays := []*pipelinetest.Stack{
		pipelinetest.On(t, stack.NATSURL, pgtest.Database(t)),
		pipelinetest.On(t, stack.NATSURL, copyDatabase(t, stack)),
	}
	right := stack.StartWorker()
	eventually.Succeeds(t, right.Ready)
	worker := startRefused(t, strays[0], "feeds another database")
	startRefused(t, strays[1], "feeds another database")
	stack.Send(numbered("t", 500)...)
	stack.AwaitIdle()
	wantRows(t, stack, `select count(*)::text from nicl.activity`, "500")
	wantRows(t, strays[0], `select count(*)::text from nicl.activity`, "0")
	wantRows(t, strays[1], `select count(*)::text from nicl.activity`, "5")
	if _, _, err := pipeline.StartReplay(t.Context(), strays[0].Stream, strays[0].DB, sink.Scope{}); !errors.Is(err, ledger.ErrMismatch) {
		t.Errorf("a replay into the other database gave %v", err)
	}

	// It does not take over when the right workers stop, until it is told to.
	right.Stop()
	eventually.True(t, "the stray worker's advice", func() bool {
		return strings.Contains(fmt.Sprint(worker.Ready()), "to move to this database, run")
	})
	strays[0].Replay(sink.Scope{})
	wantRows(t, strays[0], `select count(*)::text from nicl.activity`, "500")
}

func TestTheLedgerStaysOneSmallRow(t *testing.T) {
	t.Parallel()
	stack := pipelinetest.New(t)
	stack.Publish(plainWorkbook(""))
	for range 2 {
		stack.StartWorker(func(c *pipeline.Config) { c.BatchSize = 7 })
	}
	stack.Send(numbered("t", 300)...)
	stack.AwaitIdle()
	eventually.True(t, "the fold", func() bool { return len(queryRows(t, stack, `select id::text from nicl.ledger_entry`)) == 0 })
	wantRows(t, stack, `select cardinality(taken) || ' ' || taken[2] - taken[1] + 1 from nicl.ledger`, "2 300")
}

func TestRepublishingRefillsTheOutcomes(t *testing.T) {
	t.Parallel()
	stack := startCores(t)
	stack.Send(visit("kept", 1, "a", "b"), visit("gone", 1, "a"), deletion("core", "gone", 1))
	stack.Send(numbered("unknown", 1500)...)
	stack.AwaitIdle()
	must(t, stack.Stream.JetStream().DeleteStream(t.Context(), stream.Outcomes))
	replay, _, err := pipeline.StartReplay(t.Context(), stack.Stream, stack.DB, sink.Scope{})
	must(t, err)
	must(t, stack.DB.Republish(t.Context(), replay))
	_, err = pipeline.AwaitReplay(t.Context(), stack.Stream, stack.DB, replay.ID, func(uint64) {})
	must(t, err)
	stack.CheckDownstream()
}
