package stream

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// The names of the streams that hold inputs and outcomes.
const (
	Inputs   = "NICL_IN"
	Outcomes = "NICL_OUT"
)

const (
	revisionStream  = "NICL_REVISIONS"
	revisionSubject = "nicl.workbook"
	uploadBucket    = "NICL_UPLOADS"
	cursorBucket    = "NICL_CURSORS"
	requestTimeout  = 5 * time.Second
	publishTimeout  = 10 * time.Second
	clusterReplicas = 3
)

// Config holds the settings of the streams and consumers that a Client creates.
// Streams that exist are left as their operator set them.
type Config struct {
	// Replicas is by default 3 in a cluster and 1 on a single server.
	Replicas int
	// AckWait is how long a dead worker's messages wait for another: 15 s by default.
	AckWait time.Duration
	// Domain is the JetStream domain, if it is not that of the server connected to.
	Domain string
	// MaxBytes is the room that the streams share, each as its max_bytes. By default
	// they have no limit, unless the account requires one.
	MaxBytes int64
}

// A Client reads and writes niclstream's streams. It is safe for concurrent use.
type Client struct {
	conn   *nats.Conn
	js     jetstream.JetStream
	config Config

	allowsAtomic sync.Map // the names of the streams known to take atomic batches
	revisions    atomic.Pointer[jetstream.Stream]
	sighted      atomic.Pointer[sighting]
	// unlimited is when the input stream was last seen to discard nothing for room.
	unlimited atomic.Pointer[time.Time]
	denials   denials
	ways      ways
}

// Connect dials NATS with a connection that reconnects for ever. It fails when
// no server answers, unless the options include nats.RetryOnFailedConnect.
func Connect(url string, config Config, options ...nats.Option) (*Client, error) {
	conn, err := nats.Connect(url, append([]nats.Option{
		nats.MaxReconnects(-1),
		nats.ReconnectWait(250 * time.Millisecond),
		nats.IgnoreAuthErrorAbort(),
		nats.PingInterval(5 * time.Second),
		// A publish made while disconnected fails, and its caller retries:
		// a buffer would deliver it late, behind a newer edit.
		nats.ReconnectBufSize(-1),
	}, options...)...)
	if err != nil {
		return nil, fmt.Errorf("connect to NATS: %w", err)
	}
	c := &Client{conn: conn, config: config}
	c.config.AckWait = cmp.Or(config.AckWait, 15*time.Second)
	c.watchDenials()
	c.js, err = jetstream.NewWithAPIPrefix(conn, c.apiPrefix(),
		jetstream.WithDefaultTimeout(requestTimeout),
		jetstream.WithPublishAsyncTimeout(publishTimeout),
		jetstream.WithPublishAsyncMaxPending(16*maxBatchMessages))
	if err != nil {
		conn.Close()
		return nil, fmt.Errorf("connect to JetStream: %w", err)
	}
	return c, nil
}

// Close sends what is buffered, such as acknowledgements, and disconnects.
func (c *Client) Close() {
	if c.conn.IsConnected() {
		_ = c.conn.FlushTimeout(time.Second) // what is not acknowledged is delivered again
	}
	c.conn.Close()
}

// JetStream is the client's connection, for reading the public subjects.
func (c *Client) JetStream() jetstream.JetStream { return c.js }

// AckWait is how long a delivery may go without a sign of life.
func (c *Client) AckWait() time.Duration { return c.config.AckWait }

// Connected returns why the client has no connection that it can use, or nil.
func (c *Client) Connected() error {
	if c.conn.IsConnected() {
		return checkVersion(c.conn.ConnectedServerVersion())
	}
	if cause := c.conn.LastError(); cause != nil {
		return fmt.Errorf("not connected to NATS: %w", cause)
	}
	return errors.New("not connected to NATS")
}

// Ping returns nil when the input stream answers.
func (c *Client) Ping(ctx context.Context) error {
	_, err := c.open(ctx, Inputs)
	return errors.Join(err, c.Denied())
}

