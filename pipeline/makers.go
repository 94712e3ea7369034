package pipeline

import (
	"context"
	"time"

	"github.com/niclstream/niclstream/internal/record"
	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/worksheet"
)

// A row that comes before its sample is judged, stored and published twice. So when a
// long backlog of a table turns out to wait, the tables that make its samples go first.
// That only saves work: the main lane still brings every message, and order changes no result.

// makersPerRow is how many makers may go ahead for each queued row that would wait.
// Bringing a message a second time costs far less than judging it a second time.
const makersPerRow = 2

// noteWaiting looks for a table whose waiting rows fill a quarter of a full batch. If that
// was taken ahead, it has overtaken its makers, and so the table goes ahead no more.
func (w *Worker) noteWaiting(b *batch, changes *record.Changes) {
	inLiveFlood := b.origin == fromLive && b.flooded
	if !inLiveFlood && b.origin != fromAhead {
		return
	}
	waiting := map[record.TableName]int{}
	for _, rewrite := range changes.Records {
		o := &rewrite.New.Outcome
		if o.Status != worksheet.Waiting {
			continue
		}
		name := record.TableName{Product: o.Product, Table: o.Table}
		if waiting[name]++; waiting[name] != w.config.BatchSize/4+1 {
			continue
		}
		if inLiveFlood {
			w.waiting.Store(&waitingTable{b.book, b.book.Table(o.Product, o.Table).Sheet})
		} else {
			w.flood.add(stream.InputSubject(o.Product, o.Table))
		}
	}
}

type waitingTable struct {
	book  *book
	sheet *worksheet.Worksheet
}

// A makersFirst fills the live queue from the tables that a waiting one needs.
type makersFirst struct {
	worker *Worker
	puller *stream.Puller
	// rest keeps the counting of backlogs to a small share of the time.
	rest time.Time
}

// pull takes the makers for the last table noted, if that is worth it, and reports whether it was.
func (m *makersFirst) pull(ctx context.Context) bool {
	w := m.worker
	if time.Now().Before(m.rest) {
		return false
	}
	waiting := w.waiting.Swap(nil)
	if waiting == nil {
		return false
	}
	started := time.Now()
	lags, _ := w.client.Lag(ctx) // Without them nothing goes ahead.
	m.rest = time.Now().Add(10 * time.Since(started))
	queued := map[string]uint64{}
	for _, lag := range lags {
		queued[stream.InputSubject(lag.Product, lag.Table)] = lag.Messages
	}
	var subjects []string
	var messages uint64
	for _, maker := range ancestors(waiting.book.Worksheets(), waiting.sheet) {
		if subject := subjectOf(maker); queued[subject] > 0 && stream.Covers(w.pool, subject) {
			subjects, messages = append(subjects, subject), messages+queued[subject]
		}
	}
	if messages > makersPerRow*queued[subjectOf(waiting.sheet)] {
		return false
	}
	for _, subject := range subjects {
		m.pullTable(ctx, subject, queued[subject])
	}
	return len(subjects) > 0
}

// pullTable takes no more than the messages that were queued, so that a table that keeps coming can't hold up the rest.
func (m *makersFirst) pullTable(ctx context.Context, subject string, queued uint64) {
	w := m.worker
	lane, err := w.client.Ahead(ctx, []string{subject}, nil)
	if err != nil || lane == nil {
		return
	}
	for queued > 0 && w.live.awaitRoom(ctx) {
		progress, err := lane.Progress(ctx)
		count := min(queued, progress.Remaining, uint64(w.config.BatchSize))
		if err != nil || count == 0 || m.puller.Pull(ctx, lane, int(count), pollPause/2) != nil {
			return
		}
		queued -= count
	}
}

// ancestors returns the other tables from whose samples a table's may descend, each after those that it needs.
func ancestors(all []*worksheet.Worksheet, sheet *worksheet.Worksheet) (found []*worksheet.Worksheet) {
	seen := map[*worksheet.Worksheet]bool{sheet: true}
	var visit func(*worksheet.Worksheet)
	visit = func(child *worksheet.Worksheet) {
		for _, maker := range all {
			if !seen[maker] && child.MayNeed(maker) {
				seen[maker] = true
				visit(maker)
				found = append(found, maker)
			}
		}
	}
	visit(sheet)
	return found
}

func subjectOf(sheet *worksheet.Worksheet) string {
	return stream.InputSubject(sheet.Product(), sheet.Table())
}
