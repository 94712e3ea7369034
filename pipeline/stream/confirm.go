package stream

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"math/rand/v2"
	"strconv"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

const (
	headerBatchID       = "Nats-Batch-Id"
	headerBatchSequence = "Nats-Batch-Sequence"
	headerBatchCommit   = "Nats-Batch-Commit"
)

// publishEach has every message confirmed by itself. It counts the answers on one inbox,
// since the library's future and timer for each would cost more than the message does.
func (c *Client) publishEach(ctx context.Context, stream string, messages []*nats.Msg) (last uint64, err error) {
	ctx, cancel := context.WithTimeout(ctx, publishTimeout)
	defer cancel()
	cutOff := c.conn.StatusChanged(nats.RECONNECTING, nats.CLOSED)
	defer c.conn.RemoveStatusListener(cutOff)
	inbox, replies := c.conn.NewInbox(), make(chan *nats.Msg, 2*len(messages))
	subscription, err := c.conn.ChanSubscribe(inbox, replies)
	if err != nil {
		return 0, err
	}
	defer subscription.Unsubscribe() //nolint:errcheck // It fails only on a closed connection.
	for _, msg := range messages {
		if err := c.conn.PublishMsg(&nats.Msg{Subject: msg.Subject, Reply: inbox, Header: msg.Header, Data: msg.Data}); err != nil {
			return 0, err
		}
	}
	for confirmed := 0; confirmed < len(messages); {
		select {
		case reply := <-replies:
			sequence, err := confirmedSequence(reply, stream)
			if err != nil {
				return 0, err
			}
			if sequence != 0 {
				confirmed, last = confirmed+1, max(last, sequence)
			}
		case <-cutOff:
			return 0, nats.ErrDisconnected
		case <-ctx.Done():
			return 0, ctx.Err()
		}
	}
	return last, nil
}

// confirmedSequence returns where a stream has stored a message. It is 0 for the
// answer of anyone else who listens on the subject.
func confirmedSequence(reply *nats.Msg, stream string) (uint64, error) {
	if digits, isUsual := bytes.CutPrefix(reply.Data, []byte(`{"stream":"`+stream+`","seq":`)); isUsual {
		if sequence, err := strconv.ParseUint(string(bytes.TrimSuffix(digits, []byte("}"))), 10, 64); err == nil {
			return sequence, nil
		}
	}
	if reply.Header.Get("Status") == "503" {
		return 0, nats.ErrNoResponders
	}
	ack, err := readAck(reply)
	switch {
	case ack.Error != nil:
		return 0, err
	case ack.Stream == stream:
		return ack.Sequence, nil
	}
	return 0, nil
}

// publishAtomic stores all the messages or none, with one sync and one answer.
func (c *Client) publishAtomic(ctx context.Context, _ string, messages []*nats.Msg) (uint64, error) {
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
	ack, err := readAck(reply)
	if err == nil && ack.Count != len(messages) {
		err = &jetstream.APIError{Description: fmt.Sprintf("the broker confirmed %d of %d messages", ack.Count, len(messages))}
	}
	return ack.Sequence, err
}

// An ack is the broker's answer to a message, or to the last of an atomic batch.
type ack struct {
	Error    *jetstream.APIError `json:"error"`
	Stream   string              `json:"stream"`
	Sequence uint64              `json:"seq"`
	Count    int                 `json:"count"`
}

func readAck(reply *nats.Msg) (a ack, err error) {
	if err := json.Unmarshal(reply.Data, &a); err != nil {
		return ack{}, fmt.Errorf("read the broker's answer: %w", err)
	}
	if a.Error != nil {
		return a, a.Error
	}
	return a, nil
}
