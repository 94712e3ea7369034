package sample

import (
	"context"
	"fmt"
	"slices"

	"github.com/niclstream/niclstream/worksheet/internal/slab"
)

// An index holds the claims known so far: those loaded from the store, and those
// of the jobs already settled. It changes only between evaluations.
type index struct {
	claims map[Key][]*Claim // each in rank order
	store  Store
	loaded map[Key]bool
	room   slab.Slab[*Claim] // most keys have one claim
	latest int               // the highest generation of any claim

	jobs     []Job
	tables   map[string]bool  // of the jobs; built on first use
	settling map[rowName]bool // built on first use
}

type rowName struct{ product, table, id string }

func newIndex(store Store, jobs []Job) *index {
	x := &index{claims: make(map[Key][]*Claim, len(jobs)), store: store, jobs: jobs, latest: -1}
	if store != nil {
		x.loaded = make(map[Key]bool, len(jobs))
	}
	return x
}

// knows reports whether the index has all the stored claims of a key.
func (x *index) knows(key Key) bool { return x.store == nil || x.loaded[key] }

func (x *index) add(c *Claim) {
	tag, barcode := c.Keys()
	x.insert(tag, c)
	if barcode != 0 && barcode != tag {
		x.insert(barcode, c)
	}
}

func (x *index) insert(key Key, c *Claim) {
	claims := x.claims[key]
	if claims == nil {
		claims = x.room.Make(1)[:0]
	}
	at, _ := slices.BinarySearchFunc(claims, c, compareClaims)
	x.claims[key] = slices.Insert(claims, at, c)
	x.latest = max(x.latest, c.Generation)
}

// load fetches, in one call, those of the keys that are not yet known.
func (x *index) load(ctx context.Context, keys []Key) error {
	keys = slices.DeleteFunc(slices.Clone(keys), x.knows)
	if len(keys) == 0 {
		return nil
	}
	slices.Sort(keys)
	keys = slices.Compact(keys)
	claims, err := x.store.Claims(ctx, keys)
	if err != nil {
		return fmt.Errorf("looking samples up: %w", err)
	}
	for i := range claims {
		c := &claims[i]
		if x.isSettling(c) {
			continue
		}
		// A claim's other key gets it when that key is loaded, and only then.
		tag, barcode := c.Keys()
		if _, asked := slices.BinarySearch(keys, tag); asked {
			x.insert(tag, c)
		}
		if _, asked := slices.BinarySearch(keys, barcode); asked && barcode != tag {
			x.insert(barcode, c)
		}
	}
	for _, key := range keys {
		x.loaded[key] = true
	}
	return nil
}

// isSettling reports whether a stored claim is an old one of a job.
func (x *index) isSettling(c *Claim) bool {
	if x.tables == nil {
		x.tables = map[string]bool{}
		for i := range x.jobs {
			if i == 0 || x.jobs[i].Table != x.jobs[i-1].Table {
				x.tables[x.jobs[i].Table] = true
			}
		}
	}
	if !x.tables[c.Table] {
		return false
	}
	if x.settling == nil {
		x.settling = make(map[rowName]bool, len(x.jobs))
		for i := range x.jobs {
			job := &x.jobs[i]
			x.settling[rowName{job.Product, job.Table, job.RecordID}] = true
		}
	}
	return x.settling[rowName{c.Product, c.Table, c.RecordID}]
}

// prefetch loads what the jobs will most likely read: their own samples in one
// call, then one call for each level of ancestors.
func (x *index) prefetch(ctx context.Context) error {
	if x.store == nil {
		return nil
	}
	keys := make([]Key, 0, len(x.jobs))
	var level []Key
	for i := range x.jobs {
		job := &x.jobs[i]
		from := len(keys)
		for _, need := range job.Needs {
			keys = need.appendKeys(keys)
		}
		if job.Derives {
			level = append(level, keys[from:]...)
		}
		for j := range job.Expected {
			if made := &job.Expected[j]; made.contested() {
				keys = Need{Tag: made.Tag, Barcode: made.Barcode}.appendKeys(keys)
			}
		}
	}
	for seen := map[Key]bool{}; len(keys) > 0; keys = level {
		if err := x.load(ctx, keys); err != nil {
			return err
		}
		level = x.relatives(level, seen)
	}
	return nil
}

// relatives returns the keys that a walk up the tree reads after those of level.
func (x *index) relatives(level []Key, seen map[Key]bool) (next []Key) {
	for _, key := range level {
		if seen[key] {
			continue
		}
		seen[key] = true
		for _, c := range x.claims[key] {
			if c.Barcode != "" {
				next = Need{Tag: c.Tag, Barcode: c.Barcode}.appendKeys(next)
			}
			for _, parent := range c.Parents {
				next = append(next, KeyOf(parent.Tag))
			}
		}
	}
	return next
}
