// Package pipelinetest runs the whole pipeline inside a test, on real NATS and Postgres.
package pipelinetest

import (
	"context"
	"encoding/json"
	"errors"
	"io/fs"
	"log/slog"
	"sync"
	"testing"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/niclstream/niclstream/pipeline"
	"github.com/niclstream/niclstream/pipeline/localnats/natstest"
	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/sink"
	"github.com/niclstream/niclstream/sink/localpg/pgtest"
	"github.com/niclstream/niclstream/worksheet"
)

// patience ends a wait that can only be a hang.
const patience = 2 * time.Minute

// A Stack is an empty deployment. Its methods fail the test on any error.
type Stack struct {
	NATSURL, DatabaseURL string
	// StreamConfig is for the workers that are started from now on.
	StreamConfig stream.Config
	Stream       *stream.Client
	DB           *sink.DB

	t     testing.TB
	stops []func()
}

// New starts the servers, and no worker.
func New(t testing.TB) *Stack {
	t.Helper()
	return On(t, natstest.Start(t).URL(), pgtest.Database(t))
}

// On uses servers that the test has started.
func On(t testing.TB, natsURL, databaseURL string) *Stack {
	t.Helper()
	s := &Stack{NATSURL: natsURL, DatabaseURL: databaseURL, t: t}
	s.Stream, s.DB = s.connect()
	s.must(s.Stream.Ensure(t.Context()))
	s.must(s.DB.Migrate(t.Context()))
	return s
}

func (s *Stack) must(err error) {
	s.t.Helper()
	if err != nil {
		s.t.Fatal(err)
	}
}

func (s *Stack) connect() (*stream.Client, *sink.DB) {
	s.t.Helper()
	client, err := stream.Connect(s.NATSURL, s.StreamConfig)
	s.must(err)
	s.t.Cleanup(client.Close)
	db, err := sink.Open(s.t.Context(), s.DatabaseURL)
	s.must(err)
	s.t.Cleanup(db.Close)
	return client, db
}

// A Worker is a running worker. It stops when the test ends, if not before.
type Worker struct {
	*pipeline.Worker
	Stop func()
}

// StartWorker runs a worker with its own connections, after any changes to its configuration.
func (s *Stack) StartWorker(configure ...func(*pipeline.Config)) Worker {
	s.t.Helper()
	config := pipeline.Config{Log: slog.New(slog.NewTextHandler(s.t.Output(), &slog.HandlerOptions{Level: slog.LevelWarn}))}
	config.Stream, config.DB = s.connect()
	for _, change := range configure {
		change(&config)
	}
	worker := pipeline.NewWorker(config)
	ctx, cancel := context.WithCancel(s.t.Context())
	done := make(chan error, 1)
	go func() { done <- worker.Run(ctx) }()
	stop := sync.OnceFunc(func() {
		cancel()
		if err := <-done; err != nil {
			s.t.Errorf("the worker failed: %v", err)
		}
	})
	s.stops = append(s.stops, stop)
	s.t.Cleanup(stop)
	return Worker{worker, stop}
}

// StopWorkers stops all the workers at once.
func (s *Stack) StopWorkers() {
	var stopping sync.WaitGroup
	for _, stop := range s.stops {
		stopping.Go(stop)
	}
	stopping.Wait()
}

// Load compiles a workbook that must have no errors.
func Load(t testing.TB, files fs.FS) *worksheet.Workbook {
	t.Helper()
	workbook, findings, err := worksheet.Load(files)
	if err != nil || workbook == nil {
		t.Fatalf("the workbook does not load: %v %v", err, findings)
	}
	return workbook
}

// Publish makes a folder the current workbook.
func (s *Stack) Publish(files fs.FS) *worksheet.Workbook {
	s.t.Helper()
	workbook := Load(s.t, files)
	previous, err := s.Stream.Newest(s.t.Context())
	if !errors.Is(err, stream.ErrNoWorkbook) {
		s.must(err)
	}
	_, err = s.Stream.PublishWorkbook(s.t.Context(), workbook, previous)
	s.must(err)
	return workbook
}

