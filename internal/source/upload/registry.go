package upload

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/niclstream/niclstream/pipeline/stream"
)

// An entry is what the registry holds of one upload.
type entry struct {
	// These four are for whoever reads the bucket: its keys are hashes.
	Product string `json:"product"`
	Table   string `json:"table"`
	Lab     string `json:"lab,omitempty"`
	Name    string `json:"upload"`

	// Contents has a digest for each file that the upload is made of.
	Contents []string `json:"contents"`
	// Replacing is set until the marker that removes earlier contents is stored.
	Replacing bool `json:"replacing,omitempty"`
	// Holder identifies the sender that has the lease.
	Holder string `json:"holder,omitempty"`

	revision uint64
}

func (e *entry) has(digest string) bool { return slices.Contains(e.Contents, digest) }

// admit adds a file to the entry, and reports false if the mode forbids that.
func (e *entry) admit(digest string, mode Mode) bool {
	switch {
	case mode == Replace:
		e.Contents, e.Replacing = []string{digest}, true
	case e.has(digest):
	case e.Replacing, mode == Refuse && len(e.Contents) > 0:
		return false
	default:
		e.Contents = append(e.Contents, digest)
	}
	return true
}

// A register reads and writes one upload's entry.
type register struct {
	bucket jetstream.KeyValue
	upload Upload
	key    string
}

func openRegister(ctx context.Context, client *stream.Client, u Upload) (*register, error) {
	bucket, err := client.Uploads(ctx)
	if err != nil {
		return nil, err
	}
	hash := sha256.Sum256(fmt.Appendf(nil, "%q %q %q %q", u.Table.Product(), u.Table.Table(), u.Lab, u.Name))
	return &register{bucket, u, fmt.Sprintf("%x", hash[:20])}, nil
}

func (r *register) read(ctx context.Context) (entry, error) {
	u := r.upload
	e := entry{Product: u.Table.Product(), Table: u.Table.Table(), Lab: u.Lab, Name: u.Name}
	stored, err := r.bucket.Get(ctx, r.key)
	if errors.Is(err, jetstream.ErrKeyNotFound) {
		return e, nil
	}
	if err == nil {
		e.revision, err = stored.Revision(), json.Unmarshal(stored.Value(), &e)
	}
	if err != nil {
		return e, fmt.Errorf("look up %s: %w", u, err)
	}
	return e, nil
}

// errOvertaken says that the entry has changed since it was read.
var errOvertaken = errors.New("the entry has changed")

// write stores an entry over the revision that it was read at.
func (r *register) write(ctx context.Context, e *entry) error {
	value, err := json.Marshal(e)
	if err != nil {
		return err
	}
	var revision uint64
	if e.revision == 0 {
		revision, err = r.bucket.Create(ctx, r.key, value)
	} else {
		revision, err = r.bucket.Update(ctx, r.key, value, e.revision)
	}
	switch {
	case err == nil:
		e.revision = revision
		return nil
	case isWrongRevision(err):
		return errOvertaken
	}
	return fmt.Errorf("register %s: %w", r.upload, err)
}

func isWrongRevision(err error) bool {
	// A replicated bucket answers so while a rival's write is still in flight.
	const wrongLastSequenceInFlight jetstream.ErrorCode = 10164
	api, ok := errors.AsType[*jetstream.APIError](err)
	return errors.Is(err, jetstream.ErrKeyExists) || ok && api.ErrorCode == wrongLastSequenceInFlight
}
