package feedback

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/niclstream/niclstream/internal/invalid"
	"github.com/niclstream/niclstream/internal/retry"
	"github.com/niclstream/niclstream/internal/source/fulcrum"
	"github.com/niclstream/niclstream/internal/source/fulcrum/fulcrumapi"
	"github.com/niclstream/niclstream/pipeline"
	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/sink"
	"github.com/niclstream/niclstream/worksheet"
)

const (
	// loadBatch is how many records are read from Postgres at once.
	loadBatch = 200
	// maxRefusals in a row point to the token or the form, not to the records.
	maxRefusals = 10
	// idlePatience is how long a single pass waits for the workers to catch up.
	idlePatience = 20 * time.Second
)

// Config holds what a Writer needs.
type Config struct {
	FormID string
	// StatusField and MessageField are keys or data names.
	StatusField, MessageField string
	Words                     Words
	// QuietFor is how long nobody must have edited a record.
	QuietFor time.Duration

	API     *fulcrumapi.Client
	Stream  *stream.Client
	DB      *sink.DB
	Log     *slog.Logger
	Metrics prometheus.Registerer
	// Tell, if set, hears of each verdict that was to be written.
	Tell func(Report)

	// Poll is the pause while there is nothing to do; a second by default.
	Poll time.Duration
	// Patience is how long a write without an answer may still take effect.
	Patience time.Duration
}

// A Report tells of one verdict. In a dry run it has no Result.
type Report struct {
	Record string
	Text
	Result Result
}

// A Summary counts what a pass did, and what it left.
type Summary struct {
	// Written counts, in a dry run, what would be.
	Written, Collided, Refused int
	// Outdated counts the records of which Fulcrum has another version, or none.
	Outdated int
	// NotQuiet and Unjudged count the records that a later pass will take.
	NotQuiet, Unjudged int
}

// A Writer writes the feedback of one form. Only Ready may be called while it runs.
type Writer struct {
	config    Config
	log       *slog.Logger
	metrics   *metrics
	journal   *journal
	workbooks *stream.Follower
	trouble   atomic.Pointer[error]

	// What prepare found.
	tables      []*worksheet.Worksheet
	fields      fields
	repeatables []repeatable

	changed changed
	queue   *queue
	// unjudged holds the records to assess again, since a table in which a record has no row publishes no outcome.
	unjudged map[string]*lookAgain
	// tried holds the last verdict that cost a call, so that the same one costs no more.
	tried    map[string]attempt
	refusals int
	summary  Summary
}

type lookAgain struct {
	at     time.Time
	pauses retry.Backoff
}

type attempt struct {
	version, digest int64
	result          Result
}

// New checks the settings. It makes no call.
func New(config Config) (*Writer, error) {
	if config.QuietFor < 0 {
		return nil, errors.New("the time for which a record must be quiet can't be negative")
	}
	if err := config.Words.check(); err != nil {
		return nil, err
	}
	config.Poll, config.Patience = cmp.Or(config.Poll, time.Second), cmp.Or(config.Patience, fulcrumapi.PatchTimeout)
	if config.Metrics == nil {
		config.Metrics = prometheus.NewRegistry()
	}
	return &Writer{
		config: config, log: config.Log.With("form", config.FormID), metrics: newMetrics(config.Metrics, config.FormID),
		journal: newJournal(config.Stream, config.FormID), workbooks: config.Stream.Follow(),
	}, nil
}

// A settingsError is one that waiting does not mend.
type settingsError struct{ error }

// prepare reads the workbook and the form, and forgets what it knew of the records.
func (w *Writer) prepare(ctx context.Context) error {
	workbook, _, err := w.workbooks.Current(ctx)
	if err != nil {
		return err
	}
	if w.tables = fulcrum.Tables(workbook, w.config.FormID); len(w.tables) == 0 || w.config.FormID == "" {
		return settingsError{fmt.Errorf("form %q feeds no table of the published workbook; these do: %s",
			w.config.FormID, cmp.Or(strings.Join(fulcrum.FormIDs(workbook), ", "), "none"))}
	}
	form, _, err := w.config.API.Form(ctx, w.config.FormID)
	if err != nil {
		return err
	}
	if w.fields, err = findFields(form, w.config.StatusField, w.config.MessageField, w.config.Words); err != nil {
		return settingsError{err}
	}
	w.repeatables, w.queue, w.summary = repeatablesOf(form), newQueue(), Summary{}
	w.unjudged, w.tried = map[string]*lookAgain{}, map[string]attempt{}
	return nil
}

// Once writes the verdicts of the records that are quiet, and returns. If a write
// collided or was refused, the error is [invalid.Err].
func (w *Writer) Once(ctx context.Context) (Summary, error) {
	err := w.pass(ctx, w.writeNext)
	if err == nil && w.summary.Collided+w.summary.Refused > 0 {
		err = invalid.Errorf("a write collided with someone's edit, or was refused; the log names each record")
	}
	return w.summary, err
}

// DryRun tells what Once would write. It changes nothing, and fetches only the form.
func (w *Writer) DryRun(ctx context.Context) (Summary, error) {
	err := w.pass(ctx, func(ctx context.Context) (bool, error) {
		t, found, err := w.next(ctx)
		if found {
			w.summary.Written++
			w.config.Tell(Report{Record: t.id, Text: t.text})
		}
		return found, err
	})
	return w.summary, err
}

