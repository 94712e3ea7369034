package streamindex

import (
	"context"
	"errors"

	"github.com/niclstream/niclstream/pipeline/stream"
)

// A Sender is a [stream.Sender] for one table, which also extends the table's index.
type Sender struct {
	sender  *stream.Sender
	builder *builder
	// run has the marks of the messages whose sequences are not yet known. All of those are after last.
	run  []messageMarks
	last uint64
	// allowance is how many more messages the sender may read: one for each of its own, and as many
	// again of others. It keeps a small send quick in a table whose tail is long.
	allowance int
}

// NewSender returns a Sender with nothing queued.
func NewSender(ctx context.Context, client *stream.Client, product, table string) *Sender {
	return newSender(ctx, newStore(client, product, table, usualSizes))
}

func newSender(ctx context.Context, store *store) *Sender {
	d, err := store.open(ctx)
	s := &Sender{sender: store.client.NewSender(), builder: newBuilder(store, d), allowance: store.sizes.allowance}
	if err != nil {
		s.builder.stop(ctx, err)
		return s
	}
	s.last = store.inputs.CachedInfo().State.LastSeq
	return s
}

// Send queues a message of the table, which must have an ID unless it is a replace marker.
func (s *Sender) Send(ctx context.Context, m *stream.Message) error {
	if err := s.sender.Send(ctx, m); err != nil || s.builder.stopped {
		return err
	}
	if s.run = append(s.run, marksOf(m)); len(s.run) < s.builder.store.sizes.run {
		return nil
	}
	_, err := s.endRun(ctx)
	return err
}

// Flush returns once JetStream has every queued message, with the last one's sequence.
func (s *Sender) Flush(ctx context.Context) (uint64, error) {
	last, err := s.endRun(ctx)
	if err == nil {
		s.builder.finish(ctx)
	}
	return last, err
}

// endRun waits until the run is stored, and gives it to the builder.
func (s *Sender) endRun(ctx context.Context) (uint64, error) {
	last, err := s.sender.Flush(ctx)
	if err != nil || len(s.run) == 0 {
		return last, err
	}
	if s.builder.isLong(last) {
		s.index(ctx, last)
	}
	s.run, s.last = s.run[:0], last
	return last, nil
}

func (s *Sender) index(ctx context.Context, last uint64) {
	s.allowance += 2 * len(s.run)
	// If the stream grew by more than the run, others have sent too, or a batch was stored twice.
	if alone := last-s.last == uint64(len(s.run)); !alone {
		s.readThrough(ctx, last)
		return
	}
	s.readThrough(ctx, s.last)
	for i, marks := range s.run {
		s.builder.add(ctx, marks, s.last+1+uint64(i))
	}
}

var errLongTail = errors.New("the rest of the tail is left to a reader")

// readThrough gives the builder the messages up to a sequence, or else stops it.
func (s *Sender) readThrough(ctx context.Context, sequence uint64) {
	b := s.builder
	if sequence <= b.through {
		return
	}
	tail := b.store.table
	tail.After, tail.Through = b.through, sequence
	err := b.store.client.Scan(ctx, tail, func(m *stream.Message) error {
		if s.allowance--; s.allowance < 0 {
			return errLongTail
		}
		b.add(ctx, marksOf(m), m.Input.Position)
		return nil
	})
	if err != nil {
		b.finish(ctx)
		b.stop(ctx, err)
	}
}
