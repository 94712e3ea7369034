package stream

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
)

// maxPullBytes bounds one pull, unless the broker allows a larger message.
const maxPullBytes = 8 << 20

// ErrLaneGone says that a lane has been removed, or has no leader.
var ErrLaneGone = errors.New("the consumer is gone, or has no leader")

// A Delivery is a message that a worker holds until it acknowledges it.
type Delivery struct {
	Message
	// Subject is the one that the message came on.
	Subject string
	// Problem says why the headers could not be read.
	Problem error
	// Redelivered is set when some worker has held the message before.
	Redelivered bool
	// Behind counts the messages that the lane had yet to deliver.
	Behind uint64

	conn  *nats.Conn
	reply string
}

// Ack says that the message is done with.
func (d *Delivery) Ack() { d.answer(nil) }

// Hold asks for more time.
func (d *Delivery) Hold() { d.answer([]byte("+WPI")) }

// Release hands the message to another worker at once.
func (d *Delivery) Release() { d.answer([]byte("-NAK")) }

// answer may be lost: the message is then delivered again, which is harmless.
func (d *Delivery) answer(body []byte) { _ = d.conn.Publish(d.reply, body) }

// A Puller pulls from lanes, one pull at a time, into one lasting subscription.
//
// The library's Fetch would not do. In a cluster, the status that ends a pull
// overtakes the messages that still await their quorum; Fetch has unsubscribed
// by the time they come, and they wait out AckWait. Its Consume keeps the
// subscription, but bounds the prefetch by count or by bytes, not by both.
type Puller struct {
	conn         *nats.Conn
	api, inbox   string
	subscription *nats.Subscription
	deliver      func(*Delivery)

	mu    sync.Mutex
	pulls int
	open  *pull
}

type pull struct {
	reply              string
	expected, received int
	ended              chan error
}

// NewPuller returns a Puller that hands over each message as soon as it comes,
// from one goroutine of its own.
func (c *Client) NewPuller(deliver func(*Delivery)) (*Puller, error) {
	p := &Puller{conn: c.conn, api: c.apiPrefix(), inbox: c.conn.NewInbox(), deliver: deliver}
	var err error
	if p.subscription, err = c.conn.Subscribe(p.inbox+".*", p.receive); err == nil {
		err = p.subscription.SetPendingLimits(-1, -1) // each pull has its own bounds
	}
	if err != nil {
		return nil, fmt.Errorf("subscribe to inputs: %w", err)
	}
	return p, nil
}

// Close ends any pull, and returns when what was on its way has been handed over.
func (p *Puller) Close() {
	closed := p.subscription.StatusChanged(nats.SubscriptionClosed)
	if !p.conn.IsConnected() || p.subscription.Drain() != nil {
		_ = p.subscription.Unsubscribe() // fails only if it is closed already
		return
	}
	select {
	case <-closed:
	case <-time.After(time.Second):
	}
}

// Pull asks a lane for up to limit messages, and returns when they have come,
// the time is up, or ctx ends.
func (p *Puller) Pull(ctx context.Context, lane *Lane, limit int, wait time.Duration) error {
	limit, wait = capped(limit, lane.caps.MaxRequestBatch), capped(wait, lane.caps.MaxRequestExpires)
	p.mu.Lock()
	p.pulls++
	open := &pull{reply: p.inbox + "." + strconv.Itoa(p.pulls), expected: limit, ended: make(chan error, 1)}
	p.open = open
	p.mu.Unlock()

	maxBytes := capped(max(maxPullBytes, int(p.conn.MaxPayload())+64<<10), lane.caps.MaxRequestMaxBytes)
	request := fmt.Appendf(nil, `{"batch":%d,"max_bytes":%d,"expires":%d}`, limit, maxBytes, wait.Nanoseconds())
	err := p.conn.PublishRequest(p.api+"CONSUMER.MSG.NEXT."+Inputs+"."+lane.name, open.reply, request)
	if err == nil {
		select {
		case err = <-open.ended:
		case <-time.After(wait + time.Second):
		case <-ctx.Done():
		}
	}
	if err != nil {
		return fmt.Errorf("pull inputs: %w", err)
	}
	return nil
}

func (p *Puller) receive(msg *nats.Msg) {
	meta, err := msg.Metadata()
	isInput := err == nil
	if isInput {
		d := &Delivery{Subject: msg.Subject, Redelivered: meta.NumDelivered > 1, Behind: meta.NumPending, conn: p.conn, reply: msg.Reply}
		d.Message, d.Problem = decode(msg.Subject, msg.Header, msg.Data)
		d.place(meta.Sequence.Stream, meta.Timestamp)
		p.deliver(d)
	}

	p.mu.Lock()
	defer p.mu.Unlock()
	open := p.open
	switch {
	case open == nil || !isInput && msg.Subject != open.reply:
		return
	case isInput:
		open.received++
	default:
		var unsent int
		unsent, err = readStatus(msg.Header)
		open.expected -= unsent
	}
	if err != nil || open.received >= open.expected {
		open.ended <- err
		p.open = nil
	}
}

// readStatus returns how many of a pull's messages will never come, or why the pull failed.
func readStatus(header nats.Header) (unsent int, err error) {
	if unsent, err := strconv.Atoi(header.Get("Nats-Pending-Messages")); err == nil {
		return unsent, nil
	}
	status, description := header.Get("Status"), header.Get("Description")
	if status == "503" || strings.EqualFold(description, "consumer deleted") {
		return 0, ErrLaneGone
	}
	return 0, fmt.Errorf("the broker answered %s %s", status, description)
}
