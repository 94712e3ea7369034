package upload

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"maps"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/niclstream/niclstream/internal/invalid"
	"github.com/niclstream/niclstream/internal/source/file"
	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/worksheet"
)

// maxMappingBytes is the room for one lab's mappings, so that no lab can fill the registry.
const maxMappingBytes = 128 << 10

// labMappings is what the registry holds of how one lab's columns are read.
type labMappings struct {
	// Lab is for whoever reads the bucket: its keys are hashes.
	Lab    string        `json:"lab,omitempty"`
	Tables file.Mappings `json:"tables"`

	bucket   jetstream.KeyValue
	key      string
	revision uint64
}

func readMappings(ctx context.Context, client *stream.Client, lab string) (*labMappings, error) {
	bucket, err := client.Uploads(ctx)
	if err != nil {
		return nil, err
	}
	hash := sha256.Sum256([]byte(lab))
	m := &labMappings{Lab: lab, Tables: file.Mappings{}, bucket: bucket, key: fmt.Sprintf("columns.%x", hash[:20])}
	stored, err := bucket.Get(ctx, m.key)
	if errors.Is(err, jetstream.ErrKeyNotFound) {
		return m, nil
	}
	if err == nil {
		m.revision, err = stored.Revision(), json.Unmarshal(stored.Value(), m)
	}
	if err != nil {
		return nil, fmt.Errorf("look up the mapped columns: %w", err)
	}
	return m, nil
}

// Mappings returns the fields that a lab has chosen for its own headers.
func Mappings(ctx context.Context, client *stream.Client, lab string) (file.Mappings, error) {
	m, err := readMappings(ctx, client, lab)
	if err != nil {
		return nil, err
	}
	return m.Tables, nil
}

// Remember adds choices to a lab's mapping for a table. They hold for the files that it sends from now on.
func Remember(ctx context.Context, client *stream.Client, lab string, table *worksheet.Worksheet, choices file.Mapping) error {
	for {
		m, err := readMappings(ctx, client, lab)
		if err != nil {
			return err
		}
		if m.Tables[table.String()] == nil {
			m.Tables[table.String()] = file.Mapping{}
		}
		maps.Copy(m.Tables[table.String()], choices)
		value, err := json.Marshal(m)
		if err != nil {
			return err
		}
		if len(value) > maxMappingBytes {
			return invalid.Errorf("no more headers can be remembered for this lab, whose limit is %d KiB; rename the columns in the file", maxMappingBytes>>10)
		}
		// An update from revision 0 creates the entry.
		if _, err = m.bucket.Update(ctx, m.key, value, m.revision); err == nil {
			return nil
		} else if !isWrongRevision(err) {
			return fmt.Errorf("remember the mapped columns: %w", err)
		}
	}
}
