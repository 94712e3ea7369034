package pipeline

import (
	"context"
	"errors"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"

	"github.com/niclstream/niclstream/internal/ledger"
	"github.com/niclstream/niclstream/internal/retry"
	"github.com/niclstream/niclstream/internal/span"
	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/sink"
)

const (
	// guardPause is how often a worker sets its database's ledger against the stream.
	guardPause = time.Second
	// vacancy is how long the workers of the stream's database must be gone before a
	// worker of another moves the tie. They may only be starting, or reconnecting.
	vacancy = 5 * time.Second
)

var errVacant = errors.New("waiting a moment for the workers of the stream's database")

// A guard lets a worker work only while its database matches the stream. Package
// ledger explains how that is known.
type guard struct {
	*Worker
	// allowed is whether the worker may work, and changed is raised when that changes.
	allowed atomic.Bool
	changed signal
	// gaps is what there is to mend, or nil.
	gaps atomic.Pointer[gaps]

	// held is the database whose tie the worker holds, and served the last such one.
	held, served string
	release      func()
	// rival is the tie to another database as last seen, unchanged since rivalSince.
	rival      stream.Tie
	rivalSince time.Time
	// outranked is set once the worker has run beside those of another database.
	outranked bool

	mismatch, missing prometheus.Gauge
}

// gaps are the messages that a database lacks, and that the stream still has.
type gaps struct {
	database string
	missing  span.Set
}

func newGuard(w *Worker) *guard {
	factory := promauto.With(w.config.Metrics)
	return &guard{
		Worker: w, changed: newSignal(), release: func() {},
		mismatch: factory.NewGauge(prometheus.GaugeOpts{
			Name: "nicl_database_mismatch", Help: "1 while this worker takes nothing because its database does not match the stream.",
		}),
		missing: factory.NewGauge(prometheus.GaugeOpts{
			Name: "nicl_missing_messages", Help: "Messages that the database lacks, and that workers are reading again.",
		}),
	}
}

// watch checks until ctx ends. While a server is away, the last verdict stands.
func (g *guard) watch(ctx context.Context) {
	defer g.letGo()
	for {
		err := g.check(ctx)
		isMismatch := errors.Is(err, ledger.ErrMismatch)
		switch {
		case err == nil:
			g.mismatch.Set(0)
			g.allow(true)
		case isMismatch:
			g.mismatch.Set(1)
			fallthrough
		case errors.Is(err, errVacant):
			g.letGo()
			g.allow(false)
		}
		g.health.report(taskLedger, err)
		pause := guardPause
		if err != nil && !isMismatch {
			pause = pollPause
		}
		if !retry.Sleep(ctx, pause) {
			return
		}
	}
}

func (g *guard) allow(allowed bool) {
	if g.allowed.Swap(allowed) != allowed {
		g.changed.raise()
	}
}

// whileAllowed runs work whenever the worker may work, and stops it whenever it may not.
func (g *guard) whileAllowed(ctx context.Context, work func(context.Context)) {
	for g.await(ctx, true) {
		workCtx, stop := context.WithCancel(ctx)
		done := make(chan struct{})
		go func() {
			defer close(done)
			work(workCtx)
		}()
		g.await(ctx, false)
		stop()
		<-done
	}
}

// await waits for a verdict, and reports false if ctx ends first.
func (g *guard) await(ctx context.Context, allowed bool) bool {
	for ctx.Err() == nil && g.allowed.Load() != allowed {
		select {
		case <-g.changed:
		case <-ctx.Done():
		}
	}
	return ctx.Err() == nil
}

