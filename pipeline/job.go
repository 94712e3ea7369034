package pipeline

import (
	"github.com/niclstream/niclstream/internal/record"
	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/worksheet"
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
	origin     origin
	deliveries []*stream.Delivery
	stale      int
	// refusals rejects records that an earlier try could not store or publish.
	refusals map[record.Key]*worksheet.Failure
	// refuseAll is the same for the one record of a job that can't be split.
	refuseAll *worksheet.Failure
}

func (j *job) size() int { return len(j.deliveries) + j.stale }

func (j *job) split() [2]*job {
	half := len(j.deliveries) / 2
	return [2]*job{
		{origin: j.origin, deliveries: j.deliveries[:half], stale: j.stale / 2},
		{origin: j.origin, deliveries: j.deliveries[half:], stale: j.stale - j.stale/2},
	}
}

func (j *job) refusalOf(key record.Key) *worksheet.Failure {
	if j.refuseAll != nil {
		return j.refuseAll
	}
	return j.refusals[key]
}
