package pipeline

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/niclstream/niclstream/internal/option"
	"github.com/niclstream/niclstream/internal/record"
	"github.com/niclstream/niclstream/internal/retry"
	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/sink"
)

const (
	// DefaultBatchSize is the most messages that share a transaction.
	DefaultBatchSize = 1000
	// stopGrace is how long the batch in hand may go on after a stop.
	stopGrace = 8 * time.Second
	// pollPause is how often a worker looks for work that no message announces.
	pollPause = 200 * time.Millisecond
)

// A Step is a point between a batch's side effects.
type Step string

// The steps of a batch, in order. The acknowledgement follows the last.
const (
	Pulled    Step = "pulled"
	Committed Step = "committed"
	Published Step = "published"
)

// Config configures a Worker. Only Stream and DB are required.
type Config struct {
	Stream *stream.Client
	DB     *sink.DB
	// Only limits the worker to some tables, each PRODUCT or PRODUCT/TABLE.
	Only      []string
	BatchSize int
	Log       *slog.Logger
	Metrics   prometheus.Registerer
	// Observe is told each step of each batch, so that a test can crash between two.
	Observe func(Step)
}

// A Worker takes inputs to their outcomes. Any number may run at once.
type Worker struct {
	config   Config
	client   *stream.Client
	db       *sink.DB
	log      *slog.Logger
	metrics  *metrics
	health   *health
	follower *stream.Follower
	guard    *guard

	held                holdings
	live, ahead, replay *queue
	arrived             signal
	replayThrough       atomic.Uint64
	staleWaiting        atomic.Bool
	flood               flood
	waiting             atomic.Pointer[waitingTable]
	limit               atomic.Pointer[knownLimit]
	// pool holds the subjects of Config.Only, once the first workbook is there.
	pool []string

	// viewsRevision is the workbook that the typed views were last made for.
	viewsMu                   sync.Mutex
	viewsRevision, viewsRetry time.Time
	viewsLost                 atomic.Bool
	// currency is that of the same workbook.
	currency record.Currency
}

// NewWorker returns a worker that has yet to touch a server.
func NewWorker(config Config) *Worker {
	config.BatchSize = cmp.Or(config.BatchSize, DefaultBatchSize)
	if config.Observe == nil {
		config.Observe = func(Step) {}
	}
	w := &Worker{
		config: config, client: config.Stream, db: config.DB, log: cmp.Or(config.Log, slog.New(slog.DiscardHandler)),
		metrics: newMetrics(config.Metrics), follower: config.Stream.Follow(), arrived: newSignal(),
		held: holdings{since: map[*stream.Delivery]time.Time{}},
	}
	w.health = &health{log: w.log, metrics: w.metrics, logged: map[task]time.Time{}}
	w.health.failing = map[task]error{taskStart: errStarting, taskLedger: errStarting}
	w.guard = newGuard(w)
	return w
}

// Ready returns why the worker can't work at the moment, or nil. One that only
// waits for the first workbook is ready.
func (w *Worker) Ready() error {
	return errors.Join(w.client.Connected(), w.client.Denied(), w.health.err())
}

// Run works until ctx ends, and waits out any failure of NATS or Postgres, and
// any mismatch between them. It then finishes the batch in hand, gives back the other
// messages that it holds, and returns when all its goroutines have.
// Its only error is a Config.Only
// that names no table of the workbook. It may be called once.
func (w *Worker) Run(ctx context.Context) error {
	if !w.health.persist(ctx, taskStart, func() error { return w.start(ctx) }) {
		return nil
	}
	ctx, stop := context.WithCancel(ctx)
	var chores sync.WaitGroup
	defer chores.Wait()
	defer stop()
	chores.Go(func() { w.guard.watch(ctx) })
	chores.Go(func() { w.watchDatabase(ctx) })
	chores.Go(func() { w.watchWorkbook(ctx) })
	chores.Go(func() { w.watchSilence(ctx) })

	first := w.awaitWorkbook(ctx)
	if first == nil {
		return nil
	}
	var err error
	if w.pool, err = poolSubjects(first, w.config.Only); err != nil {
		return err
	}
	chores.Go(func() { retry.Every(ctx, gaugePause, func() { w.measure(ctx) }) })
	w.guard.whileAllowed(ctx, w.work)
	return nil
}

func (w *Worker) start(ctx context.Context) error {
	if err := w.client.Connected(); err != nil {
		return err
	}
	if err := w.client.Ensure(ctx); err != nil {
		return err
	}
	return w.db.Migrate(ctx)
}

// awaitWorkbook keeps inputs queued until there is something to judge them by.
func (w *Worker) awaitWorkbook(ctx context.Context) *book {
	var current *book
	told := false
	stopped := retry.Until(ctx, retry.Steady(pollPause/2), func() (bool, error) {
		var err error
		current, err = w.currentBook(ctx)
		if errors.Is(err, stream.ErrNoWorkbook) && !told {
			w.log.Info("waiting for the first workbook")
			told = true
		}
		return err == nil, nil
	})
	if stopped != nil {
		return nil
	}
	return current
}

func (w *Worker) work(ctx context.Context) {
	// A batch that is under way outlives the stop by a little.
	grace, abort := context.WithCancel(context.WithoutCancel(ctx))
	defer abort()
	defer context.AfterFunc(ctx, func() { time.AfterFunc(stopGrace, abort) })()

	newQueue := func() *queue {
		return &queue{batchSize: w.config.BatchSize, patience: w.client.AckWait(), arrived: w.arrived, taken: newSignal()}
	}
	w.live, w.ahead, w.replay = newQueue(), newQueue(), newQueue()

	// An empty database gets the amendments first, so that downstream hears of no failure that they have ended.
	w.takeAmendments(ctx)

	var stages sync.WaitGroup
	results := make(chan *result)
	stages.Go(func() { w.feed(ctx, w.live, w.feedLive) })
	stages.Go(func() { w.feed(ctx, w.ahead, w.feedAhead) })
	stages.Go(func() { w.feed(ctx, w.replay, w.feedReplays) })
	stages.Go(func() { retry.Every(ctx, pollPause, func() { w.takeAmendments(ctx) }) })
	stages.Go(func() { w.publishResults(ctx, grace, results) })
	stages.Go(func() { retry.Every(ctx, 5*pollPause, func() { w.publishAbandoned(ctx) }) })
	stages.Go(func() { retry.Every(ctx, w.client.AckWait()/4, func() { w.held.extend(w.client.AckWait()) }) })
	w.runBatches(ctx, grace, results)
	close(results)
	stages.Wait()
	w.held.release()
}

// poolSubjects turns each PRODUCT or PRODUCT/TABLE into a subject.
func poolSubjects(b *book, only []string) (subjects []string, err error) {
	for _, name := range only {
		if product, found := b.product(name); found {
			subjects = append(subjects, stream.ProductSubject(product))
			continue
		}
		sheet, err := b.Find(name)
		if err != nil {
			return nil, option.Errorf("%v: %w", option.Only.Set(name), err)
		}
		subjects = append(subjects, subjectOf(sheet))
	}
	return subjects, nil
}

func (b *book) product(name string) (product string, found bool) {
	if strings.Contains(name, "/") {
		return "", false
	}
	for _, sheet := range b.Worksheets() {
		if b.Table(name, sheet.Table()).Sheet == sheet {
			return sheet.Product(), true
		}
	}
	return "", false
}
