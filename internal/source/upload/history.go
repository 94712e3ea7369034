package upload

import (
	"context"
	"errors"

	"github.com/niclstream/niclstream/internal/record"
	"github.com/niclstream/niclstream/internal/spill"
	"github.com/niclstream/niclstream/internal/streamindex"
	"github.com/niclstream/niclstream/pipeline/stream"
)

// A history is what an upload will hold once workers have caught up. It comes
// from the stream, since Postgres does not know the rows that are queued.
type history struct {
	standings *record.Standings
	// sequences has the winning message of each row that is the upload's, and 0
	// for one that was deleted, or taken over by another upload with its key.
	sequences *spill.Table
	replaced  uint64 // rows last sent at or before this sequence are gone
	rows      int
}

func readHistory(ctx context.Context, client *stream.Client, u Upload) (*history, error) {
	sequences, err := spill.NewTable(0)
	if err != nil {
		return nil, err
	}
	standings, err := record.NewStandings(0)
	if err != nil {
		return nil, errors.Join(err, sequences.Close())
	}
	defer standings.Close()
	h := &history{standings: standings, sequences: sequences}
	err = h.read(ctx, readerOf(ctx, client, u.Table, 0), u)
	if err == nil {
		h.rows, err = sequences.CountAbove(h.replaced)
	}
	if err != nil {
		return nil, errors.Join(err, sequences.Close())
	}
	return h, nil
}

// read notes the upload's messages, and then all others with their IDs, which may have deleted or taken over its rows.
func (h *history) read(ctx context.Context, reader *streamindex.Reader, u Upload) error {
	var ids streamindex.Query
	err := reader.Scan(ctx, streamindex.For(streamindex.Upload(u.Lab, u.Name)), func(m *stream.Message) error {
		if u.has(m) && m.Input.ID != "" {
			ids.Add(streamindex.Record(m.Input.ID))
		}
		return h.note(u, m)
	})
	if err != nil {
		return err
	}
	return reader.Scan(ctx, &ids, func(m *stream.Message) error { return h.note(u, m) })
}

// note takes in a message. The order of the messages makes no difference.
func (h *history) note(u Upload, m *stream.Message) error {
	in, ours := &m.Input, u.has(m)
	switch {
	case m.Kind == stream.Replace && ours:
		h.replaced = max(h.replaced, m.Through)
		return nil
	case m.Kind == stream.Replace || in.ID == "":
		return nil
	}
	name := spill.KeyOf([]byte(in.ID))
	standing, err := h.standings.Add(name, new(record.FromMessage(m.Kind, in, nil)))
	switch wins := standing.Sequence == in.Position; {
	case err != nil:
	case record.IsDeleted(&standing, 0) || wins && !ours:
		_, err = h.sequences.Set(name, 0)
	case wins:
		_, err = h.sequences.Set(name, in.Position)
	}
	return err
}

// take reports whether the upload holds a row, and forgets the row.
func (h *history) take(id string) (bool, error) {
	sequence, err := h.sequences.Set(spill.KeyOf([]byte(id)), 0)
	return sequence > h.replaced, err
}

func (h *history) close() { _ = h.sequences.Close() } // it holds nothing that lasts
