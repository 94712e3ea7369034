package stream

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/niclstream/niclstream/internal/retry"
)

const (
	// maxBatchMessages is the broker's default limit on an atomic batch.
	maxBatchMessages = 1000
	maxBatchBytes    = 8 << 20
	// minAtomicMessages is the size from which staging a batch costs the
	// broker less than the syncs that the batch saves.
	minAtomicMessages = 8
	// batchHeaderBytes is the room that the headers of an atomic batch take.
	batchHeaderBytes = 128
)

// ErrTooLarge marks a message that niclstream or the broker would not take.
var ErrTooLarge = errors.New("too large")

// CheckSize returns an ErrTooLarge when the broker can't carry so many bytes.
func (c *Client) CheckSize(what string, size int) error {
	size += batchHeaderBytes
	if limit := int(c.conn.MaxPayload()); limit > 0 && size > limit {
		return fmt.Errorf("%s is %w for this NATS server: it takes %d bytes, and max_payload is %d; set max_payload to 16MB",
			what, ErrTooLarge, size, limit)
	}
	return nil
}

// An Outcome is an outcome's JSON under its subject.
type Outcome struct {
	Subject string
	JSON    []byte
}

// PublishOutcomes returns nil once JetStream has stored them all. It retries
// for a short while.
func (c *Client) PublishOutcomes(ctx context.Context, outcomes []Outcome) error {
	var pending batch
	for i, outcome := range outcomes {
		pending.add(&nats.Msg{Subject: outcome.Subject, Data: outcome.JSON})
		if pending.full() || i == len(outcomes)-1 {
			if err := c.publishOutcomeBatch(ctx, pending.take()); err != nil {
				return err
			}
		}
	}
	return nil
}

// publishOutcomeBatch publishes in whichever way has proved quicker. Outcomes may repeat, so they need not be atomic.
func (c *Client) publishOutcomeBatch(ctx context.Context, messages []*nats.Msg) error {
	for len(messages) > 0 {
		started := time.Now()
		w, count := c.ways.choose(len(messages), started)
		if _, err := c.publishBy(ctx, w, Outcomes, messages[:count], requestTimeout); err != nil {
			return err
		}
		c.ways.learn(w, count, started, time.Since(started))
		messages = messages[count:]
	}
	return nil
}

// A batch gathers the messages that are published together.
type batch struct {
	messages []*nats.Msg
	bytes    int
}

func (b *batch) add(msg *nats.Msg) {
	b.messages = append(b.messages, msg)
	b.bytes += len(msg.Data)
}

func (b *batch) full() bool { return len(b.messages) >= maxBatchMessages || b.bytes >= maxBatchBytes }

func (b *batch) take() []*nats.Msg {
	messages := b.messages
	*b = batch{}
	return messages
}

// publish stores the messages in order, trying again while its patience lasts,
// and returns the last one's sequence.
func (c *Client) publish(ctx context.Context, stream string, messages []*nats.Msg, patience time.Duration) (uint64, error) {
	return c.publishBy(ctx, atomically, stream, messages, patience)
}

// publishBy is publish in a given way, as far as the stream allows.
func (c *Client) publishBy(ctx context.Context, w way, stream string, messages []*nats.Msg, patience time.Duration) (uint64, error) {
	deadline := time.Now().Add(patience)
	atomic := w == atomically && len(messages) >= minAtomicMessages && c.atomic(ctx, stream)
	pauses := retry.Backoff{First: 20 * time.Millisecond, Max: time.Second}
	for {
		send := c.publishEach
		if atomic {
			send = c.publishAtomic
		}
		last, err := send(ctx, stream, messages)
		if err == nil {
			return last, nil
		}
		if isFull(err) {
			return 0, fmt.Errorf("stream %s is full; raise its limit: %w", stream, err)
		}
		if time.Now().After(deadline) || errors.Is(err, nats.ErrMaxPayload) || errors.Is(err, nats.ErrConnectionClosed) {
			return 0, fmt.Errorf("publish to stream %s: %w", stream, c.explain(err))
		}
		// A refused batch may only have met the broker's limits on batches.
		var refusal *jetstream.APIError
		atomic = atomic && !errors.As(err, &refusal)
		c.allowsAtomic.Delete(stream)
		if errors.Is(err, nats.ErrNoResponders) {
			_ = c.Ensure(ctx) // the next try reports a stream that is still missing
		}
		if !retry.Sleep(ctx, pauses.Next()) {
			return 0, fmt.Errorf("publish to stream %s: %w", stream, errors.Join(err, ctx.Err()))
		}
	}
}

// atomic reports whether a stream takes atomic batches. A server that is too
// old for them would confirm only the last message of one.
func (c *Client) atomic(ctx context.Context, name string) bool {
	if _, known := c.allowsAtomic.Load(name); known {
		return true
	}
	stream, err := c.open(ctx, name)
	if err != nil || !stream.CachedInfo().Config.AllowAtomicPublish {
		return false
	}
	c.allowsAtomic.Store(name, struct{}{})
	return true
}
