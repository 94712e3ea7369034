package feedback

import (
	"cmp"
	"maps"
	"slices"
	"sort"
	"sync"
	"time"
)

// changed holds the IDs of the records that are to be assessed. It is safe for concurrent use.
type changed struct {
	mu  sync.Mutex
	ids map[string]struct{}
}

func (c *changed) add(id string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.ids == nil {
		c.ids = map[string]struct{}{}
	}
	c.ids[id] = struct{}{}
}

func (c *changed) take() []string {
	c.mu.Lock()
	ids := c.ids
	c.ids = nil
	c.mu.Unlock()
	return slices.Collect(maps.Keys(ids))
}

// A queue holds the records whose verdicts are to be written, by the time of their last edit.
type queue struct {
	edited map[string]time.Time
	// order is oldest first. It may have entries that edited no longer has.
	order    []queued
	unsorted bool
}

type queued struct {
	id     string
	edited time.Time
}

func newQueue() *queue { return &queue{edited: map[string]time.Time{}} }

func (q *queue) put(id string, edited time.Time) {
	if was, found := q.edited[id]; !found || !was.Equal(edited) {
		q.edited[id], q.order, q.unsorted = edited, append(q.order, queued{id, edited}), true
	}
}

func (q *queue) remove(id string) { delete(q.edited, id) }

// take removes and returns the most recent of the records last edited by a time.
func (q *queue) take(by time.Time) (id string, found bool) {
	for n := q.countBy(by); n > 0; n-- {
		last := q.order[n-1]
		q.order = slices.Delete(q.order, n-1, n)
		if edited, found := q.edited[last.id]; found && edited.Equal(last.edited) {
			q.remove(last.id)
			return last.id, true
		}
	}
	return "", false
}

// countBy returns how many entries of the order were edited by a time.
func (q *queue) countBy(by time.Time) int {
	if q.unsorted {
		slices.SortFunc(q.order, func(a, b queued) int { return cmp.Or(a.edited.Compare(b.edited), cmp.Compare(b.id, a.id)) })
		q.unsorted = false
	}
	return sort.Search(len(q.order), func(i int) bool { return q.order[i].edited.After(by) })
}
