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
	// unlimitedMemory is how long a sender trusts that the input stream has no limit.
	unlimitedMemory = time.Second
	// storedOverhead is about what the broker stores beside a message.
	storedOverhead = 32 + batchHeaderBytes
)

var errNoRoom = errors.New("stream " + Inputs + " is at its limit, and would drop records that no worker has stored; " +
	"start a worker, or raise the limit")

// publishInputs stores inputs in order, and returns the last one's sequence. An
// operator's stream may make room by dropping its oldest messages, read or not.
// Such a stream gets only as many at a time as push out none that is unread.
func (c *Client) publishInputs(ctx context.Context, messages []*nats.Msg) (last uint64, err error) {
	for len(messages) > 0 {
		count, err := c.awaitRoom(ctx, messages)
		if err != nil {
			return 0, err
		}
		if last, err = c.publish(ctx, Inputs, messages[:count], senderPatience); err != nil {
			return 0, err
		}
		messages = messages[count:]
	}
	return last, nil
}

// awaitRoom waits until the first messages fit, and returns how many do.
func (c *Client) awaitRoom(ctx context.Context, messages []*nats.Msg) (count int, err error) {
	if seen := c.unlimited.Load(); seen != nil && time.Since(*seen) < unlimitedMemory {
		return len(messages), nil
	}
	ctx, cancel := context.WithTimeout(ctx, senderPatience)
	defer cancel()
	var cause error
	stopped := retry.Until(ctx, retry.Backoff{First: 10 * time.Millisecond, Max: time.Second / 2}, func() (bool, error) {
		count, err = c.room(ctx, messages)
		if ctx.Err() == nil || cause == nil {
			cause = err
		}
		return err == nil || c.conn.IsClosed(), nil
	})
	if stopped != nil || err != nil {
		return 0, fmt.Errorf("publish to stream %s: %w", Inputs, errors.Join(cause, stopped))
	}
	return count, nil
}

// room returns how many of the messages fit now, or errNoRoom.
func (c *Client) room(ctx context.Context, messages []*nats.Msg) (int, error) {
	stream, err := c.open(ctx, Inputs)
	if err != nil {
		return 0, err
	}
	config := stream.CachedInfo().Config
	maxCount := config.MaxMsgsPerSubject
	if config.DiscardNewPerSubject {
		maxCount = 0
	}
	var maxBytes int64
	if config.Discard == jetstream.DiscardOld {
		maxBytes = config.MaxBytes
		if config.MaxMsgs > 0 {
			maxCount = capped(config.MaxMsgs, maxCount)
		}
	}
	if maxBytes <= 0 && maxCount <= 0 {
		c.unlimited.Store(new(time.Now()))
		return len(messages), nil
	}
	standing, err := c.Standing(ctx)
	if err != nil {
		return 0, err
	}
	// The unread messages' size is an estimate, and others may be sending, so only half of a limit is used.
	unread := int64(standing.Last - standing.Finished)
	bytes := unread * int64(standing.state.Bytes/max(standing.state.Msgs, 1))
	for i, msg := range messages {
		unread, bytes = unread+1, bytes+int64(msg.Size())+storedOverhead
		fits := capped(2*unread, maxCount) == 2*unread && capped(2*bytes, maxBytes) == 2*bytes
		switch {
		case fits || unread == 1:
		case i == 0:
			return 0, errNoRoom
		default:
			return i, nil
		}
	}
	return len(messages), nil
}
