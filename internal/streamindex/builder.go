package streamindex

import (
	"context"

	"github.com/niclstream/niclstream/internal/span"
)

// A builder extends an index. It must be given every message of the tail, in order.
type builder struct {
	store *store
	// The entries are those of the messages after one sequence and through another.
	after, through uint64
	entries        []entry
	// latest has the places in entries of the last message's marks.
	latest [len(messageMarks{})]int
	// stopped is set once the builder has given up.
	stopped bool
}

func newBuilder(s *store, d directory) *builder {
	return &builder{store: s, after: d.Through, through: d.Through}
}

func (b *builder) add(ctx context.Context, marks messageMarks, sequence uint64) {
	if b.stopped {
		return
	}
	first := len(b.entries) == 0
	for i, mark := range marks {
		if !first && b.entries[b.latest[i]].mark == mark {
			b.entries[b.latest[i]].Last = sequence
			continue
		}
		b.latest[i] = len(b.entries)
		b.entries = append(b.entries, entry{mark, span.Span{First: sequence, Last: sequence}})
	}
	b.through = sequence
	if len(b.entries) >= b.store.sizes.volume {
		b.save(ctx)
	}
}

// isLong reports whether the tail, up to a sequence, is worth adding. Other tables'
// messages count, since the broker must go through them too.
func (b *builder) isLong(through uint64) bool {
	return through+1 >= max(b.after+1, b.store.inputs.CachedInfo().State.FirstSeq)+b.store.sizes.tail
}

// finish stores the entries that are left, if they are worth it.
func (b *builder) finish(ctx context.Context) {
	if len(b.entries) > 0 && b.isLong(b.through) {
		b.save(ctx)
	}
}

func (b *builder) save(ctx context.Context) {
	if err := b.store.extend(ctx, b.after, b.through, b.entries); err != nil {
		b.stop(ctx, err)
	}
	b.after, b.entries = b.through, b.entries[:0]
}

func (b *builder) stop(ctx context.Context, cause error) {
	b.store.note(ctx, cause)
	b.stopped, b.entries = true, nil
}
