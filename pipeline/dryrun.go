package pipeline

import (
	"context"
	"maps"
	"slices"
	"time"

	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/sink"
	"github.com/niclstream/niclstream/worksheet"
	"github.com/niclstream/niclstream/worksheet/sample"
)

// A Forecast is what a replay would do to the stored data.
type Forecast struct {
	// Examined counts the source records of the scope.
	Examined int
	// Transitions counts the rows that would change, in the scope or through their samples.
	Transitions []sink.Transition
	// Effects is by kind, and then the most rows first.
	Effects []Effect
}

// DryRun evaluates the stored inputs of a scope under a workbook, follows each
// changed sample to its readers as the workers would, and writes nothing. Its
// memory grows with what would change, not with what is stored.
func DryRun(ctx context.Context, client *stream.Client, db *sink.DB, workbook *worksheet.Workbook, scope sink.Scope, progress func(examined int)) (*Forecast, error) {
	first, through, _, err := client.Locate(ctx, scopeSubject(scope), scope.Since, scope.Until)
	if err != nil {
		return nil, err
	}
	run := &dryRun{
		book:    &book{Workbook: workbook},
		drafted: map[sink.Key]*draftedSource{}, makers: map[sample.Key][]sink.Key{}, readers: map[sample.Key][]sink.Key{},
		stale: map[sink.Key]bool{}, changes: map[sink.Key][]rowChange{},
	}
	examined := 0
	err = db.Snapshot(ctx, func(snapshot *sink.Snapshot) error {
		run.Snapshot = snapshot
		err := snapshot.Sources(ctx, scope.Product, scope.Table, first, through, func(keys []sink.Key) error {
			examined += len(keys)
			progress(examined)
			return run.evaluate(ctx, keys)
		})
		for err == nil && len(run.stale) > 0 {
			for keys := range slices.Chunk(slices.Collect(maps.Keys(run.stale)), DefaultBatchSize) {
				if err = run.evaluate(ctx, keys); err != nil {
					break
				}
			}
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	return summarize(examined, run.changes), nil
}

// A dryRun is a snapshot, overlaid with the claims and reads that differ from it.
type dryRun struct {
	*sink.Snapshot
	book    *book
	drafted map[sink.Key]*draftedSource
	// makers and readers list the sources that at some time had a key in the overlay.
	makers, readers map[sample.Key][]sink.Key
	stale           map[sink.Key]bool
	changes         map[sink.Key][]rowChange
}

type draftedSource struct {
	claims []sink.Claim
	keys   []sample.Key
	digest int64
}

func (r *dryRun) Claims(ctx context.Context, keys []sample.Key) ([]sink.Claim, error) {
	claims, err := r.Snapshot.Claims(ctx, keys)
	claims = slices.DeleteFunc(claims, func(c sink.Claim) bool { return r.drafted[c.Source] != nil })
	wanted, sources := map[sample.Key]bool{}, map[sink.Key]bool{}
	for _, key := range keys {
		wanted[key] = true
		for _, source := range r.makers[key] {
			sources[source] = true
		}
	}
	for source := range sources {
		for _, claim := range r.drafted[source].claims {
			if tag, barcode := claim.Keys(); wanted[tag] || wanted[barcode] {
				claims = append(claims, claim)
			}
		}
	}
	return claims, err
}

func (r *dryRun) evaluate(ctx context.Context, keys []sink.Key) error {
	entries, err := r.load(ctx, keys)
	if err != nil {
		return err
	}
	if err := judge(ctx, entries, r); err != nil {
		return err
	}
	var changed []sample.Key
	for _, e := range entries {
		changed = append(changed, r.note(e, r.book.verdictOn(e, time.Time{}))...)
	}
	readers, err := r.Readers(ctx, changed)
	for _, key := range changed {
		readers = append(readers, r.readers[key]...)
	}
	for _, reader := range readers {
		r.stale[reader] = true
	}
	for _, key := range keys {
		delete(r.stale, key)
	}
	return err
}

func (r *dryRun) load(ctx context.Context, keys []sink.Key) ([]*entry, error) {
	records, err := r.Records(ctx, keys)
	sources := map[sink.Key]*entry{}
	for _, record := range records {
		if record.Parent == (sink.Key{}) {
			sources[record.Key] = r.book.storedEntry(record)
		}
	}
	for _, record := range records {
		if parent := sources[record.Parent]; parent != nil {
			parent.children = append(parent.children, record)
		}
	}
	return slices.Collect(maps.Values(sources)), err
}

// note takes a verdict into the overlay, and returns the samples that it changes.
func (r *dryRun) note(e *entry, v verdict) (changed []sample.Key) {
	delete(r.changes, e.key)
	for _, rewrite := range v.records {
		if change, differs := compareRows(rewrite); differs {
			r.changes[e.key] = append(r.changes[e.key], change)
		}
	}
	own := v.records[0].New
	for _, link := range appendLinks(nil, e.key, own.Reads, e.stored.Reads) {
		r.readers[link.Key] = append(r.readers[link.Key], e.key)
	}
	before := r.drafted[e.key]
	if before == nil {
		before = &draftedSource{keys: e.stored.ClaimKeys, digest: e.stored.ClaimDigest}
	}
	if own.ClaimDigest == before.digest {
		return nil
	}
	r.drafted[e.key] = &draftedSource{v.claims, own.ClaimKeys, own.ClaimDigest}
	for _, key := range own.ClaimKeys {
		r.makers[key] = append(r.makers[key], e.key)
	}
	return slices.Concat(before.keys, own.ClaimKeys)
}
