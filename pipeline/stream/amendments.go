package stream

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/niclstream/niclstream/internal/record"
	"github.com/niclstream/niclstream/internal/span"
	"github.com/niclstream/niclstream/worksheet"
)

// Amendments have a stream of their own, since a worker that does not know them would
// acknowledge one on the input stream. Nothing acknowledges them here: each database
// remembers the last one that it took, so an empty or restored one catches up by itself.
const (
	amendmentStream = "NICL_AMENDMENTS"
	amendmentPrefix = "nicl.amend."
	// partBytes is the most that the changes of one message take, unless there is only one.
	partBytes = 256 << 10
)

// SendAmendment returns once JetStream has all of an amendment.
// The first amendment creates the stream.
func (c *Client) SendAmendment(ctx context.Context, a *record.Amendment) error {
	if err := a.Validate(); err != nil {
		return err
	}
	messages, err := c.amendmentMessages(a)
	if err != nil {
		return err
	}
	err = c.ensure(ctx, jetstream.StreamConfig{
		Name: amendmentStream, Subjects: []string{amendmentPrefix + ">"}, Description: "Corrections, waivers and their undoing",
	})
	if err != nil {
		return fmt.Errorf("set up stream %s: %w", amendmentStream, c.explain(err))
	}
	for _, msg := range messages {
		if _, err := c.publish(ctx, amendmentStream, []*nats.Msg{msg}, senderPatience); err != nil {
			return err
		}
	}
	return nil
}

func (c *Client) amendmentMessages(a *record.Amendment) ([]*nats.Msg, error) {
	parts := cutChanges(a.Changes, capped(partBytes, int(c.conn.MaxPayload()/2)))
	messages := make([]*nats.Msg, len(parts))
	for i, changes := range parts {
		part := *a
		part.Changes = changes
		if len(parts) > 1 {
			part.Part, part.Parts = i+1, len(parts)
		}
		data, err := json.Marshal(part)
		if err != nil {
			return nil, err
		}
		messages[i] = &nats.Msg{Subject: amendmentPrefix + worksheet.Token(a.Product) + "." + worksheet.Token(a.Table), Data: data}
		if err := c.CheckSize("the amendment", messages[i].Size()); err != nil {
			return nil, err
		}
	}
	return messages, nil
}

// cutChanges returns at least one part.
func cutChanges(changes []record.Change, maxBytes int) (parts [][]record.Change) {
	start, size := 0, 0
	for i := range changes {
		text, _ := json.Marshal(&changes[i]) // Structs of strings always encode.
		if i > start && size+len(text) > maxBytes {
			parts, start, size = append(parts, changes[start:i]), i, 0
		}
		size += len(text) + 1
	}
	return append(parts, changes[start:])
}

// An AmendmentMessage is an amendment, or a part of one, as the stream has it.
type AmendmentMessage struct {
	record.Amendment
	Mark record.Bookmark
	// Problem says why it could not be read. It then changes nothing.
	Problem error
}

// LastAmendment marks the newest message of the amendments. It is zero if there is none.
func (c *Client) LastAmendment(ctx context.Context) (record.Bookmark, error) {
	_, last, err := c.openAmendments(ctx)
	return last, err
}

func (c *Client) openAmendments(ctx context.Context) (stream jetstream.Stream, last record.Bookmark, err error) {
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	var msg *jetstream.RawStreamMsg
	if stream, err = c.js.Stream(ctx, amendmentStream); err == nil {
		msg, err = stream.GetLastMsgForSubject(ctx, amendmentPrefix+">")
	}
	switch {
	case errors.Is(err, jetstream.ErrStreamNotFound) || errors.Is(err, jetstream.ErrMsgNotFound):
		return nil, last, nil
	case err != nil:
		return nil, last, fmt.Errorf("open stream %s: %w", amendmentStream, c.explain(err))
	}
	return stream, bookmarkOf(msg), nil
}

func bookmarkOf(msg *jetstream.RawStreamMsg) record.Bookmark {
	return record.Bookmark{Sequence: msg.Sequence, Stored: msg.Time.Truncate(time.Microsecond).UnixMicro()}
}

// ScanAmendments visits in order the messages after a bookmark. If the stream does not
// have the marked message, it may be another stream, and so all of it is visited.
func (c *Client) ScanAmendments(ctx context.Context, after record.Bookmark, visit func(*AmendmentMessage) error) error {
	stream, last, err := c.openAmendments(ctx)
	if err != nil || stream == nil || last == after {
		return err
	}
	within := span.Span{First: 1, Last: last.Sequence}
	if after.Sequence > 0 {
		marked, err := firstAfter(ctx, stream, amendmentPrefix+">", after.Sequence-1)
		if err != nil {
			return err
		}
		if marked != nil && bookmarkOf(marked) == after {
			within.First = after.Sequence + 1
		}
	}
	return scan(ctx, stream, amendmentPrefix+">", within, false, func(d *Delivery) error {
		m := &AmendmentMessage{Mark: record.Bookmark{Sequence: d.Input.Position, Stored: d.Input.Received.UnixMicro()}}
		if m.Problem = json.Unmarshal(d.Input.Data, &m.Amendment); m.Problem == nil {
			m.Problem = m.Validate()
		}
		m.At = d.Input.Received
		return visit(m)
	})
}

// AmendmentsAfter counts the messages that ScanAmendments would visit.
func (c *Client) AmendmentsAfter(ctx context.Context, after record.Bookmark) (count int, err error) {
	err = c.ScanAmendments(ctx, after, func(*AmendmentMessage) error {
		count++
		return nil
	})
	return count, err
}

// InputsAt returns the input messages with some sequences, but for those that the stream no longer has.
// They are not to be acknowledged.
func (c *Client) InputsAt(ctx context.Context, sequences []uint64) (found []*Delivery, err error) {
	stream, err := c.open(ctx, Inputs)
	if err != nil {
		return nil, err
	}
	for _, sequence := range sequences {
		msg, err := stream.GetMsg(ctx, sequence)
		if errors.Is(err, jetstream.ErrMsgNotFound) {
			continue
		}
		if err != nil {
			return nil, fmt.Errorf("read message %d: %w", sequence, err)
		}
		d := &Delivery{Subject: msg.Subject}
		d.Message, d.Problem = decode(msg.Subject, msg.Header, msg.Data)
		d.place(msg.Sequence, msg.Time)
		found = append(found, d)
	}
	return found, nil
}
