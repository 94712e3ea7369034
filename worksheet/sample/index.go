package sample

import (
	"context"
	"fmt"
	"slices"

	"github.com/niclstream/niclstream/internal/claim"
	"github.com/niclstream/niclstream/internal/crowd"
	"github.com/niclstream/niclstream/worksheet/internal/slab"
)

// An index holds the claims known so far: those loaded from the store, and those
// of the jobs already settled. It changes only between evaluations.
type index struct {
	// claims has, in rank order, at least the first of each kind. lineups has the rest.
	claims  map[Key][]*Claim
	lineups map[Key]*lineup
	store   Store
	crowds  crowd.Store // the store, if it is one
	loaded  map[Key]bool
	room    slab.Slab[*Claim] // most keys have one claim
	latest  int               // the highest generation of any claim

	jobs     []Job
	tables   map[string]bool  // of the jobs; built on first use
	settling map[rowName]bool // built on first use
}

type rowName struct{ product, table, id string }

func newIndex(store Store, jobs []Job) *index {
	x := &index{claims: make(map[Key][]*Claim, len(jobs)), lineups: map[Key]*lineup{}, store: store, jobs: jobs, latest: -1}
	x.crowds, _ = store.(crowd.Store)
	if store != nil {
		x.loaded = make(map[Key]bool, len(jobs))
	}
	return x
}

// knows reports whether the index has asked the store for a key.
func (x *index) knows(key Key) bool { return x.store == nil || x.loaded[key] }

// add takes in the claims of one row.
func (x *index) add(claims []Claim) {
	var room [2]Key
	crowded := false
	for i := range claims {
		for _, key := range claim.AppendKeys(room[:0], &claims[i]) {
			x.insert(key, &claims[i])
			crowded = crowded || len(x.claims[key]) > crowd.Few
		}
	}
	// Only now does it show whether the row has two claims under one key.
	for i := 0; crowded && i < len(claims); i++ {
		for _, key := range claim.AppendKeys(room[:0], &claims[i]) {
			x.thin(key)
		}
	}
}

func (x *index) insert(key Key, c *Claim) {
	claims := x.claims[key]
	if claims == nil {
		claims = x.room.Make(1)[:0]
	} else {
		x.lineupOf(key).insert(c)
	}
	x.claims[key] = insertByRank(claims, c)
	x.latest = max(x.latest, c.Generation)
}

// lineupOf returns the lineup of a key that has a claim, and makes it if need be.
func (x *index) lineupOf(key Key) *lineup {
	l := x.lineups[key]
	if l == nil {
		l = &lineup{all: slices.Clone(x.claims[key]), loaded: crowd.Everything}
		x.lineups[key] = l
	}
	return l
}

// thin keeps only the first of each kind, whenever a key's claims have doubled.
func (x *index) thin(key Key) {
	claims := x.claims[key]
	if len(claims) <= crowd.Few {
		return
	}
	if l := x.lineups[key]; len(claims) > 2*l.thinned {
		x.claims[key] = firstOfKinds(claims)
		l.thinned = len(x.claims[key])
	}
}

// load fetches, in one call, what presence needs of the keys that are not yet known.
func (x *index) load(ctx context.Context, keys []Key) error {
	keys = slices.DeleteFunc(slices.Clone(keys), x.knows)
	partial, err := x.fetch(ctx, keys, crowd.Presence, x.insert)
	if err != nil {
		return err
	}
	for _, key := range partial {
		if len(x.claims[key]) > 0 {
			x.lineupOf(key).loaded = crowd.Presence
		}
	}
	for _, key := range keys {
		x.loaded[key] = true
		x.thin(key)
	}
	return nil
}

// widen fetches, in one call, what a walk sees of known keys and the store has left out.
// It leaves presence alone, so that a store which changes meanwhile can't change a job's rival.
func (x *index) widen(ctx context.Context, keys []Key, sight crowd.Sight) error {
	var lacking []Key
	for _, key := range keys {
		if l := x.lineups[key]; l != nil && l.loaded < sight {
			l.loaded, lacking = sight, append(lacking, key)
		}
	}
	_, err := x.fetch(ctx, lacking, sight, func(key Key, c *Claim) { x.lineups[key].insert(c) })
	return err
}

// fetch asks the store for keys, and visits the claims under each.
// It returns those of the keys under which the store may have more.
func (x *index) fetch(ctx context.Context, keys []Key, sight crowd.Sight, visit func(Key, *Claim)) (partial []Key, err error) {
	if len(keys) == 0 {
		return nil, nil
	}
	keys = slices.Clone(keys)
	slices.Sort(keys)
	keys = slices.Compact(keys)
	isAsked := func(key Key) bool {
		_, found := slices.BinarySearch(keys, key)
		return found
	}
	var claims []Claim
	if x.crowds != nil {
		claims, partial, err = x.crowds.Representatives(ctx, keys, sight)
	} else {
		claims, err = x.store.Claims(ctx, keys)
	}
	if err != nil {
		return nil, fmt.Errorf("looking samples up: %w", err)
	}
	var room [2]Key
	for i := range claims {
		c := &claims[i]
		if x.isSettling(c) {
			continue
		}
		ofClaim := claim.AppendKeys(room[:0], c)
		if len(ofClaim) > 1 {
			c = x.known(c, ofClaim)
		}
		// A claim's other key gets it when that key is loaded, and only then.
		for _, key := range ofClaim {
			if isAsked(key) {
				visit(key, c)
			}
		}
	}
	return slices.DeleteFunc(partial, func(key Key) bool { return !isAsked(key) }), nil
}

// known returns the copy of a claim that the index has under one of its keys, or else
// the claim. So a walk meets it once, whether its keys were loaded together or apart.
func (x *index) known(c *Claim, keys []Key) *Claim {
	for _, key := range keys {
		claims := x.claims[key]
		if l := x.lineups[key]; l != nil {
			claims = l.all
		}
		if at, found := slices.BinarySearchFunc(claims, c, claim.Compare); found {
			return claims[at]
		}
	}
	return c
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
		if err := x.widen(ctx, level, crowd.Extent); err != nil {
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
		claims := x.claims[key]
		if l := x.lineups[key]; l != nil {
			claims, _ = l.seenBy(crowd.Extent)
		}
		for _, c := range claims {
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
