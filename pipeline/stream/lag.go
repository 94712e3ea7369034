package stream

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// Lag is the number of a subject's inputs that workers have yet to finish.
type Lag struct {
	// Product and Table are subject tokens.
	Product, Table string
	Messages       uint64
}

// Lag lists the subjects that have inputs queued or in a worker's hands.
func (c *Client) Lag(ctx context.Context) ([]Lag, error) {
	stream, lanes, err := c.liveLanes(ctx)
	if err != nil {
		return nil, err
	}
	if lanes.done(inputPrefix) >= stream.CachedInfo().State.LastSeq {
		return nil, nil
	}
	subjects, err := inputSubjects(ctx, stream)
	if err != nil {
		return nil, err
	}
	var lags []Lag
	for _, subject := range subjects {
		count, err := countAfter(ctx, stream, subject, lanes.done(subject))
		if err != nil {
			return nil, err
		}
		if count > 0 {
			product, table := SplitSubject(subject)
			lags = append(lags, Lag{product, table, count})
		}
	}
	return lags, nil
}

// Done returns a sequence up to which workers have finished with a table's inputs.
func (c *Client) Done(ctx context.Context, product, table string) (uint64, error) {
	_, lanes, err := c.liveLanes(ctx)
	return lanes.done(InputSubject(product, table)), err
}

// Queued reports whether workers have yet to finish some input of a table.
func (c *Client) Queued(ctx context.Context, product, table string) (bool, error) {
	stream, lanes, err := c.liveLanes(ctx)
	if err != nil {
		return false, err
	}
	subject := InputSubject(product, table)
	return hasAfter(ctx, stream, subject, lanes.done(subject))
}

// Holds reports whether the stream has any input of a table, even on a subject
// with too few or too many tokens.
func (c *Client) Holds(ctx context.Context, product, table string) (bool, error) {
	stream, err := c.open(ctx, Inputs)
	if err != nil {
		return false, err
	}
	subjects, err := inputSubjects(ctx, stream)
	wanted := InputSubject(product, table)
	return slices.ContainsFunc(subjects, func(subject string) bool { return InputSubject(SplitSubject(subject)) == wanted }), err
}

type laneStates []*jetstream.ConsumerInfo

// done is the sequence up to which some lane has finished with a subject.
func (lanes laneStates) done(subject string) (sequence uint64) {
	for _, lane := range lanes {
		filters := lane.Config.FilterSubjects
		if lane.Config.FilterSubject != "" {
			filters = []string{lane.Config.FilterSubject}
		}
		if Covers(filters, subject) {
			sequence = max(sequence, lane.AckFloor.Stream)
		}
	}
	return sequence
}

func (c *Client) liveLanes(ctx context.Context) (jetstream.Stream, laneStates, error) {
	stream, consumers, err := c.consumers(ctx)
	return stream, liveAmong(consumers), err
}

func liveAmong(consumers []*jetstream.ConsumerInfo) (lanes laneStates) {
	for _, info := range consumers {
		if info.Name == mainLane || strings.HasPrefix(info.Name, poolPrefix) || strings.HasPrefix(info.Name, aheadPrefix) {
			lanes = append(lanes, info)
		}
	}
	return lanes
}

// consumers returns the input stream, and then all its consumers.
func (c *Client) consumers(ctx context.Context) (jetstream.Stream, []*jetstream.ConsumerInfo, error) {
	ctx, cancel := context.WithTimeout(ctx, 2*requestTimeout)
	defer cancel()
	stream, err := c.open(ctx, Inputs)
	if err != nil {
		return nil, nil, err
	}
	var all []*jetstream.ConsumerInfo
	consumers := stream.ListConsumers(ctx)
	for info := range consumers.Info() {
		all = append(all, info)
	}
	if err := consumers.Err(); err != nil {
		return nil, nil, fmt.Errorf("list the consumers: %w", err)
	}
	return stream, all, nil
}

func inputSubjects(ctx context.Context, stream jetstream.Stream) ([]string, error) {
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	info, err := stream.Info(ctx, jetstream.WithSubjectFilter(inputPrefix+">"))
	if err != nil {
		return nil, fmt.Errorf("list the input subjects: %w", err)
	}
	return slices.Sorted(maps.Keys(info.State.Subjects)), nil
}

