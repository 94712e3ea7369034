package streamindex

import (
	"context"
	"errors"
	"math"

	"github.com/niclstream/niclstream/internal/span"
	"github.com/niclstream/niclstream/pipeline/stream"
)

// endless is beyond every sequence.
const endless = math.MaxInt64

// A Reader visits the headers of a table's messages, as they were at its first Scan.
type Reader struct {
	store     *store
	directory directory
	// usable tells that the store could be opened.
	usable bool
	// done has the sequences that were visited, or are not wanted.
	done span.Set
}

// NewReader returns a reader of a table's messages after a sequence.
func NewReader(ctx context.Context, client *stream.Client, product, table string, after uint64) *Reader {
	return newReader(ctx, newStore(client, product, table, usualSizes), after)
}

func newReader(ctx context.Context, s *store, after uint64) *Reader {
	d, err := s.open(ctx)
	if err != nil {
		s.note(ctx, err)
	}
	return &Reader{store: s, directory: d, usable: err == nil, done: span.Between(1, after)}
}

// Selects reports whether the next Scan's query can matter. If not, the caller may spare the work of making one.
func (r *Reader) Selects() bool {
	return len(span.Between(1, r.directory.Through).Without(r.done)) > 0
}

// Scan visits in order the messages that have one of the query's marks, and
// any number of others. It leaves out those that an earlier Scan visited.
func (r *Reader) Scan(ctx context.Context, q *Query, visit func(*stream.Message) error) error {
	covered := r.locate(ctx, q)
	if err := r.visit(ctx, covered, visit); err != nil {
		return err
	}
	tail := span.Between(r.directory.Through+1, endless)
	if whole := tail.Without(r.done).Count() == tail.Count(); !whole || !r.usable {
		return r.visit(ctx, tail, visit)
	}
	b := newBuilder(r.store, r.directory)
	err := r.visit(ctx, tail, func(m *stream.Message) error {
		b.add(ctx, marksOf(m), m.Input.Position)
		return visit(m)
	})
	if err == nil {
		b.finish(ctx)
	}
	return err
}

func (r *Reader) visit(ctx context.Context, spans span.Set, visit func(*stream.Message) error) error {
	for _, s := range spans.Without(r.done) {
		within := r.store.table
		within.After, within.Through = s.First-1, s.Last
		if err := r.store.client.Scan(ctx, within, visit); err != nil {
			return err
		}
	}
	r.done = span.Join(append(r.done, spans...)...)
	return nil
}

// locate returns the spans to read of what the directory covers. It may change the directory.
func (r *Reader) locate(ctx context.Context, q *Query) span.Set {
	for r.Selects() {
		spans, err := r.search(ctx, q)
		if err == nil {
			return spans
		}
		if errors.Is(err, errDamaged) {
			err = r.reload(ctx)
		}
		if err != nil {
			r.store.note(ctx, err)
			r.directory = directory{}
		}
	}
	return nil
}

func (r *Reader) search(ctx context.Context, q *Query) (found span.Set, err error) {
	if q.all {
		return span.Between(1, r.directory.Through), nil
	}
	marks := q.sorted()
	for _, v := range r.directory.Volumes {
		if len(span.Between(v.First, v.Last).Without(r.done)) == 0 {
			continue
		}
		spans, err := r.store.search(ctx, v, marks)
		if err != nil {
			return nil, err
		}
		found = bridge(span.Join(append(spans, found...)...), r.store.sizes.gap)
	}
	return found, nil
}

// reload deals with a lost page. Someone has merged its volume if there is a newer
// directory. Otherwise the index is damaged, and is dropped.
func (r *Reader) reload(ctx context.Context) error {
	d, err := r.store.read(ctx)
	if err != nil {
		return err
	}
	if d.revision > r.directory.revision {
		r.directory = d
		return nil
	}
	r.directory = directory{}
	return r.store.write(ctx, directory{revision: d.revision})
}
