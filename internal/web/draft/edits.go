package draft

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/niclstream/niclstream/internal/invalid"
)

// An Edit is a new cell for one field on one line of a draft. The file itself is never changed.
type Edit struct {
	Line  int    `json:"line"`
	Field string `json:"field"`
	// From is the file's cell. The edit counts only while the file, as it is read, has that cell there.
	From string `json:"from"`
	To   string `json:"to"`
}

// MaxEdits is the most that a draft may have.
const MaxEdits = 20_000

const maxEditsBytes = 8 << 20

// editsOf names a draft's edits. They stand on no shelf, and so take no draft's place.
func editsOf(draftName string) string { return "edits/" + draftName }

// Edits returns those of a draft that exists.
func (s *Shelf) Edits(ctx context.Context, id string) (edits []Edit, err error) {
	stored, err := s.bucket.GetBytes(ctx, editsOf(s.prefix+id))
	if errors.Is(err, jetstream.ErrObjectNotFound) {
		return nil, nil
	}
	if err == nil {
		err = json.Unmarshal(stored, &edits)
	}
	if err != nil {
		return nil, fmt.Errorf("fetch a draft's edits: %w", err)
	}
	return edits, nil
}

// PutEdits replaces those of a draft that exists.
func (s *Shelf) PutEdits(ctx context.Context, id string, edits []Edit) error {
	encoded, err := json.Marshal(edits)
	if err != nil {
		return err
	}
	if len(edits) > MaxEdits || len(encoded) > maxEditsBytes {
		return invalid.Errorf("a file can have at most %d corrections, of %d MiB in all, before it is sent; download it corrected, and check that", MaxEdits, maxEditsBytes>>20)
	}
	if _, err := s.bucket.PutBytes(ctx, editsOf(s.prefix+id), encoded); err != nil {
		return fmt.Errorf("store a draft's edits: %w", err)
	}
	return nil
}
