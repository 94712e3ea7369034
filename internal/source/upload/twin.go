package upload

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/nats-io/nats.go/jetstream"
)

// findTwin returns another upload of the table that holds the same content, as
// when a file is renamed or sent without its lab. If there is none, it notes this
// upload as the holder, for later sends to find.
func (r *register) findTwin(ctx context.Context, digest string) (*Upload, error) {
	table := r.upload.Table
	hash := sha256.Sum256(fmt.Appendf(nil, "%q %q %q", table.Product(), table.Table(), digest))
	key := fmt.Sprintf("content.%x", hash[:20])
	stored, err := r.bucket.Get(ctx, key)
	switch {
	case errors.Is(err, jetstream.ErrKeyNotFound):
	case err != nil:
		return nil, err
	case string(stored.Value()) == r.key:
		return nil, nil
	default:
		other, err := r.bucket.Get(ctx, string(stored.Value()))
		if err != nil && !errors.Is(err, jetstream.ErrKeyNotFound) {
			return nil, err
		}
		// The other upload may have been replaced or deleted since.
		var e entry
		if err == nil && json.Unmarshal(other.Value(), &e) == nil && e.has(digest) {
			return &Upload{table, e.Lab, e.Name}, nil
		}
	}
	_, err = r.bucket.PutString(ctx, key, r.key)
	return nil, err
}
