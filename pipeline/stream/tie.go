package stream

import (
	"context"
	"fmt"
	"strings"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// The tie is a push consumer of the input stream that has nothing to deliver. The
// subject that it would deliver to names a database, and that database's workers
// subscribe to it. So the broker itself knows whether any of them is alive, and
// refuses to change the subject while one is. The tie goes when its stream does.
const (
	tieConsumer = "database"
	tieFilter   = inputPrefix + "_"
	tiePrefix   = nats.InboxPrefix + "nicl-database."
	tieAddress  = "address"
)

// A Tie says which database the input stream feeds. It is zero if there is none yet.
type Tie struct {
	// Database is its identity, and Address its name for people.
	Database, Address string
	// Held is set while a worker of that database is connected.
	Held bool
}

func tieAmong(consumers []*jetstream.ConsumerInfo) Tie {
	for _, info := range consumers {
		if info.Name == tieConsumer {
			return Tie{strings.TrimPrefix(info.Config.DeliverSubject, tiePrefix), info.Config.Metadata[tieAddress], info.PushBound}
		}
	}
	return Tie{}
}

// HoldTie says that a worker of a database is alive, until release is called or the worker dies.
func (c *Client) HoldTie(database string) (release func(), err error) {
	subscription, err := c.conn.Subscribe(tiePrefix+database, func(*nats.Msg) {})
	if err != nil {
		return nil, fmt.Errorf("hold the tie to the database: %w", err)
	}
	return func() { _ = subscription.Unsubscribe() }, nil // fails only if the connection is closed
}

// MoveTie ties the stream to a database. It fails if a worker of another holds the tie.
func (s *Standing) MoveTie(ctx context.Context, database, address string) error {
	write := s.stream.UpdatePushConsumer
	if s.Tie == (Tie{}) {
		write = s.stream.CreatePushConsumer
	}
	_, err := write(ctx, jetstream.ConsumerConfig{
		Durable: tieConsumer, Description: "Names the database that this stream feeds",
		DeliverSubject: tiePrefix + database, Metadata: map[string]string{tieAddress: address},
		FilterSubject: tieFilter, DeliverPolicy: jetstream.DeliverNewPolicy, AckPolicy: jetstream.AckNonePolicy, HeadersOnly: true,
	})
	if err != nil {
		return fmt.Errorf("tie %s to the database: %w", Inputs, err)
	}
	return nil
}
