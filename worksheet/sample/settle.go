package sample

import (
	"context"
	"slices"
	"sync"

	"github.com/niclstream/niclstream/internal/claim"
	"github.com/niclstream/niclstream/internal/crowd"
	"github.com/niclstream/niclstream/internal/parallel"
)

// A Job is one row to settle.
type Job struct {
	Maker
	Upload string
	Line   int
	// Needs are the samples in the row's EXISTS fields, in the worksheet's order.
	Needs []Need
	// IsMain tells whether a claim is its row's main sample, which a need of any
	// class prefers to the row's others of the same tag. It may be nil.
	IsMain func(*Claim) bool
	// Expected are the samples that the row will probably make, and Derives tells
	// that it will probably walk up the tree. They only save calls to the store.
	Expected []Made
	Derives  bool

	// Claims and Reads are set by [Settle]. Reads holds every key whose claims
	// could change the row's result, sorted and unique.
	Claims []Claim
	Reads  []Key

	contests []contest // of its last evaluation
	early    bool      // its last evaluation asked for a sample of a later generation, or of none
}

// noGeneration is that of a row with a missing need: every claim outranks it.
const noGeneration = MaxGeneration + 1

// jobsPerChunk is enough work to pay for handing it to a goroutine.
const jobsPerChunk = 32

// Settle evaluates the jobs generation by generation, against each other and the
// store, which may be nil. The store's claims keep their generations, and those
// that it still has of the jobs' own rows are ignored.
//
// evaluate runs on all cores, most often once a job; its last call for a job is
// the one that counts. It must be a pure function of what its view answers.
func Settle(ctx context.Context, jobs []Job, store Store, evaluate func(job int, view *View)) error {
	s := settler{jobs: jobs, index: newIndex(store, jobs), evaluate: evaluate}
	if err := s.index.prefetch(ctx); err != nil {
		return err
	}
	pending := make([]int, len(jobs))
	for i := range jobs {
		pending[i] = i
		jobs[i].Reads = nil
	}
	slices.SortFunc(pending, func(a, b int) int { return claim.CompareMakers(jobs[a].Maker, jobs[b].Maker) })

	var ready []int
	for generation := 0; len(pending) > 0 && generation <= min(s.index.latest+1, MaxGeneration); generation++ {
		ready = ready[:0]
		for _, i := range pending {
			if jobs[i].early = !s.index.meets(jobs[i].Needs, generation); !jobs[i].early {
				ready = append(ready, i)
			}
		}
		if err := s.settleGeneration(ctx, ready, generation); err != nil {
			return err
		}
		pending = slices.DeleteFunc(pending, func(i int) bool { return !jobs[i].early })
	}
	return s.run(ctx, pending, noGeneration)
}

type settler struct {
	jobs     []Job
	index    *index
	evaluate func(job int, view *View)
}

// settleGeneration evaluates jobs, which are in rank order, as if none had a
// rival among the others. It then admits their claims one by one, and evaluates
// again those that turn out to have one, which can only make them fail.
func (s *settler) settleGeneration(ctx context.Context, jobs []int, generation int) error {
	if err := s.run(ctx, jobs, generation); err != nil {
		return err
	}
	var beaten []int
	for _, i := range jobs {
		job := &s.jobs[i]
		if s.index.changed(job, generation) {
			beaten = append(beaten, i)
			continue
		}
		s.index.add(job.Claims)
	}
	return s.run(ctx, beaten, generation)
}

var views = sync.Pool{New: func() any { return new(View) }}

// run evaluates jobs against the index as it stands. One that reads a key not
// yet loaded is evaluated again when it is.
func (s *settler) run(ctx context.Context, jobs []int, generation int) error {
	for len(jobs) > 0 {
		var (
			mutex   sync.Mutex
			again   []int
			unknown = map[crowd.Sight][]Key{}
		)
		err := parallel.Chunks(ctx, len(jobs), jobsPerChunk, func(from, to int) {
			view, _ := views.Get().(*View)
			for _, i := range jobs[from:to] {
				view.open(s.index, &s.jobs[i], generation)
				s.evaluate(i, view)
				if len(view.unknown) == 0 {
					view.commit()
					continue
				}
				mutex.Lock()
				again = append(again, i)
				for _, lack := range view.unknown {
					unknown[lack.sight] = append(unknown[lack.sight], lack.key)
				}
				mutex.Unlock()
			}
			view.index, view.job, view.last, view.room = nil, nil, lookUp{}, room{}
			views.Put(view)
		})
		if err != nil {
			return err
		}
		if err := s.index.load(ctx, unknown[crowd.Presence]); err != nil {
			return err
		}
		for _, sight := range [...]crowd.Sight{crowd.Everything, crowd.Extent} {
			if err := s.index.widen(ctx, unknown[sight], sight); err != nil {
				return err
			}
		}
		jobs = again
	}
	return nil
}