// Ensure creates the streams that are missing. The methods that need a stream
// call it themselves.
func (c *Client) Ensure(ctx context.Context) error {
	for _, config := range []jetstream.StreamConfig{
		{
			Name: Inputs, Subjects: []string{inputPrefix + ">"}, AllowAtomicPublish: true,
			Description: "Every record as it was sent",
			// Sequences decide which edit is later. Starting at the clock keeps
			// them rising when the stream is deleted and made again.
			FirstSeq: uint64(time.Now().UnixMicro()),
		},
		{
			Name: Outcomes, Subjects: []string{outcomePrefix + ">"}, AllowAtomicPublish: true,
			Description: "Each change of a record's outcome",
		},
		{Name: revisionStream, Subjects: []string{revisionSubject}, Description: "The workbook's revisions"},
	} {
		if err := c.ensure(ctx, config); err != nil {
			return fmt.Errorf("set up stream %s: %w", config.Name, c.explain(err))
		}
	}
	return nil
}

func (c *Client) ensure(ctx context.Context, config jetstream.StreamConfig) error {
	_, err := c.js.Stream(ctx, config.Name)
	if !errors.Is(err, jetstream.ErrStreamNotFound) {
		return err
	}
	config.Replicas = c.replicas()
	// If the stream is ever given a limit, it must refuse a message rather than drop one.
	config.Discard = jetstream.DiscardNew
	if config.MaxBytes, err = c.maxBytes(ctx, config.Name); err != nil {
		return err
	}
	if _, err = c.js.CreateStream(ctx, config); errors.Is(err, jetstream.ErrStreamNameAlreadyInUse) {
		return nil
	}
	return err
}

func (c *Client) replicas() int {
	switch {
	case c.config.Replicas > 0:
		return c.config.Replicas
	case c.conn.ConnectedClusterName() != "":
		return clusterReplicas
	}
	return 1
}

// open returns a stream with fresh information, creating it if need be.
func (c *Client) open(ctx context.Context, name string) (jetstream.Stream, error) {
	find := func() (jetstream.Stream, error) {
		ctx, cancel := context.WithTimeout(ctx, requestTimeout)
		defer cancel()
		return c.js.Stream(ctx, name)
	}
	if err := c.Connected(); err != nil {
		return nil, err
	}
	stream, err := find()
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		if err := c.Ensure(ctx); err != nil {
			return nil, err
		}
		stream, err = find()
	}
	if err != nil {
		return nil, fmt.Errorf("open stream %s: %w", name, c.explain(err))
	}
	return stream, nil
}

// Uploads opens the bucket that records what each upload holds.
func (c *Client) Uploads(ctx context.Context) (jetstream.KeyValue, error) {
	return c.bucket(ctx, uploadBucket, "What each upload holds")
}

// Cursors opens the bucket that records how far each back-fill has come.
func (c *Client) Cursors(ctx context.Context) (jetstream.KeyValue, error) {
	return c.bucket(ctx, cursorBucket, "How far each back-fill has come")
}

func (c *Client) bucket(ctx context.Context, name, description string) (jetstream.KeyValue, error) {
	bucket, err := c.js.KeyValue(ctx, name)
	if errors.Is(err, jetstream.ErrBucketNotFound) {
		config := jetstream.KeyValueConfig{Bucket: name, Description: description, Replicas: c.replicas()}
		if config.MaxBytes, err = c.maxBytes(ctx, name); err == nil {
			bucket, err = c.js.CreateKeyValue(ctx, config)
		}
	}
	if err != nil {
		return nil, fmt.Errorf("open bucket %s: %w", name, c.explain(err))
	}
	return bucket, nil
}

// CreateObjectStore creates a store of files, with its share of the account's room.
func (c *Client) CreateObjectStore(ctx context.Context, config jetstream.ObjectStoreConfig) (store jetstream.ObjectStore, err error) {
	if config.MaxBytes, err = c.maxBytes(ctx, config.Bucket); err == nil {
		store, err = c.js.CreateObjectStore(ctx, config)
	}
	return store, c.explain(err)
}
