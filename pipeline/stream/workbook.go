package stream

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/niclstream/niclstream/internal/retry"
	"github.com/niclstream/niclstream/worksheet"
)

const (
	workbookBucket  = "NICL_WORKBOOKS"
	workbookTimeout = time.Minute
)

var (
	// ErrNoWorkbook says that no workbook has been published yet.
	ErrNoWorkbook = errors.New("no workbook has been published; run `publisher workbook DIR`")
	// ErrRevisionRace says that someone else published a workbook first.
	ErrRevisionRace = errors.New("another workbook was published meanwhile; try again")
)

// A Revision is one publication of a workbook.
type Revision struct {
	Number int    `json:"revision"`
	Hash   string `json:"workbook"`
	// Published rises from each revision to the next, and unlike Number
	// also across the loss of the broker's data.
	Published time.Time `json:"published"`

	sequence uint64
}

// Newest returns the current revision, or ErrNoWorkbook. It asks the stream's
// leader, so it knows of every publication that has succeeded.
func (c *Client) Newest(ctx context.Context) (Revision, error) {
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	stream := c.revisions.Load()
	if stream == nil || c.Connected() != nil {
		opened, err := c.open(ctx, revisionStream)
		if err != nil {
			return Revision{}, err
		}
		stream = &opened
		c.revisions.Store(stream)
	}
	msg, err := (*stream).GetLastMsgForSubject(ctx, revisionSubject)
	if errors.Is(err, jetstream.ErrMsgNotFound) {
		return Revision{}, ErrNoWorkbook
	}
	if err != nil {
		c.revisions.Store(nil)
		return Revision{}, fmt.Errorf("find the newest workbook: %w", err)
	}
	return readRevision(msg)
}

func readRevision(msg *jetstream.RawStreamMsg) (Revision, error) {
	revision := Revision{sequence: msg.Sequence}
	if err := json.Unmarshal(msg.Data, &revision); err != nil {
		return Revision{}, fmt.Errorf("read message %d on %s: %w", msg.Sequence, revisionSubject, err)
	}
	return revision, nil
}

// storeOnceElected gives a cluster a moment to elect the leader of a bucket that was just created.
func (c *Client) storeOnceElected(ctx context.Context, workbook *worksheet.Workbook) error {
	const patience = 5 * time.Second
	began := time.Now()
	return retry.Until(ctx, retry.Steady(100*time.Millisecond), func() (bool, error) {
		err := c.storeArchive(ctx, workbook)
		if errors.Is(err, nats.ErrNoResponders) && time.Since(began) < patience {
			return false, nil
		}
		return true, err
	})
}

// PublishWorkbook makes a workbook the revision after previous: what Newest
// returned, the zero Revision for the first. It fails with ErrRevisionRace when
// that is no longer the newest, so a check against it still holds.
func (c *Client) PublishWorkbook(ctx context.Context, workbook *worksheet.Workbook, previous Revision) (Revision, error) {
	ctx, cancel := context.WithTimeout(ctx, workbookTimeout)
	defer cancel()
	if err := c.Ensure(ctx); err != nil {
		return Revision{}, err
	}
	if err := c.storeOnceElected(ctx, workbook); err != nil {
		return Revision{}, fmt.Errorf("store the workbook: %w", err)
	}
	next := Revision{Number: previous.Number + 1, Hash: workbook.Hash(), Published: time.Now().UTC().Truncate(time.Microsecond)}
	if !next.Published.After(previous.Published) {
		next.Published = previous.Published.Add(time.Microsecond)
	}
	body, err := json.Marshal(next)
	if err != nil {
		return Revision{}, err
	}
	ack, err := c.js.Publish(ctx, revisionSubject, body, jetstream.WithExpectLastSequencePerSubject(previous.sequence))
	if errors.Is(err, jetstream.ErrKeyExists) { // the library's name for a wrong last sequence
		return Revision{}, ErrRevisionRace
	}
	if err != nil {
		return Revision{}, fmt.Errorf("publish the revision: %w", err)
	}
	next.sequence = ack.Sequence
	return next, nil
}

func (c *Client) storeArchive(ctx context.Context, workbook *worksheet.Workbook) error {
	bucket, err := c.js.ObjectStore(ctx, workbookBucket)
	if errors.Is(err, jetstream.ErrBucketNotFound) {
		bucket, err = c.CreateObjectStore(ctx, jetstream.ObjectStoreConfig{
			Bucket: workbookBucket, Description: "Every published workbook, by hash", Replicas: c.replicas(),
		})
	}
	if err != nil {
		return err
	}
	// Storing it again would pull the old copy from under its readers.
	if _, err = bucket.GetInfo(ctx, workbook.Hash()); errors.Is(err, jetstream.ErrObjectNotFound) {
		_, err = bucket.PutBytes(ctx, workbook.Hash(), workbook.Archive())
	}
	return err
}

// Workbook fetches and compiles the published workbook with a hash.
func (c *Client) Workbook(ctx context.Context, hash string) (*worksheet.Workbook, error) {
	ctx, cancel := context.WithTimeout(ctx, workbookTimeout)
	defer cancel()
	bucket, err := c.js.ObjectStore(ctx, workbookBucket)
	if err != nil {
		return nil, fmt.Errorf("fetch workbook %s: %w", hash, err)
	}
	archive, err := bucket.GetBytes(ctx, hash)
	if err != nil {
		return nil, fmt.Errorf("fetch workbook %s: %w", hash, err)
	}
	workbook, err := worksheet.Unpack(archive)
	if err != nil {
		return nil, fmt.Errorf("compile workbook %s: %w", hash, err)
	}
	return workbook, nil
}

// A Follower keeps the newest workbook compiled. It is safe for concurrent use.
type Follower struct {
	client *Client

	mu       sync.Mutex
	workbook *worksheet.Workbook
	revision Revision
}

// Follow returns a Follower, which loads nothing until it is asked.
func (c *Client) Follow() *Follower { return &Follower{client: c} }

// Current returns a workbook no older than the call, or ErrNoWorkbook. It
// costs one request while the workbook is unchanged.
func (f *Follower) Current(ctx context.Context) (*worksheet.Workbook, Revision, error) {
	newest, err := f.client.Newest(ctx)
	if err != nil {
		return nil, Revision{}, err
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	if newest.Hash != f.revision.Hash {
		workbook, err := f.client.Workbook(ctx, newest.Hash)
		if err != nil {
			return nil, Revision{}, err
		}
		f.workbook = workbook
	}
	f.revision = newest
	return f.workbook, newest, nil
}

// Revisions returns every revision, oldest first.
func (c *Client) Revisions(ctx context.Context) ([]Revision, error) {
	stream, err := c.open(ctx, revisionStream)
	if err != nil {
		return nil, err
	}
	var revisions []Revision
	for sequence := uint64(1); ; sequence++ {
		msg, err := stream.GetMsg(ctx, sequence, jetstream.WithGetMsgSubject(revisionSubject))
		if errors.Is(err, jetstream.ErrMsgNotFound) {
			return revisions, nil
		}
		if err != nil {
			return nil, fmt.Errorf("list the workbook's revisions: %w", err)
		}
		revision, err := readRevision(msg)
		if err != nil {
			return nil, err
		}
		revisions, sequence = append(revisions, revision), msg.Sequence
	}
}