// pass assesses every record, and then takes steps until one finds nothing to do.
func (w *Writer) pass(ctx context.Context, step func(context.Context) (bool, error)) error {
	if err := w.prepare(ctx); err != nil {
		return err
	}
	idle, cancel := context.WithTimeout(ctx, idlePatience)
	defer cancel()
	if pipeline.AwaitIdle(idle, w.config.Stream, w.config.DB) != nil && ctx.Err() == nil {
		w.log.Warn("the workers have not caught up, so some verdicts are left for the next run")
	}
	if err := w.markAll(ctx); err != nil {
		return err
	}
	if err := w.assessChanged(ctx); err != nil {
		return err
	}
	for more := true; more; {
		replaying, err := w.isReplaying(ctx)
		if replaying {
			return errors.New("a replay is running, so verdicts may still change; run this again when it has ended")
		}
		if err == nil {
			more, err = step(ctx)
		}
		if throttled, ok := errors.AsType[*fulcrumapi.ThrottledError](err); ok {
			w.log.Warn("Fulcrum's quota is spent; waiting", "error", err)
			more, err = retry.Sleep(ctx, max(throttled.After, w.config.Poll)), ctx.Err()
		}
		if err != nil {
			return err
		}
	}
	w.summary.NotQuiet, w.summary.Unjudged = len(w.queue.edited), len(w.unjudged)
	return ctx.Err()
}

func (w *Writer) isReplaying(ctx context.Context) (bool, error) {
	replay, err := w.config.DB.RunningReplay(ctx)
	return replay != nil, err
}

// markAll has every record of the form assessed.
func (w *Writer) markAll(ctx context.Context) error {
	for _, table := range w.tables {
		if err := w.config.DB.FulcrumIDs(ctx, table.Product(), table.Table(), w.changed.add); err != nil {
			return err
		}
	}
	return nil
}

func (w *Writer) assessChanged(ctx context.Context) error {
	now := time.Now()
	for id, again := range w.unjudged {
		if again.at.Before(now) {
			w.changed.add(id)
		}
	}
	for ids := w.changed.take(); len(ids) > 0; {
		batch := ids[:min(len(ids), loadBatch)]
		records, err := w.load(ctx, batch)
		if err != nil {
			for _, id := range ids {
				w.changed.add(id)
			}
			return err
		}
		for i, id := range batch {
			w.file(id, records[i])
		}
		ids = ids[len(batch):]
	}
	return nil
}

// file assesses a record, and puts it where its need will be met.
func (w *Writer) file(id string, parts []part) (t task, isQueued bool) {
	t, need := w.assess(id, parts)
	tried := w.tried[id]
	// A sync may bring our write's version before its echo, and nothing may build on that copy.
	lacksEcho := func(p part) bool { return p.stored.Source.Written == 0 }
	if tried.result == Written && t.version == tried.version+1 && slices.ContainsFunc(parts, lacksEcho) {
		need = needsJudging
	}
	if need == needsJudging {
		again := cmp.Or(w.unjudged[id], &lookAgain{pauses: retry.Backoff{First: w.config.Poll, Max: time.Hour}})
		again.at, w.unjudged[id] = time.Now().Add(again.pauses.Next()), again
	} else {
		delete(w.unjudged, id)
	}
	if need == needsNothing {
		delete(w.tried, id)
	}
	if need != needsWriting || tried.version == t.version && tried.digest == t.text.digest() {
		w.queue.remove(id)
		return t, false
	}
	w.queue.put(id, t.edited)
	return t, true
}

// next takes the most recent of the quiet records, with its verdict as it is now.
func (w *Writer) next(ctx context.Context) (_ task, found bool, _ error) {
	for {
		quietSince := time.Now().Add(-w.config.QuietFor)
		id, found := w.queue.take(quietSince)
		if !found {
			return task{}, false, nil
		}
		records, err := w.load(ctx, []string{id})
		if err != nil {
			w.changed.add(id)
			return task{}, false, err
		}
		if t, isQueued := w.file(id, records[0]); isQueued && !t.edited.After(quietSince) {
			w.queue.remove(id)
			return t, true, nil
		}
	}
}

// writeNext writes one verdict, and reports whether there was one.
func (w *Writer) writeNext(ctx context.Context) (bool, error) {
	if err := w.finishEarlierWrite(ctx); err != nil {
		return false, err
	}
	t, found, err := w.next(ctx)
	if !found {
		return false, err
	}
	result, err := w.write(ctx, t)
	if err != nil {
		w.queue.put(t.id, t.edited)
		return true, fmt.Errorf("record %s: %w", t.id, err)
	}
	w.tried[t.id] = attempt{t.version, t.text.digest(), result}
	w.report(Report{Record: t.id, Text: t.text, Result: result})
	if w.refusals >= maxRefusals {
		return true, fmt.Errorf("%d writes in a row were refused; check that the token may edit the form's records", w.refusals)
	}
	return true, nil
}

func (w *Writer) report(r Report) {
	w.metrics.results.WithLabelValues(string(r.Result)).Inc()
	switch r.Result {
	case Collided:
		w.summary.Collided++
		fallthrough
	case Written:
		w.summary.Written, w.refusals = w.summary.Written+1, 0
	case Refused:
		w.summary.Refused, w.refusals = w.summary.Refused+1, w.refusals+1
	case Outdated, Missing:
		w.summary.Outdated++
	case Needless:
	}
	if w.config.Tell != nil {
		w.config.Tell(r)
	}
}

// sameTables reports whether the form feeds the tables that prepare found.
func (w *Writer) sameTables(workbook *worksheet.Workbook) bool {
	return slices.EqualFunc(w.tables, fulcrum.Tables(workbook, w.config.FormID), func(a, b *worksheet.Worksheet) bool {
		return a.String() == b.String()
	})
}
