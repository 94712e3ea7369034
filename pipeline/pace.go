package pipeline

import (
	"sync/atomic"
	"time"

	"github.com/niclstream/niclstream/internal/judge"
	"github.com/niclstream/niclstream/pipeline/stream"
)

const (
	// Jobs are sized so that their scripts take turnTime and make turnBytes at most.
	turnTime  = 500 * time.Millisecond
	turnBytes = judge.MaxBatchBytes / 2
	// maxTurnTime is when a job of several records is given up for smaller ones.
	maxTurnTime = 4 * turnTime
	// A table is slow if its scripts take much of a turn, and slowRecord for each record.
	slowRecord = 10 * time.Millisecond
)

// A pace sizes the jobs of one origin by the cost of those before, so that each
// fits in memory and soon gives the turn to the next origin. The zero pace allows full batches.
type pace struct{ limit atomic.Int64 }

// size returns the most that the next job should hold.
func (p *pace) size(full int) int {
	if limit := int(p.limit.Load()); limit > 0 {
		return min(limit, full)
	}
	return full
}

// cut follows a job that was given up. The next is smaller, and so in the end of one.
func (p *pace) cut(size int) { p.limit.Store(int64(max(1, size/8))) }

// learn follows a job that was committed, and whose cost was load turns.
func (p *pace) learn(size, full int, load float64) {
	const growth = 4
	if size == 0 {
		return
	}
	current := p.size(full)
	fitting := int(min(float64(size)/load, float64(growth*current)))
	if load < 1 {
		fitting = max(fitting, current)
	}
	p.limit.Store(int64(max(1, fitting)))
}

// load is a judging's cost in turns.
func load(m *judge.Meter) float64 {
	return max(float64(m.Time())/float64(turnTime), float64(m.Bytes())/turnBytes)
}

// noteSlowTables names the slow tables of a job, and lets the others go ahead of them.
func (w *Worker) noteSlowTables(j *job) {
	for _, t := range j.meter.Tables() {
		if t.Total < turnTime/2 || t.PerRecord < slowRecord {
			continue
		}
		if w.flood.bypass(stream.InputSubject(t.Product, t.Table), w.bypassTime()) {
			w.log.Warn("a table's scripts are slow; other tables go ahead of it",
				"product", t.Product, "table", t.Table, "per_record", t.PerRecord.Round(time.Millisecond).String())
		}
	}
}

// bypassTime is how long other tables go ahead of one that held them up. It
// outlasts the wait for a message that was set aside.
func (w *Worker) bypassTime() time.Duration { return max(2*w.client.AckWait(), 10*time.Second) }

// staleTurns makes the jobs of stale records. Every other one takes the newest
// marks, so that a record that has just been woken does not wait for a long or slow backlog.
type staleTurns struct {
	oldest, newest pace
	turns          int
}

func (s *staleTurns) next(full int) *job {
	j := &job{origin: fromStale, pace: &s.oldest}
	if s.turns++; s.turns%2 == 0 {
		j.pace, j.newest = &s.newest, true
	}
	j.stale = j.pace.size(full)
	return j
}