func (g *guard) check(ctx context.Context) error {
	balance, err := g.read(ctx)
	if err == nil && balance.Ledger.Database == "" {
		if err = g.db.StartLedger(ctx); err == nil {
			balance, err = g.read(ctx)
		}
	}
	if err != nil {
		return err
	}
	g.noteRival(balance)
	if err := balance.Mismatch(); err != nil {
		return err
	}
	if balance.TiedElsewhere() {
		if err := g.mayMoveTie(ctx, balance); err != nil {
			return err
		}
	}
	// This comes before the tie and the mending, which remove the signs that it is needed.
	hasNewGaps := len(balance.Missing) > 0 && g.gaps.Load() == nil
	if hasNewGaps || balance.TiedElsewhere() {
		if err := g.overtakeDownstream(ctx, balance); err != nil {
			return err
		}
	}
	ctx, cancel := context.WithTimeout(ctx, choreTimeout)
	defer cancel()
	if err := g.tie(ctx, balance); err != nil {
		return err
	}
	g.noteGaps(balance)
	if err := balance.Fold(ctx, g.db); !sink.IsBusy(err) { // Otherwise another worker is folding.
		return err
	}
	return nil
}

func (g *guard) read(ctx context.Context) (*ledger.Balance, error) {
	ctx, cancel := context.WithTimeout(ctx, choreTimeout)
	defer cancel()
	return ledger.Read(ctx, g.client, g.db)
}

func (g *guard) noteRival(b *ledger.Balance) {
	switch tie := b.Stream.Tie; {
	case !b.TiedElsewhere():
		g.rival, g.outranked = stream.Tie{}, false
	case tie != g.rival:
		g.rival, g.rivalSince = tie, time.Now()
	case tie.Held: // Seen twice, so it is no worker that had only just stopped.
		g.outranked = true
	}
}

// tie holds the stream's tie to the worker's database, and first moves it there if need be.
func (g *guard) tie(ctx context.Context, b *ledger.Balance) error {
	database := b.Ledger.Database
	if g.held != database {
		g.letGo()
		release, err := g.client.HoldTie(database)
		if err != nil {
			return err
		}
		g.held, g.release = database, release
	}
	if !b.Tied() {
		if err := b.Stream.MoveTie(ctx, database, g.db.Address()); err != nil {
			return err
		}
		g.log.Info("tied the stream to the database", "database", g.db.Address(), "before", b.Stream.Tie.Address)
	}
	if g.served != "" && g.served != database {
		g.viewsLost.Store(true)
	}
	g.served = database
	return nil
}

// mayMoveTie decides whether to take the stream from a database that has no workers.
// That loses nothing, since each database can be mended. But a worker that was
// pointed at the wrong database must not shut out the right ones while they restart.
func (g *guard) mayMoveTie(ctx context.Context, b *ledger.Balance) error {
	if b.Stream.Tie.Database == g.served {
		return nil // The database was emptied or restored under this worker.
	}
	ctx, cancel := context.WithTimeout(ctx, choreTimeout)
	defer cancel()
	replay, err := g.db.RunningReplay(ctx)
	switch {
	case err != nil || replay != nil:
		return err
	case g.outranked || b.Foreign():
		return fmt.Errorf("%w: %s feeds another database, %s. Correct DATABASE_URL; or, to move to this database, run `publisher replay`",
			ledger.ErrMismatch, stream.Inputs, b.Stream.Tie.Address)
	case time.Since(g.rivalSince) < vacancy:
		return fmt.Errorf("%w, %s, before moving the stream to this one", errVacant, b.Stream.Tie.Address)
	}
	return nil
}

func (g *guard) letGo() {
	g.release()
	g.held, g.release = "", func() {}
}

func (g *guard) noteGaps(b *ledger.Balance) {
	g.missing.Set(float64(b.Missing.Count()))
	if len(b.Missing) == 0 {
		if g.gaps.Swap(nil) != nil {
			g.log.Info("the database has caught up with the stream")
		}
		return
	}
	if g.gaps.Swap(&gaps{b.Ledger.Database, b.Missing}) == nil {
		g.log.Warn("the database lacks messages that were acknowledged; reading them again", "messages", b.Missing.Count())
	}
}
