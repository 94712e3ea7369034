package stream

import (
	"sync"
	"time"
)

// A way is how a batch of messages is published. Both are equally safe.
type way int

const (
	// atomically is many times quicker on a broker that syncs each write, since the batch shares its syncs.
	atomically way = iota
	// singly is quicker on any other, which would write an atomic batch twice.
	singly
)

const (
	// trialMessages is enough to time a way roughly, and few enough for a slow disk to sync one by one.
	trialMessages = 200
	// trialPause is the time between trials, as a multiple of what the last one lost. So they cost about 2%.
	trialPause = 50
)

// ways finds the quicker way by timing both, since no client can ask how a broker syncs.
// It is safe for concurrent use.
type ways struct {
	mu sync.Mutex
	// cost is each way's time for one message, or 0 before it is known.
	cost      [2]time.Duration
	nextTrial time.Time
}

// singlyWithin reports whether that way is known to take less than some times as long as the other.
func (ws *ways) singlyWithin(times float64) bool {
	return ws.cost[singly] != 0 && float64(ws.cost[singly]) < times*float64(ws.cost[atomically])
}

// preferred gives a near tie to the way that is less work for the broker.
func (ws *ways) preferred() way {
	if ws.singlyWithin(1.5) {
		return singly
	}
	return atomically
}

// choose returns the way for the first count of so many messages.
func (ws *ways) choose(messages int, now time.Time) (_ way, count int) {
	ws.mu.Lock()
	defer ws.mu.Unlock()
	isTrial := messages >= 2*trialMessages && ws.cost[atomically] != 0 && now.After(ws.nextTrial)
	switch {
	case !isTrial:
		return ws.preferred(), messages
	case ws.preferred() == singly:
		return atomically, messages
	case ws.singlyWithin(5):
		return singly, messages
	}
	return singly, trialMessages
}

// learn takes in how long some messages took. A busy moment can only add time, so
// a lower cost is believed at once, and a higher one by degrees.
func (ws *ways) learn(w way, messages int, started time.Time, took time.Duration) {
	if messages < trialMessages {
		return
	}
	ws.mu.Lock()
	defer ws.mu.Unlock()
	if preferred := ws.preferred(); w != preferred {
		lost := max(took-time.Duration(messages)*ws.cost[preferred], 0)
		if w == atomically { // It is more work even when it is no slower.
			lost = took
		}
		ws.nextTrial = started.Add(trialPause * lost)
	}
	cost := max(took/time.Duration(messages), 1)
	if old := ws.cost[w]; old != 0 && old < cost {
		cost = old + (cost-old)/8
	}
	ws.cost[w] = cost
}
