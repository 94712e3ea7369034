package stream

import (
	"context"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/niclstream/niclstream/worksheet"
)

const senderPatience = time.Minute

// Check returns why the message could not be sent, or nil. Too large a
// message gives an ErrTooLarge.
func (c *Client) Check(m *Message) error {
	_, err := c.prepare(m)
	return err
}

func (c *Client) prepare(m *Message) (*nats.Msg, error) {
	if size := len(m.Input.Data); size > worksheet.MaxRecordBytes {
		return nil, fmt.Errorf("the record is %w: it takes %d bytes, and the limit is 8 MiB", ErrTooLarge, size)
	}
	msg, err := m.encode()
	if err != nil {
		return nil, err
	}
	return msg, c.CheckSize("the record", msg.Size())
}

// Send stores a few inputs, and returns the last one's sequence. It tries for
// a minute, or until ctx ends.
func (c *Client) Send(ctx context.Context, messages ...Message) (uint64, error) {
	sender := c.NewSender()
	for i := range messages {
		if err := sender.Send(ctx, &messages[i]); err != nil {
			return 0, err
		}
	}
	return sender.Flush(ctx)
}

// A Sender stores any number of inputs in order, one batch in flight while the
// next is gathered. It is for one goroutine, and spent after an error.
type Sender struct {
	client   *Client
	pending  batch
	inFlight chan published
	last     published
}

type published struct {
	sequence uint64
	err      error
}

// NewSender returns a Sender with nothing queued.
func (c *Client) NewSender() *Sender { return &Sender{client: c} }

// Send queues a message, and keeps its Input.Data until a Flush returns. Only
// Flush tells that the message is stored.
func (s *Sender) Send(ctx context.Context, m *Message) error {
	msg, err := s.client.prepare(m)
	if err != nil {
		return err
	}
	if s.pending.add(msg); s.pending.full() {
		return s.launch(ctx)
	}
	return nil
}

// Flush returns once JetStream has every queued message, with the last one's
// sequence: 0 if nothing was ever sent.
func (s *Sender) Flush(ctx context.Context) (uint64, error) {
	if err := s.launch(ctx); err != nil {
		return 0, err
	}
	err := s.await()
	return s.last.sequence, err
}

func (s *Sender) launch(ctx context.Context) error {
	if err := s.await(); err != nil || len(s.pending.messages) == 0 {
		return err
	}
	messages, done := s.pending.take(), make(chan published, 1)
	s.inFlight = done
	go func() {
		sequence, err := s.client.publishInputs(ctx, messages)
		done <- published{sequence, err}
	}()
	return nil
}

func (s *Sender) await() error {
	if s.inFlight != nil {
		s.last, s.inFlight = <-s.inFlight, nil
	}
	return s.last.err
}
