package stream

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"strconv"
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

	headerBatchID       = "Nats-Batch-Id"
	headerBatchSequence = "Nats-Batch-Sequence"
	headerBatchCommit   = "Nats-Batch-Commit"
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
			if _, err := c.publish(ctx, Outcomes, pending.take(), requestTimeout); err != nil {
				return err
			}
		}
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
	deadline := time.Now().Add(patience)
	atomic := len(messages) >= minAtomicMessages && c.atomic(ctx, stream)
	pauses := retry.Backoff{First: 20 * time.Millisecond, Max: time.Second}
	for {
		send := c.publishEach
		if atomic {
			send = c.publishAtomic
		}
		last, err := send(ctx, messages)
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
		if errors.Is(err, nats.ErrNoResponders) || errors.Is(err, jetstream.ErrNoStreamResponse) {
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

// publishEach has every message confirmed by itself.
func (c *Client) publishEach(ctx context.Context, messages []*nats.Msg) (last uint64, err error) {
	futures := make([]jetstream.PubAckFuture, len(messages))
	for i, msg := range messages {
		plain := &nats.Msg{Subject: msg.Subject, Header: msg.Header, Data: msg.Data}
		if futures[i], err = c.js.PublishMsgAsync(plain, jetstream.WithRetryAttempts(0)); err != nil {
			return 0, err
		}
	}
	for _, future := range futures {
		select {
		case ack := <-future.Ok():
			last = max(last, ack.Sequence)
		case err := <-future.Err():
			return 0, err
		case <-ctx.Done():
			return 0, ctx.Err()
		}
	}
	return last, nil
}

// publishAtomic stores all the messages or none, with one sync and one answer.
func (c *Client) publishAtomic(ctx context.Context, messages []*nats.Msg) (uint64, error) {
	header := nats.Header{}
	// The ID is stored with each message, and so is short. It need only differ from those of the open batches.
	id, sequence := []string{strconv.FormatUint(rand.Uint64(), 36)}, []string{""}
	marked := func(i int) *nats.Msg {
		clear(header)
		maps.Copy(header, messages[i].Header)
		sequence[0] = strconv.Itoa(i + 1)
		header[headerBatchID], header[headerBatchSequence] = id, sequence
		return &nats.Msg{Subject: messages[i].Subject, Header: header, Data: messages[i].Data}
	}
	for i := range len(messages) - 1 {
		if err := c.conn.PublishMsg(marked(i)); err != nil {
			return 0, err
		}
	}
	commit := marked(len(messages) - 1)
	commit.Header.Set(headerBatchCommit, "1")
	ctx, cancel := context.WithTimeout(ctx, publishTimeout)
	defer cancel()
	reply, err := c.conn.RequestMsgWithContext(ctx, commit)
	if err != nil {
		return 0, err
	}
	return readBatchAck(reply.Data, len(messages))
}

func readBatchAck(reply []byte, sent int) (uint64, error) {
	var ack struct {
		Error    *jetstream.APIError `json:"error"`
		Sequence uint64              `json:"seq"`
		Count    int                 `json:"count"`
	}
	switch err := json.Unmarshal(reply, &ack); {
	case err != nil:
		return 0, fmt.Errorf("read the broker's answer: %w", err)
	case ack.Error != nil:
		return 0, ack.Error
	case ack.Count != sent:
		return 0, &jetstream.APIError{Description: fmt.Sprintf("the broker confirmed %d of %d messages", ack.Count, sent)}
	}
	return ack.Sequence, nil
}
