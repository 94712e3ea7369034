package preview

import (
	"context"

	"github.com/niclstream/niclstream/internal/judge"
	"github.com/niclstream/niclstream/internal/record"
	"github.com/niclstream/niclstream/internal/source/file"
	"github.com/niclstream/niclstream/internal/source/upload"
	"github.com/niclstream/niclstream/internal/spill"
	"github.com/niclstream/niclstream/internal/streamindex"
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
	// Takings are the samples that the file would take from the rows of others.
	Takings []judge.Taking
	// Draft, if set, is a correction that counts as sent with the file.
	Draft *record.Amendment
	// Typed, if set, gives what Judge visits in place of a row's cells.
	Typed func(*file.Row) []string

	client *stream.Client
	db     *sink.DB
	file   *file.File
	table  *worksheet.Worksheet
	// forbidden has the IDs of other senders' records, as far as they matter.
	forbidden *spill.Table
	ownOnly   bool
}

// Take surveys a file of flat rows. With ownOnly, the file may edit only the
// records of its own lab. The Survey must be closed.
func Take(ctx context.Context, client *stream.Client, db *sink.DB, f *file.File, ownOnly bool) (_ *Survey, err error) {
	s := &Survey{client: client, db: db, file: f, table: f.Worksheets[0], ownOnly: ownOnly}
	if s.forbidden, err = spill.NewTable(0); err != nil {
		return nil, err
	}
	defer func() {
		if err != nil {
			s.Close()
		}
	}()
	// The queue comes before Postgres, or a record could slip from one to the other unseen.
	if ownOnly && s.table.KeySignature() != "" {
		if err := s.noteQueued(ctx); err != nil {
			return nil, err
		}
	}
	if err := s.noteStored(ctx); err != nil {
		return nil, err
	}
	return s, s.countOthers(ctx)
}

// Close removes the survey's temporary file.
func (s *Survey) Close() { _ = s.forbidden.Close() } // It holds nothing that lasts.

func (s *Survey) noteQueued(ctx context.Context) error {
	done, err := s.client.Done(ctx, s.table.Product(), s.table.Table())
	if err != nil {
		return err
	}
	queued := streamindex.NewReader(ctx, s.client, s.table.Product(), s.table.Table(), done)
	return upload.ScanIDs(ctx, queued, s.file, func(m *stream.Message) (err error) {
		if m.Kind == stream.Record && m.Input.Lab != s.file.Lab {
			_, err = s.forbidden.Set(keyOf(m.Input.ID), 1)
		}
		return err
	})
}

// A namedRow is one of the file's, with its names in the survey and in Postgres.
type namedRow struct {
	id   spill.Key
	key  record.Key
	line int
}

func (s *Survey) noteStored(ctx context.Context) error {
	var rows []namedRow
	err := s.file.Each(ctx, func(_ *worksheet.Worksheet, in worksheet.Input) error {
		rows = append(rows, namedRow{keyOf(in.ID), record.KeyOf(s.table.Product(), s.table.Table(), in.ID), in.Line})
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

func (s *Survey) noteRows(ctx context.Context, rows []namedRow) error {
	keys := make([]sink.Key, len(rows))
	for i, row := range rows {
		keys[i] = row.key
	}
	holders, err := s.holders(ctx, keys)
	if err != nil {
		return err
	}
	for _, row := range rows {
		holder, stored := holders[row.key]
		if err := s.count(row, holder, stored && !holder.Deleted); err != nil {
			return err
		}
	}
	return nil
}

func (s *Survey) count(row namedRow, holder sink.Holder, live bool) error {
	switch {
	case live && s.isOfUpload(holder):
		s.Shared++
	case live:
		s.Edits++
	}
	if live && s.ownOnly && holder.Lab != s.file.Lab {
		if _, err := s.forbidden.Set(row.id, 1); err != nil {
			return err
		}
	}
	forbidden, err := s.forbidden.Get(row.id)
	if forbidden != 0 {
		if s.Forbidden++; s.Forbidden == 1 {
			s.ForbiddenLine = row.line
		}
	}
	return err
}

func (s *Survey) countOthers(ctx context.Context) error {
	filter := sink.Filter{Product: s.table.Product(), Table: s.table.Table(), Lab: &s.file.Lab, Upload: s.file.Upload}
	counts, err := s.db.UploadCounts(ctx, filter)
	for _, count := range counts {
		if count.Status != worksheet.Deleted {
			s.Others += int(count.Records)
		}
	}
	s.Others = max(s.Others-s.Shared, 0)
	return err
}

func (s *Survey) holders(ctx context.Context, keys []sink.Key) (map[sink.Key]sink.Holder, error) {
	if len(keys) == 0 {
		return nil, nil
	}
	list, err := s.db.Holders(ctx, keys)
	holders := make(map[sink.Key]sink.Holder, len(list))
	for _, holder := range list {
		holders[holder.Source] = holder
	}
	return holders, err
}

func (s *Survey) isOfUpload(holder sink.Holder) bool {
	return holder.Lab == s.file.Lab && holder.Upload == s.file.Upload
}

func keyOf(id string) spill.Key { return spill.KeyOf([]byte(id)) }
