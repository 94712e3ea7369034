package stream

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// An Extent is the part of the input stream that is still held.
type Extent struct {
	First, Last uint64
	FirstTime   time.Time
	Messages    uint64
	// Removed counts the messages that retention or an operator has taken.
	Removed uint64
}

// Extent describes the input stream as it is now.
func (c *Client) Extent(ctx context.Context) (Extent, error) {
	stream, err := c.open(ctx, Inputs)
	if err != nil {
		return Extent{}, err
	}
	info := stream.CachedInfo()
	state := info.State
	extent := Extent{First: state.FirstSeq, Last: state.LastSeq, FirstTime: state.FirstTime, Messages: state.Msgs}
	if origin := max(info.Config.FirstSeq, 1); state.LastSeq >= origin {
		extent.Removed = state.LastSeq - origin + 1 - state.Msgs
	}
	return extent, nil
}

// A Range is a stretch of one table's inputs.
type Range struct {
	Product, Table string
	// After is the sequence before the first one wanted; 0 starts at the start.
	After uint64
	// HeadersOnly leaves Input.Data empty.
	HeadersOnly bool
}

// Scan visits in order the readable messages that a range held when it was
// called, queued or processed, and stops at visit's first error.
func (c *Client) Scan(ctx context.Context, r Range, visit func(*Message) error) error {
	stream, err := c.open(ctx, Inputs)
	if err != nil {
		return err
	}
	subject := InputSubject(r.Product, r.Table)
	last, err := lastSequence(ctx, stream, subject)
	if err != nil || last <= r.After {
		return err
	}
	consumer, err := stream.OrderedConsumer(ctx, jetstream.OrderedConsumerConfig{
		FilterSubjects: []string{subject}, HeadersOnly: r.HeadersOnly, InactiveThreshold: time.Minute,
		DeliverPolicy: jetstream.DeliverByStartSequencePolicy, OptStartSeq: r.After + 1,
	})
	if err != nil {
		return fmt.Errorf("read %s: %w", subject, err)
	}
	messages, err := consumer.Messages(jetstream.PullMaxMessages(maxBatchMessages))
	if err != nil {
		return fmt.Errorf("read %s: %w", subject, err)
	}
	defer messages.Stop()
	for position := r.After; position < last; {
		delivery, err := next(ctx, messages)
		if err != nil {
			return fmt.Errorf("read %s: %w", subject, err)
		}
		position = delivery.Input.Position
		if delivery.Problem == nil && position <= last {
			if err := visit(&delivery.Message); err != nil {
				return err
			}
		}
	}
	return nil
}

func next(ctx context.Context, messages jetstream.MessagesContext) (*Delivery, error) {
	ctx, cancel := context.WithTimeout(ctx, senderPatience)
	defer cancel()
	msg, err := messages.Next(jetstream.NextContext(ctx))
	if err != nil {
		return nil, err
	}
	meta, err := msg.Metadata()
	if err != nil {
		return nil, err
	}
	d := &Delivery{}
	d.Message, d.Problem = decode(msg.Subject(), msg.Headers(), msg.Data())
	d.place(meta.Sequence.Stream, meta.Timestamp)
	return d, nil
}

// lastSequence is that of a subject's newest message, or 0.
func lastSequence(ctx context.Context, stream jetstream.Stream, subject string) (uint64, error) {
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	msg, err := stream.GetLastMsgForSubject(ctx, subject)
	if errors.Is(err, jetstream.ErrMsgNotFound) {
		return 0, nil
	}
	if err != nil {
		return 0, fmt.Errorf("find the end of %s: %w", subject, err)
	}
	return msg.Sequence, nil
}
