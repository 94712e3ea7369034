package judge

import (
	"context"
	"errors"
	"sync/atomic"
	"time"

	"github.com/niclstream/niclstream/worksheet"
)

// ErrOverrun says that judging was stopped, and that fewer entries should be judged at once.
var ErrOverrun = errors.New("the batch makes too much, or takes too long")

// MaxBatchBytes is how much the entries that are judged together may make. Holding,
// storing and publishing that takes several times as much memory.
const MaxBatchBytes = 12 << 20

// rowBytes is about what a row takes beside its cells and results.
const rowBytes = 512

// A Meter measures one judging, and stops it at its limits. A small input can make
// much, so a batch's inputs say little about its size. The limits only decide how
// many entries are judged together, and so never an outcome: one entry alone is
// not stopped, since it has a budget of its own.
type Meter struct {
	// MaxBytes and MaxTime limit [Meter.Bytes] and [Meter.Time]. Zero sets no limit.
	MaxBytes int64
	MaxTime  time.Duration

	bytes, work atomic.Int64
	started     time.Time
	elapsed     time.Duration
	tables      map[tableName]*tableMeter
	stop        context.CancelCauseFunc // nil if there is only one entry
}

type tableName struct{ product, name string }

type tableMeter struct {
	records    int64
	runs, work atomic.Int64
}

// start returns a context that ends at the limits, and the function to call after judging.
func (m *Meter) start(ctx context.Context, entries []*Entry) (_ context.Context, finish func()) {
	ctx, cancel := context.WithCancelCause(ctx)
	if len(entries) > 1 {
		m.stop = cancel
	}
	m.started = time.Now()
	if m.MaxTime > 0 {
		m.countRecords(entries)
	}
	return ctx, func() {
		m.elapsed = time.Since(m.started)
		cancel(nil)
	}
}

func (m *Meter) countRecords(entries []*Entry) {
	m.tables = map[tableName]*tableMeter{}
	for _, e := range entries {
		name := tableName{e.table.Product, e.table.Name}
		if m.tables[name] == nil {
			m.tables[name] = &tableMeter{}
		}
		m.tables[name].records++
	}
}

func (m *Meter) addBytes(bytes int64) {
	if total := m.bytes.Add(bytes); m.stop != nil && m.MaxBytes > 0 && total > m.MaxBytes {
		m.stop(ErrOverrun)
	}
}

// addRows counts the rows of one record. Single ones are bounded by the number of records.
func (m *Meter) addRows(rows int) {
	if rows > 1 {
		m.addBytes(int64(rows) * rowBytes)
	}
}

func (m *Meter) watcher() worksheet.Watcher {
	if m.MaxTime == 0 {
		return worksheet.Watcher{Made: m.addBytes}
	}
	return worksheet.Watcher{Made: m.addBytes, Took: m.addTime}
}

func (m *Meter) addTime(row *worksheet.Row, took time.Duration) {
	if table := m.tables[tableName{row.Outcome.Product, row.Outcome.Table}]; table != nil {
		table.runs.Add(1)
		table.work.Add(int64(took))
	}
	if work := time.Duration(m.work.Add(int64(took))); m.stop != nil && work > m.MaxTime && time.Since(m.started) > m.MaxTime {
		m.stop(ErrOverrun)
	}
}

// Bytes is about how much the rows have made.
func (m *Meter) Bytes() int64 { return m.bytes.Load() }

// Time is how long scripts have kept the batch waiting. It is measured only if MaxTime is set.
func (m *Meter) Time() time.Duration { return min(m.elapsed, time.Duration(m.work.Load())) }

// A TableTime is the time that the scripts of one table took, on all cores together.
type TableTime struct {
	Product, Table   string
	Total, PerRecord time.Duration
}

// Tables returns the time of each table whose scripts ran, if MaxTime is set.
func (m *Meter) Tables() (times []TableTime) {
	for name, table := range m.tables {
		// A judging that was stopped has begun no more records than it has run rows.
		if begun := min(table.records, table.runs.Load()); begun > 0 {
			work := table.work.Load()
			times = append(times, TableTime{name.product, name.name, time.Duration(work), time.Duration(work / begun)})
		}
	}
	return times
}