// Send puts messages on the stream, and returns the last one's sequence.
func (s *Stack) Send(messages ...stream.Message) uint64 {
	s.t.Helper()
	sequence, err := s.Stream.Send(s.t.Context(), messages...)
	s.must(err)
	return sequence
}

// Settle is AwaitIdle.
//
// Deprecated: Use [Stack.AwaitIdle].
func (s *Stack) Settle() {
	s.t.Helper()
	s.AwaitIdle()
}

// AwaitIdle waits until the workers have nothing left to do.
func (s *Stack) AwaitIdle() {
	s.t.Helper()
	ctx, cancel := context.WithTimeout(s.t.Context(), patience)
	defer cancel()
	s.must(pipeline.AwaitIdle(ctx, s.Stream, s.DB))
}

// Replay runs a replay to its end.
func (s *Stack) Replay(scope sink.Scope) *sink.Replay {
	s.t.Helper()
	ctx, cancel := context.WithTimeout(s.t.Context(), patience)
	defer cancel()
	replay, _, err := pipeline.StartReplay(ctx, s.Stream, s.DB, scope)
	s.must(err)
	replay, err = pipeline.AwaitReplay(ctx, s.Stream, s.DB, replay.ID, func(uint64) {})
	s.must(err)
	return replay
}

// Stored returns the outcomes in Postgres, deleted ones too, by table, upload and line.
func (s *Stack) Stored() (outcomes []worksheet.Outcome) {
	s.t.Helper()
	s.must(s.DB.Outcomes(s.t.Context(), sink.Filter{}, sink.Page{}, func(_ string, o *worksheet.Outcome) error {
		outcomes = append(outcomes, *o)
		return nil
	}))
	return outcomes
}

// Published returns every outcome that has gone downstream, in order.
func (s *Stack) Published() (outcomes []worksheet.Outcome) {
	s.t.Helper()
	out, err := s.Stream.JetStream().Stream(s.t.Context(), stream.Outcomes)
	s.must(err)
	consumer, err := out.OrderedConsumer(s.t.Context(), jetstream.OrderedConsumerConfig{})
	s.must(err)
	messages, err := consumer.Messages()
	s.must(err)
	defer messages.Stop()
	for range out.CachedInfo().State.Msgs {
		msg, err := messages.Next(jetstream.NextMaxWait(patience))
		s.must(err)
		var o worksheet.Outcome
		s.must(json.Unmarshal(msg.Data(), &o))
		if want := stream.OutcomeSubject(o.Status, o.Product, o.Table); msg.Subject() != want {
			s.t.Errorf("an outcome for %s came on %s", want, msg.Subject())
		}
		outcomes = append(outcomes, o)
	}
	return outcomes
}

// A Name identifies a record downstream.
type Name struct{ Product, Table, ID string }

// Downstream returns what a consumer has that keeps the highest serial of each record.
func (s *Stack) Downstream() map[Name]worksheet.Outcome {
	s.t.Helper()
	kept := map[Name]worksheet.Outcome{}
	for _, o := range s.Published() {
		if name := (Name{o.Product, o.Table, o.RecordID}); o.Serial > kept[name].Serial {
			kept[name] = o
		}
	}
	return kept
}

// CheckDownstream fails the test unless downstream has exactly what Postgres has.
func (s *Stack) CheckDownstream() {
	s.t.Helper()
	kept, stored := s.Downstream(), s.Stored()
	for _, o := range stored {
		if got, want := Canonical(s.t, kept[Name{o.Product, o.Table, o.RecordID}]), Canonical(s.t, o); got != want {
			s.t.Fatalf("downstream has\n%s\nand Postgres has\n%s", got, want)
		}
	}
	if len(kept) != len(stored) {
		s.t.Fatalf("downstream has %d records, and Postgres %d", len(kept), len(stored))
	}
}

// Canonical is an outcome's JSON with its values in one order and spacing.
func Canonical(t testing.TB, o worksheet.Outcome) string {
	t.Helper()
	if len(o.Values) > 0 {
		var values map[string]json.RawMessage
		err := json.Unmarshal(o.Values, &values)
		if err == nil {
			o.Values, err = json.Marshal(values)
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	return string(o.AppendJSON(nil))
}
