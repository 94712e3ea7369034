package preview

import (
	"context"
	"errors"

	"github.com/niclstream/niclstream/internal/source/file"
	"github.com/niclstream/niclstream/internal/spill"
	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/sink"
	"github.com/niclstream/niclstream/worksheet"
)

const rowsPerQuery = 5000

// A Survey is how a file's rows meet the records that are already there.
type Survey struct {
	// Shared counts the rows that the file's upload has stored, and Others the
	// upload's stored rows that the file lacks.
	Shared, Others int
	// Edits counts the rows that have the key of another upload's row.
	Edits int
	// Forbidden counts those of them that the sender may not touch, the first of
	// which is on ForbiddenLine.
	Forbidden, ForbiddenLine int

	db     *sink.DB
	opened *file.File
	table  *worksheet.Worksheet
	// positions has the position that each row has or will get, by its ID.
	positions *spill.Table
	// forbidden has the IDs of other senders' records, as far as they matter.
	forbidden *spill.Table
	ownOnly   bool
}

// Take surveys a file of flat rows. With ownOnly, the file may edit only the
// records of its own lab. The Survey must be closed.
func Take(ctx context.Context, client *stream.Client, db *sink.DB, opened *file.File, ownOnly bool) (_ *Survey, err error) {
	s := &Survey{db: db, opened: opened, table: opened.Worksheets[0], ownOnly: ownOnly}
	defer func() {
		if err != nil {
			s.Close()
		}
	}()
	var forbiddenErr error
	s.positions, err = spill.NewTable(opened.Inputs)
	s.forbidden, forbiddenErr = spill.NewTable(0)
	if err = errors.Join(err, forbiddenErr); err != nil {
		return nil, err
	}
	// The queue comes before Postgres, or a record could slip from one to the other unseen.
	if ownOnly && s.table.KeySignature() != "" {
		if err := s.noteQueued(ctx, client); err != nil {
			return nil, err
		}
	}
	extent, err := client.Extent(ctx)
	if err != nil {
		return nil, err
	}
	if err := s.noteStored(ctx, extent.Last); err != nil {
		return nil, err
	}
	return s, s.countOthers(ctx)
}

// Close removes the survey's temporary files.
func (s *Survey) Close() {
	for _, table := range []*spill.Table{s.positions, s.forbidden} {
		if table != nil {
			_ = table.Close() // it holds nothing that lasts
		}
	}
}

func (s *Survey) noteQueued(ctx context.Context, client *stream.Client) error {
	done, err := client.Done(ctx, s.table.Product(), s.table.Table())
	if err != nil {
		return err
	}
	queued := stream.Range{Product: s.table.Product(), Table: s.table.Table(), After: done, HeadersOnly: true}
	return client.Scan(ctx, queued, func(m *stream.Message) (err error) {
		if m.Kind == stream.Record && m.Input.Lab != s.opened.Lab {
			_, err = s.forbidden.Set(keyOf(m.Input.ID), 1)
		}
		return err
	})
}

// A placed row is one of the file's, with the position that it gets if it is new.
type placed struct {
	id       spill.Key
	source   sink.Key
	line     int
	position uint64
}

func (s *Survey) noteStored(ctx context.Context, lastSequence uint64) error {
	var rows []placed
	err := s.opened.Each(ctx, func(_ *worksheet.Worksheet, in worksheet.Input) error {
		lastSequence++
		rows = append(rows, placed{keyOf(in.ID), sink.SourceKey(s.table.Product(), s.table.Table(), in.ID), in.Line, lastSequence})
		if len(rows) < rowsPerQuery {
			return nil
		}
		defer func() { rows = rows[:0] }()
		return s.noteRows(ctx, rows)
	})
	if err != nil {
		return err
	}
	return s.noteRows(ctx, rows)
}

func (s *Survey) noteRows(ctx context.Context, rows []placed) error {
	sources := make([]sink.Key, len(rows))
	for i, row := range rows {
		sources[i] = row.source
	}
	holders, err := s.holders(ctx, sources)
	if err != nil {
		return err
	}
	for _, row := range rows {
		holder, stored := holders[row.source]
		if stored {
			row.position = holder.Position
		}
		if _, err := s.positions.Set(row.id, row.position); err != nil {
			return err
		}
		if err := s.count(row, holder, stored && !holder.Deleted); err != nil {
			return err
		}
	}
	return nil
}

func (s *Survey) count(row placed, holder sink.Holder, live bool) error {
	switch {
	case live && s.isOfUpload(holder):
		s.Shared++
	case live:
		s.Edits++
	}
	if live && s.ownOnly && holder.Lab != s.opened.Lab {
		if _, err := s.forbidden.Set(row.id, 1); err != nil {
			return err
		}
	}
	forbidden, err := get(s.forbidden, row.id)
	if forbidden != 0 {
		if s.Forbidden++; s.Forbidden == 1 {
			s.ForbiddenLine = row.line
		}
	}
	return err
}

func (s *Survey) countOthers(ctx context.Context) error {
	filter := sink.Filter{Product: s.table.Product(), Table: s.table.Table(), Lab: &s.opened.Lab, Upload: s.opened.Upload}
	counts, err := s.db.UploadCounts(ctx, filter)
	for _, count := range counts {
		if count.Status != worksheet.Deleted {
			s.Others += int(count.Records)
		}
	}
	s.Others = max(s.Others-s.Shared, 0)
	return err
}

func (s *Survey) holders(ctx context.Context, sources []sink.Key) (map[sink.Key]sink.Holder, error) {
	if len(sources) == 0 {
		return nil, nil
	}
	list, err := s.db.Holders(ctx, sources)
	holders := make(map[sink.Key]sink.Holder, len(list))
	for _, holder := range list {
		holders[holder.Source] = holder
	}
	return holders, err
}

func (s *Survey) isOfUpload(holder sink.Holder) bool {
	return holder.Lab == s.opened.Lab && holder.Upload == s.opened.Upload
}

func keyOf(id string) spill.Key { return spill.KeyOf([]byte(id)) }

func get(table *spill.Table, key spill.Key) (uint64, error) {
	return table.Update(key, func(n uint64) uint64 { return n })
}
