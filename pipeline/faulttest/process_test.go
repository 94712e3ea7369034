package faulttest

import (
	"context"
	"encoding/json"
	"io"
	"log"
	"log/slog"
	"os"
	"os/exec"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/niclstream/niclstream/internal/eventually"
	"github.com/niclstream/niclstream/pipeline"
	"github.com/niclstream/niclstream/pipeline/localnats"
	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/sink"
)

const (
	roleVariable = "NICL_FAULT_ROLE"
	ackWait      = 2 * time.Second
)

// A role is what a child process of the test is: a broker or a worker.
type role struct {
	Broker               *localnats.Options
	NATSURL, DatabaseURL string
	// DieAt has the worker kill itself the second time that it reaches this step.
	DieAt pipeline.Step
}

func TestMain(m *testing.M) {
	var r role
	if json.Unmarshal([]byte(os.Getenv(roleVariable)), &r) != nil {
		os.Exit(m.Run())
	}
	go func() {
		if err := r.play(); err != nil {
			log.Fatal(err)
		}
	}()
	// The parent holds standard input open for as long as it lives.
	_, _ = io.Copy(io.Discard, os.Stdin)
}

func (r role) play() error {
	if r.Broker != nil {
		_, err := localnats.Start(*r.Broker)
		return err
	}
	client, err := stream.Connect(r.NATSURL, stream.Config{AckWait: ackWait}, nats.RetryOnFailedConnect(true), nats.IgnoreDiscoveredServers())
	if err != nil {
		return err
	}
	db, err := sink.Open(context.Background(), r.DatabaseURL)
	if err != nil {
		return err
	}
	var reached atomic.Int32
	return pipeline.NewWorker(pipeline.Config{
		Stream: client, DB: db, BatchSize: 100,
		Log: slog.New(slog.NewTextHandler(os.Stderr, &slog.HandlerOptions{Level: slog.LevelWarn})),
		Observe: func(step pipeline.Step) {
			if step != r.DieAt {
				return
			}
			if reached.Add(1) == 2 {
				_ = syscall.Kill(os.Getpid(), syscall.SIGKILL)
				select {}
			}
		},
	}).Run(context.Background())
}

type process struct {
	role
	command *exec.Cmd
	exited  chan struct{}
}

func spawn(t *testing.T, r role) *process {
	t.Helper()
	settings, err := json.Marshal(r)
	must(t, err)
	self, err := os.Executable()
	must(t, err)
	p := &process{r, exec.Command(self), make(chan struct{})}
	p.command.Env, p.command.Stderr = append(os.Environ(), roleVariable+"="+string(settings)), t.Output()
	_, err = p.command.StdinPipe()
	must(t, err)
	must(t, p.command.Start())
	go func() {
		defer close(p.exited)
		if err := p.command.Wait(); p.command.ProcessState.ExitCode() != -1 {
			t.Errorf("a process ended without being killed: %v", err)
		}
	}()
	t.Cleanup(p.kill)
	return p
}

func (p *process) kill() {
	_ = p.command.Process.Kill() // it may have killed itself
	<-p.exited
}

func (p *process) signal(t *testing.T, signal syscall.Signal) {
	t.Helper()
	must(t, p.command.Process.Signal(signal))
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// insist tries until the cluster has recovered enough to answer.
func insist(t *testing.T, try func(context.Context) error) {
	t.Helper()
	eventually.Succeeds(t, func() error {
		ctx, cancel := context.WithTimeout(t.Context(), 2*time.Second)
		defer cancel()
		return try(ctx)
	})
}
