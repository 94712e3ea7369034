package stream

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/niclstream/niclstream/internal/span"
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
	// Through is the last sequence wanted; 0 goes on to the end.
	Through uint64
}

// fewMessages is as many as are quicker to ask for one by one than through a consumer.
const fewMessages = 24

// Scan visits in order the readable messages that a range held when it was
// called, queued or processed, and stops at visit's first error.
func (c *Client) Scan(ctx context.Context, r Range, visit func(*Message) error) error {
	stream, err := c.open(ctx, Inputs)
	if err != nil {
		return err
	}
	subject := InputSubject(r.Product, r.Table)
	last, err := lastSequence(ctx, stream, subject)
	if r.Through != 0 {
		last = min(last, r.Through)
	}
	if err != nil || last <= r.After {
		return err
	}
	read := scan
	if last-r.After <= fewMessages {
		read = scanSingly
	}
	return read(ctx, stream, subject, span.Span{First: r.After + 1, Last: last}, r.HeadersOnly, func(d *Delivery) error {
		if d.Problem != nil {
			return nil
		}
		return visit(&d.Message)
	})
}

// A Whole is the inputs of every table, from the stream's start to a sequence.
type Whole struct {
	Through uint64
	// HeadersOnly leaves Input.Data empty.
	HeadersOnly bool
}

// ScanAll is Scan for every subject, and also visits the messages that can't be read.
// They are not to be acknowledged.
func (c *Client) ScanAll(ctx context.Context, w Whole, visit func(*Delivery) error) error {
	stream, err := c.open(ctx, Inputs)
	if err != nil {
		return err
	}
	first, err := firstAfter(ctx, stream, inputPrefix+">", 0)
	if first == nil || first.Sequence > w.Through {
		return err
	}
	return scan(ctx, stream, inputPrefix+">", span.Span{First: first.Sequence, Last: w.Through}, w.HeadersOnly, visit)
}

// ScanOutcomes visits in order the JSON of the outcomes that were published from a time until the call.
func (c *Client) ScanOutcomes(ctx context.Context, since time.Time, visit func(outcome []byte) error) error {
	stream, err := c.open(ctx, Outcomes)
	if err != nil {
		return err
	}
	start, err := probe(ctx, stream, jetstream.ConsumerConfig{DeliverPolicy: jetstream.DeliverByStartTimePolicy, OptStartTime: &since})
	if err != nil || start.NumPending == 0 {
		return err
	}
	within := span.Span{First: start.Delivered.Stream + 1, Last: stream.CachedInfo().State.LastSeq}
	return scan(ctx, stream, outcomePrefix+">", within, false, func(d *Delivery) error { return visit(d.Input.Data) })
}

// scan visits a subject's messages within a span. There must be one at or after its start.
func scan(ctx context.Context, stream jetstream.Stream, subject string, within span.Span, headersOnly bool, visit func(*Delivery) error) error {
	consumer, err := stream.OrderedConsumer(ctx, jetstream.OrderedConsumerConfig{
		FilterSubjects: []string{subject}, HeadersOnly: headersOnly, InactiveThreshold: time.Minute,
		DeliverPolicy: jetstream.DeliverByStartSequencePolicy, OptStartSeq: within.First,
	})
	if err != nil {
		return fmt.Errorf("read %s: %w", subject, err)
	}
	defer dropConsumer(ctx, stream, consumer)
	messages, err := consumer.Messages(jetstream.PullMaxMessages(capped(maxBatchMessages, consumer.CachedInfo().Config.MaxRequestBatch)))
	if err != nil {
		return fmt.Errorf("read %s: %w", subject, err)
	}
	defer messages.Stop()
	for {
		d, err := next(ctx, messages)
		if err != nil {
			return fmt.Errorf("read %s: %w", subject, err)
		}
		if d.Input.Position > within.Last {
			return nil
		}
		if err := visit(d); err != nil || d.Input.Position == within.Last {
			return err
		}
		if d.Behind == 0 { // The span's last message may have been deleted.
			if more, err := hasAfter(ctx, stream, subject, d.Input.Position); !more {
				return err
			}
		}
	}
}

// dropConsumer frees a scan's place among the consumers, of which an account may have few.
func dropConsumer(ctx context.Context, stream jetstream.Stream, consumer jetstream.Consumer) {
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	if info := consumer.CachedInfo(); info != nil {
		_ = stream.DeleteConsumer(ctx, info.Name) // it also expires by itself
	}
}

// scanSingly is scan with a request for each message.
func scanSingly(ctx context.Context, stream jetstream.Stream, subject string, within span.Span, headersOnly bool, visit func(*Delivery) error) error {
	for after := within.First - 1; after < within.Last; {
		msg, err := firstAfter(ctx, stream, subject, after)
		if err != nil || msg == nil || msg.Sequence > within.Last {
			return err
		}
		if headersOnly {
			msg.Data = nil
		}
		d := &Delivery{Subject: msg.Subject}
		d.Message, d.Problem = decode(msg.Subject, msg.Header, msg.Data)
		d.place(msg.Sequence, msg.Time)
		if err := visit(d); err != nil {
			return err
		}
		after = msg.Sequence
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
	d := &Delivery{Subject: msg.Subject(), Behind: meta.NumPending}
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
