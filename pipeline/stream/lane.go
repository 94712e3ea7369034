package stream

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// The names of the consumers, or how they start.
const (
	mainLane     = "workers"
	poolPrefix   = "pool-"
	aheadPrefix  = "ahead-"
	replayPrefix = "replay-"
	mendPrefix   = "mend-"
)

const (
	// maxAckPending is shared by all of a lane's workers: room for a hundred.
	maxAckPending = 500_000
	aheadIdleLife = 20 * time.Second
	mendIdleLife  = 5 * time.Minute
)

// A Lane is a durable consumer of the input stream that workers share. Lanes
// may overlap: a message that comes by two changes nothing the second time.
type Lane struct {
	consumer jetstream.Consumer
	name     string
	// caps has the limits on a pull that the broker or an operator gave the consumer.
	caps *jetstream.ConsumerConfig
}

// Live opens the lane of every input or, given subjects, that of their pool.
func (c *Client) Live(ctx context.Context, subjects []string) (*Lane, error) {
	if len(subjects) == 0 {
		return c.lane(ctx, jetstream.ConsumerConfig{Durable: mainLane})
	}
	return c.sideLane(ctx, poolPrefix, subjects, 0)
}

// Ahead opens a short-lived lane for the subjects other than those that flood
// the stream. It returns nil when there are none.
func (c *Client) Ahead(ctx context.Context, within, flooding []string) (*Lane, error) {
	stream, err := c.open(ctx, Inputs)
	if err != nil {
		return nil, err
	}
	subjects, err := inputSubjects(ctx, stream)
	if err != nil {
		return nil, err
	}
	subjects = slices.DeleteFunc(subjects, func(subject string) bool {
		return slices.Contains(flooding, subject) || !Covers(within, subject) || strings.ContainsAny(subject, "*>")
	})
	if len(subjects) == 0 {
		return nil, nil
	}
	return c.sideLane(ctx, aheadPrefix, subjects, aheadIdleLife)
}

// sideLane opens a lane for some subjects, which starts where the main lane
// has finished with everything.
func (c *Client) sideLane(ctx context.Context, prefix string, subjects []string, idleLife time.Duration) (*Lane, error) {
	subjects = slices.Compact(slices.Sorted(slices.Values(subjects)))
	// The broker refuses filters that overlap.
	products := slices.DeleteFunc(slices.Clone(subjects), func(s string) bool { return !strings.HasSuffix(s, "*") })
	subjects = slices.DeleteFunc(subjects, func(s string) bool {
		return len(products) > 0 && !strings.HasSuffix(s, "*") && Covers(products, s)
	})
	hash := sha256.Sum256([]byte(strings.Join(subjects, " ")))
	config := jetstream.ConsumerConfig{
		Durable: fmt.Sprintf("%s%x", prefix, hash[:8]), FilterSubjects: subjects, InactiveThreshold: idleLife,
	}
	main, err := c.js.Consumer(ctx, Inputs, mainLane)
	switch {
	case err == nil:
		config.DeliverPolicy, config.OptStartSeq = jetstream.DeliverByStartSequencePolicy, main.CachedInfo().AckFloor.Stream+1
	case !errors.Is(err, jetstream.ErrConsumerNotFound) && !errors.Is(err, jetstream.ErrStreamNotFound):
		return nil, fmt.Errorf("open consumer %s: %w", mainLane, err)
	}
	return c.lane(ctx, config)
}

// Replay opens the lane of a replay: of one subject, or of all when it is
// empty, from a time on, or from the start when it is zero.
func (c *Client) Replay(ctx context.Context, id, subject string, since time.Time) (*Lane, error) {
	config := jetstream.ConsumerConfig{Durable: replayPrefix + id, FilterSubject: subject, InactiveThreshold: 7 * 24 * time.Hour}
	if !since.IsZero() {
		config.DeliverPolicy, config.OptStartTime = jetstream.DeliverByStartTimePolicy, &since
	}
	return c.lane(ctx, config)
}

// EndReplay removes the lane of a replay, if it is there.
func (c *Client) EndReplay(ctx context.Context, id string) error {
	return c.endLane(ctx, replayPrefix+id)
}

// Mend opens the lane that brings a database the messages that it lacks. A new
// one starts at the sequence first.
func (c *Client) Mend(ctx context.Context, database string, first uint64) (*Lane, error) {
	return c.lane(ctx, jetstream.ConsumerConfig{
		Durable: mendPrefix + database, InactiveThreshold: mendIdleLife,
		DeliverPolicy: jetstream.DeliverByStartSequencePolicy, OptStartSeq: first,
	})
}

// EndMend removes the lane that Mend opens, if it is there.
func (c *Client) EndMend(ctx context.Context, database string) error {
	return c.endLane(ctx, mendPrefix+database)
}

func (c *Client) endLane(ctx context.Context, name string) error {
	if err := c.js.DeleteConsumer(ctx, Inputs, name); err != nil && !errors.Is(err, jetstream.ErrConsumerNotFound) {
		return fmt.Errorf("remove consumer %s: %w", name, err)
	}
	return nil
}

func (c *Client) lane(ctx context.Context, config jetstream.ConsumerConfig) (*Lane, error) {
	stream, err := c.open(ctx, Inputs)
	if err != nil {
		return nil, err
	}
	consumer, err := stream.Consumer(ctx, config.Durable)
	if errors.Is(err, jetstream.ErrConsumerNotFound) {
		config.AckPolicy, config.AckWait = jetstream.AckExplicitPolicy, c.config.AckWait
		config.MaxDeliver, config.MaxAckPending = -1, maxAckPending
		consumer, err = stream.CreateConsumer(ctx, config)
		if limit, capped := ackPendingCap(err); capped {
			config.MaxAckPending = limit
			consumer, err = stream.CreateConsumer(ctx, config)
		}
		if errors.Is(err, jetstream.ErrConsumerExists) {
			consumer, err = stream.Consumer(ctx, config.Durable)
		}
	}
	if err != nil {
		return nil, fmt.Errorf("open consumer %s: %w", config.Durable, err)
	}
	return &Lane{consumer: consumer, name: config.Durable, caps: new(consumer.CachedInfo().Config)}, nil
}

// Progress is how far a lane has come.
type Progress struct {
	// Done is a sequence up to which every message is acknowledged.
	Done uint64
	// Remaining counts the messages not yet acknowledged.
	Remaining uint64
}

// Progress asks the broker how far the lane has come.
func (l *Lane) Progress(ctx context.Context) (Progress, error) {
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	info, err := l.consumer.Info(ctx)
	if err != nil {
		return Progress{}, fmt.Errorf("ask after the consumer: %w", err)
	}
	return Progress{Done: info.AckFloor.Stream, Remaining: info.NumPending + uint64(info.NumAckPending)}, nil
}

// Replayed counts the messages of a replay that workers have finished with.
func (c *Client) Replayed(ctx context.Context, id string) (uint64, error) {
	consumer, err := c.js.Consumer(ctx, Inputs, replayPrefix+id)
	if err != nil {
		return 0, fmt.Errorf("ask after consumer %s%s: %w", replayPrefix, id, err)
	}
	return consumer.CachedInfo().AckFloor.Consumer, nil
}
