package pipeline

import (
	"time"

	"github.com/niclstream/niclstream/internal/judge"
	"github.com/niclstream/niclstream/pipeline/stream"
)

// An origin says where a job's work comes from.
type origin string

const (
	fromLive   origin = "live"
	fromAhead  origin = "ahead"
	fromReplay origin = "replay"
	fromStale  origin = "stale"
)

// A job is the work of one transaction: some messages, or a number of stale records.
type job struct {
	origin origin
	// queue is where the deliveries were taken from.
	queue      *queue
	deliveries []*stream.Delivery
	stale      int
	// newest has the stale records taken from the end.
	newest bool
	// flooded is set if a long backlog waits behind it, or behind a job that began just before.
	flooded bool
	// pace gave the job its size, and learns from its cost.
	pace *pace

	// suspect is set on a job of one that Postgres has refused.
	suspect bool
	// silence is how long its next try may go without a word to Postgres.
	silence time.Duration
	// meter holds the cost of its last judging.
	meter *judge.Meter
	// took counts the messages or stale marks that it committed.
	took int
}

func (j *job) size() int { return len(j.deliveries) + j.stale }
