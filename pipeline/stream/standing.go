package stream

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/niclstream/niclstream/internal/span"
)

// A Standing is the input stream at one moment, and how far its workers have come.
type Standing struct {
	// Origin is the sequence that the stream started at. It now holds none before First.
	Origin, First, Last uint64
	// Finished is a sequence up to which no lane will bring a message again.
	Finished uint64
	Tie      Tie

	stream jetstream.Stream
	state  jetstream.StreamState
	epoch  epoch
	client *Client
}

// An epoch lasts as long as a stream can't have been remade or restored.
type epoch struct {
	created    int64
	reconnects uint64
}

// Standing asks the broker where the input stream stands.
func (c *Client) Standing(ctx context.Context) (*Standing, error) {
	reconnects := c.conn.Stats().Reconnects
	stream, consumers, err := c.consumers(ctx)
	if err != nil {
		return nil, err
	}
	info := stream.CachedInfo()
	s := &Standing{
		Origin: max(info.Config.FirstSeq, 1), First: info.State.FirstSeq, Last: info.State.LastSeq, Tie: tieAmong(consumers),
		stream: stream, state: info.State, epoch: epoch{info.Created.UnixNano(), reconnects}, client: c,
	}
	s.First = max(s.First, s.Origin)
	finished, err := liveAmong(consumers).finished(ctx, stream)
	s.Finished = min(max(finished, s.First-1), s.Last)
	return s, err
}

// finished is a sequence up to which some lane has finished with each message.
func (lanes laneStates) finished(ctx context.Context, stream jetstream.Stream) (uint64, error) {
	main, finished := lanes.done(inputPrefix), stream.CachedInfo().State.LastSeq
	isPool := func(lane *jetstream.ConsumerInfo) bool { return strings.HasPrefix(lane.Name, poolPrefix) }
	if main >= finished || !slices.ContainsFunc(lanes, isPool) {
		return main, nil
	}
	subjects, err := inputSubjects(ctx, stream)
	if err != nil {
		return 0, err
	}
	for _, subject := range subjects {
		next, err := firstAfter(ctx, stream, subject, lanes.done(subject))
		if err != nil {
			return 0, err
		}
		if next != nil {
			finished = min(finished, next.Sequence-1)
		}
	}
	return finished, nil
}

// Gone returns sequences of a set whose messages the stream no longer has. Of the
// holes within the stream it finds only those at the start of one of the set's spans.
func (s *Standing) Gone(ctx context.Context, set span.Set) (span.Set, error) {
	gone := set.Without(span.Between(s.First, s.Last))
	if s.state.NumDeleted == 0 {
		return gone, nil
	}
	for _, hole := range set.Without(gone) {
		next, err := firstAfter(ctx, s.stream, inputPrefix+">", hole.First-1)
		if err != nil {
			return nil, err
		}
		if next != nil {
			hole.Last = min(hole.Last, next.Sequence-1)
		}
		gone = append(gone, span.Between(hole.First, hole.Last)...)
	}
	return span.Join(gone...), nil
}

// A sighting is when the stream stored one message.
type sighting struct {
	epoch    epoch
	sequence uint64
	stored   time.Time
}

// StoredAt returns when the stream stored a message, or the zero time if it no longer has it.
func (s *Standing) StoredAt(ctx context.Context, sequence uint64) (time.Time, error) {
	if sequence < s.First {
		return time.Time{}, nil
	}
	// An idle worker asks for the same message each second, and it may be large.
	if last := s.client.sighted.Load(); last != nil && last.epoch == s.epoch && last.sequence == sequence {
		return last.stored, nil
	}
	msg, err := s.stream.GetMsg(ctx, sequence)
	if errors.Is(err, jetstream.ErrMsgNotFound) {
		return time.Time{}, nil
	}
	if err != nil {
		return time.Time{}, fmt.Errorf("read message %d of %s: %w", sequence, Inputs, err)
	}
	stored := msg.Time.UTC().Truncate(time.Microsecond)
	s.client.sighted.Store(&sighting{s.epoch, sequence, stored})
	return stored, nil
}
