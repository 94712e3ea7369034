package stream

import (
	"context"
	"fmt"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// An OutcomeWatch reads the outcomes that are published after it was opened. It
// leaves nothing behind on the broker.
type OutcomeWatch struct{ messages jetstream.MessagesContext }

// WatchOutcomes opens a watch of some subjects, which must be closed.
func (c *Client) WatchOutcomes(ctx context.Context, subjects []string) (*OutcomeWatch, error) {
	stream, err := c.open(ctx, Outcomes)
	if err != nil {
		return nil, err
	}
	consumer, err := stream.OrderedConsumer(ctx, jetstream.OrderedConsumerConfig{
		FilterSubjects: subjects, InactiveThreshold: time.Minute,
		DeliverPolicy: jetstream.DeliverByStartSequencePolicy, OptStartSeq: stream.CachedInfo().State.LastSeq + 1,
	})
	if err != nil {
		return nil, fmt.Errorf("watch the outcomes: %w", err)
	}
	messages, err := consumer.Messages(jetstream.PullMaxMessages(capped(maxBatchMessages, consumer.CachedInfo().Config.MaxRequestBatch)))
	if err != nil {
		return nil, fmt.Errorf("watch the outcomes: %w", err)
	}
	return &OutcomeWatch{messages}, nil
}

// Next waits for an outcome, and returns its JSON.
func (w *OutcomeWatch) Next(ctx context.Context) ([]byte, error) {
	msg, err := w.messages.Next(jetstream.NextContext(ctx))
	if err != nil {
		return nil, fmt.Errorf("watch the outcomes: %w", err)
	}
	return msg.Data(), nil
}

// Close ends the watch.
func (w *OutcomeWatch) Close() { w.messages.Stop() }