// countAfter counts a subject's messages beyond a sequence.
func countAfter(ctx context.Context, stream jetstream.Stream, subject string, after uint64) (uint64, error) {
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	if found, err := hasAfter(ctx, stream, subject, after); !found {
		return 0, err
	}
	info, err := probe(ctx, stream, jetstream.ConsumerConfig{
		FilterSubject: subject, DeliverPolicy: jetstream.DeliverByStartSequencePolicy, OptStartSeq: after + 1,
	})
	if err != nil {
		return 0, err
	}
	return info.NumPending, nil
}

// hasAfter reports whether a subject has a message beyond a sequence. Asking for its
// last one would make the broker read an old block for every quiet table.
func hasAfter(ctx context.Context, stream jetstream.Stream, subject string, after uint64) (bool, error) {
	msg, err := firstAfter(ctx, stream, subject, after)
	return msg != nil, err
}

// firstAfter returns a subject's first message beyond a sequence, or nil.
func firstAfter(ctx context.Context, stream jetstream.Stream, subject string, after uint64) (*jetstream.RawStreamMsg, error) {
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	msg, err := stream.GetMsg(ctx, after+1, jetstream.WithGetMsgSubject(subject))
	if err != nil && !errors.Is(err, jetstream.ErrMsgNotFound) {
		return nil, fmt.Errorf("look for inputs on %s: %w", subject, err)
	}
	return msg, nil
}

// probe makes a consumer only to see where it starts and how much it has to deliver.
func probe(ctx context.Context, stream jetstream.Stream, config jetstream.ConsumerConfig) (*jetstream.ConsumerInfo, error) {
	config.AckPolicy, config.MemoryStorage, config.Replicas, config.InactiveThreshold = jetstream.AckNonePolicy, true, 1, requestTimeout
	consumer, err := stream.CreateConsumer(ctx, config)
	if err != nil {
		return nil, fmt.Errorf("count inputs: %w", err)
	}
	info := consumer.CachedInfo()
	_ = stream.DeleteConsumer(ctx, info.Name) // it also expires by itself
	return info, nil
}

// Locate returns the first and last sequence of the time from since up to
// until, and how many of a subject's messages stand between them. A zero time
// sets no bound, and the empty subject counts all.
func (c *Client) Locate(ctx context.Context, subject string, since, until time.Time) (first, last, messages uint64, err error) {
	stream, err := c.open(ctx, Inputs)
	if err != nil {
		return 0, 0, 0, err
	}
	from := func(start time.Time) (*jetstream.ConsumerInfo, error) {
		config := jetstream.ConsumerConfig{FilterSubject: subject}
		if !start.IsZero() {
			config.DeliverPolicy, config.OptStartTime = jetstream.DeliverByStartTimePolicy, &start
		}
		return probe(ctx, stream, config)
	}
	start, err := from(since)
	if err != nil {
		return 0, 0, 0, err
	}
	last, messages = stream.CachedInfo().State.LastSeq, start.NumPending
	if !since.IsZero() {
		first = start.Delivered.Stream + 1
	}
	if until.IsZero() {
		return first, last, messages, nil
	}
	end, err := from(until)
	if err != nil {
		return 0, 0, 0, err
	}
	return first, min(last, end.Delivered.Stream), messages - min(messages, end.NumPending), nil
}

// Drained reports whether workers have finished with every input. It is
// cheaper than Lag while they have not.
func (c *Client) Drained(ctx context.Context) (bool, error) {
	stream, lanes, err := c.liveLanes(ctx)
	if err != nil {
		return false, err
	}
	if lanes.done(inputPrefix) >= stream.CachedInfo().State.LastSeq {
		return true, nil
	}
	if len(lanes) == 1 && lanes[0].NumPending > 0 { // no other lane can have done them
		return false, nil
	}
	subjects, err := inputSubjects(ctx, stream)
	if err != nil {
		return false, err
	}
	for _, subject := range subjects {
		if found, err := hasAfter(ctx, stream, subject, lanes.done(subject)); found || err != nil {
			return false, err
		}
	}
	return true, nil
}
