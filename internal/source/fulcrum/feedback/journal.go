package feedback

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/worksheet"
)

// An intent is a write that is about to be made, with all that its echo needs.
type intent struct {
	ID      string `json:"id"`
	Version int64  `json:"version"`
	Text    Text   `json:"text"`
	// Content is the hash of all else in the record.
	Content [sha256.Size]byte `json:"content"`
	Sources []source          `json:"sources"`
	Began   time.Time         `json:"began"`
}

// A source is the message that a table judged.
type source struct {
	Product  string    `json:"product"`
	Table    string    `json:"table"`
	Sequence uint64    `json:"sequence"`
	Received time.Time `json:"received"`
}

func newIntent(t task, content [sha256.Size]byte) *intent {
	i := &intent{ID: t.id, Version: t.version, Text: t.text, Content: content, Began: time.Now()}
	for _, p := range t.parts {
		o, merged := &p.stored.Outcome, &p.stored.Source
		i.Sources = append(i.Sources, source{o.Product, o.Table, merged.Sequence, merged.Input.Received})
	}
	return i
}

// A journal holds a form's one unfinished write. It changes only if nobody has
// changed it since it was read, so two writers never write at once.
type journal struct {
	client   *stream.Client
	key      string
	bucket   jetstream.KeyValue
	revision uint64
}

func newJournal(client *stream.Client, formID string) *journal {
	return &journal{client: client, key: "feedback." + worksheet.Token(formID)}
}

// errOtherWriter says that the journal has changed since it was read.
var errOtherWriter = errors.New("another process is writing this form's feedback; run one for each form")

// get returns the unfinished write, or nil.
func (j *journal) get(ctx context.Context) (unfinished *intent, err error) {
	if j.bucket == nil {
		if j.bucket, err = j.client.Cursors(ctx); err != nil {
			return nil, err
		}
	}
	entry, err := j.bucket.Get(ctx, j.key)
	if errors.Is(err, jetstream.ErrKeyNotFound) {
		j.revision = 0
		return nil, nil
	}
	if err == nil {
		j.revision, err = entry.Revision(), json.Unmarshal(entry.Value(), &unfinished)
	}
	if err != nil {
		j.bucket = nil // so that one that was deleted is made again
		return nil, fmt.Errorf("read the cursor %s: %w", j.key, err)
	}
	return unfinished, nil
}

// put notes a write, or with nil that it is finished.
func (j *journal) put(ctx context.Context, unfinished *intent) error {
	value, err := json.Marshal(unfinished)
	switch {
	case err != nil:
	case j.revision == 0:
		j.revision, err = j.bucket.Create(ctx, j.key, value)
	default:
		j.revision, err = j.bucket.Update(ctx, j.key, value, j.revision)
	}
	if errors.Is(err, jetstream.ErrKeyExists) { // the library's name for a wrong revision
		return errOtherWriter
	}
	if err != nil {
		return fmt.Errorf("note the write: %w", err)
	}
	return nil
}
