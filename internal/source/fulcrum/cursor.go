package fulcrum

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/niclstream/niclstream/internal/option"
	"github.com/niclstream/niclstream/worksheet"
	fulcrumjson "github.com/niclstream/niclstream/worksheet/fulcrum"
)

const (
	// overlap is how far before its cursor a sync starts, since Fulcrum may
	// show a record a while after the time that it stamped on it.
	overlap = 10 * time.Minute
	// maxRecent keeps a cursor well inside any broker's max_payload.
	maxRecent = 5000
)

// A cursor says how far the back-fill of one form has come. It is saved only
// after JetStream has all that it covers.
type cursor struct {
	// Every record last updated before Through is on the stream, or in Refused.
	Through time.Time `json:"through"`
	// Tables are those that the records went to.
	Tables []string `json:"tables"`
	// Recent holds what was sent within the overlap, so that an idle form adds nothing to the stream.
	Recent map[string]edition `json:"recent,omitempty"`
	// Refused are the IDs of the records that were too large, to be tried again.
	Refused []string `json:"refused,omitempty"`
	// Every deletion that the history has before History is on the stream.
	History time.Time `json:"history,omitzero"`
	// Deleted is to deletions what Recent is to edits.
	Deleted map[string]edition `json:"deleted,omitempty"`
}

type edition struct {
	Version int64 `json:"version"`
	Updated int64 `json:"updated"`
}

func editionOf(record fulcrumjson.Record) edition {
	return edition{record.Version, record.UpdatedAt.Unix()}
}

func cursorKey(formID string) string { return "fulcrum." + worksheet.Token(formID) }

func loadCursor(ctx context.Context, bucket jetstream.KeyValue, formID string) (cursor, error) {
	var c cursor
	entry, err := bucket.Get(ctx, cursorKey(formID))
	if errors.Is(err, jetstream.ErrKeyNotFound) {
		return c, nil
	}
	if err != nil {
		return c, fmt.Errorf("read the cursor: %w", err)
	}
	if err := json.Unmarshal(entry.Value(), &c); err != nil {
		return c, option.Errorf("read the cursor: %w; %v starts again", err, option.Full)
	}
	return c, nil
}

// advance moves the cursor, never back, and forgets what has left the overlap.
func (c *cursor) advance(through time.Time) {
	if through.After(c.Through) {
		c.Through = through.UTC()
	}
	oldest := c.Through.Add(-overlap).Unix() - 1
	maps.DeleteFunc(c.Recent, func(_ string, e edition) bool { return e.Updated < oldest })
}

// advanceHistory notes that the deletions found in the history up to a time are on the stream.
func (c *cursor) advanceHistory(through time.Time, found deletions) {
	if through.After(c.History) {
		c.History = through.UTC()
	}
	c.Deleted = map[string]edition{}
	for id, deletion := range found {
		if !deletion.UpdatedAt.Before(c.History.Add(-overlap)) && len(c.Deleted) < maxRecent {
			c.Deleted[id] = editionOf(deletion)
		}
	}
}

// save stores the cursor. It needs no lock: if two syncs run at once, each
// cursor covers only what was sent, so either may win.
func (c cursor) save(ctx context.Context, bucket jetstream.KeyValue, formID string) error {
	if len(c.Recent) > maxRecent {
		c.Recent = nil // they are sent again, which changes nothing
	}
	value, err := json.Marshal(c)
	if err == nil {
		_, err = bucket.Put(ctx, cursorKey(formID), value)
	}
	if err != nil {
		return fmt.Errorf("save the cursor: %w", err)
	}
	return nil
}
