package fulcrum

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"strings"
	"time"

	"github.com/niclstream/niclstream/internal/invalid"
	"github.com/niclstream/niclstream/internal/source/fulcrum/fulcrumapi"
	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/worksheet"
	fulcrumjson "github.com/niclstream/niclstream/worksheet/fulcrum"
)

// A Syncer back-fills tables from Fulcrum's API.
type Syncer struct {
	API      *fulcrumapi.Client
	Stream   *stream.Client
	Log      *slog.Logger
	PageSize int
	// Full starts from the first record, whatever the cursor says.
	Full bool
	// AllowDeletes is how many records of a form may be deleted even if that is a large share.
	AllowDeletes int
}

// A Result tells what a sync of one form did, even one that failed.
type Result struct {
	Sent     int       // records, each to every table
	Deleted  int       // records that Fulcrum had deleted
	Through  time.Time // where the next sync resumes; zero for the beginning
	Refused  []error   // one for each record that the stream would not take
	Withheld error     // why a large deletion was not made, if one was not
}

// SyncAll syncs forms of the published workbook, or all of them if none is named,
// and tells of each. One that fails does not stop the others. If the only fault
// is that records were refused or deletions withheld, the error is [invalid.Err].
func (s *Syncer) SyncAll(ctx context.Context, formIDs []string, tell func(formID string, result Result)) error {
	workbook, _, err := s.Stream.Follow().Current(ctx)
	if err != nil {
		return err
	}
	if formIDs, err = chooseForms(workbook, formIDs); err != nil {
		return err
	}
	var failed, refused []error
	for _, id := range formIDs {
		result, err := s.Sync(ctx, workbook, id)
		tell(id, result)
		if ctx.Err() != nil {
			return errors.New("interrupted; the next sync resumes from here")
		}
		refused = append(refused, result.Refused...)
		if result.Withheld != nil {
			refused = append(refused, fmt.Errorf("form %s: %w", id, result.Withheld))
		}
		if err != nil {
			failed = append(failed, fmt.Errorf("form %s: %w", id, err))
		}
	}
	if failed != nil {
		return errors.Join(append(failed, refused...)...)
	}
	return invalid.Mark(errors.Join(refused...))
}

func chooseForms(workbook *worksheet.Workbook, named []string) ([]string, error) {
	all := FormIDs(workbook)
	if len(all) == 0 {
		return nil, errors.New("no table of the published workbook has a fulcrumForm")
	}
	for _, id := range named {
		if !slices.Contains(all, id) {
			return nil, fmt.Errorf("form %q feeds no table of the published workbook; these do: %s", id, strings.Join(all, ", "))
		}
	}
	if len(named) > 0 {
		return named, nil
	}
	return all, nil
}

// Sync sends the records of a form that changed since its last sync, and then its deletions.
func (s *Syncer) Sync(ctx context.Context, workbook *worksheet.Workbook, formID string) (Result, error) {
	run := formSync{Syncer: s, tables: Tables(workbook, formID)}
	bucket, err := s.Stream.Cursors(ctx)
	if err == nil && !s.Full {
		run.cursor, err = loadCursor(ctx, bucket, formID)
	}
	if err != nil {
		return Result{}, err
	}
	run.start()
	if err := run.retryRefused(ctx); err != nil {
		return run.result, err
	}
	err = s.API.Walk(ctx, formID, run.cursor.Through.Add(-overlap), s.PageSize, func(records []fulcrumjson.Record, through time.Time) error {
		if len(records) > 0 {
			return run.send(ctx, records)
		}
		if through.Unix() > 0 {
			run.cursor.advance(through)
		}
		if err := run.cursor.save(ctx, bucket, formID); err != nil {
			return err
		}
		run.result.Through = run.cursor.Through
		s.Log.Info("syncing", "form", formID, "sent", run.result.Sent, "through", run.result.Through)
		return nil
	})
	if err == nil {
		err = run.syncDeletions(ctx, formID)
	}
	switch {
	case errors.Is(err, errWithheld):
		return run.result, nil
	case err != nil:
		return run.result, err
	}
	return run.result, run.cursor.save(ctx, bucket, formID)
}

type formSync struct {
	*Syncer
	tables []*worksheet.Worksheet
	cursor cursor
	result Result
}

// start goes back to the first record if the form feeds a table that it did not before.
func (s *formSync) start() {
	var names []string
	for _, table := range s.tables {
		name := table.Product() + "/" + table.Table()
		if names = append(names, name); s.cursor.Tables != nil && !slices.Contains(s.cursor.Tables, name) {
			s.Log.Info("starting from the first record, for a new table", "table", name)
			s.cursor = cursor{}
		}
	}
	s.cursor.Tables, s.result.Through = names, s.cursor.Through
	if s.cursor.Recent == nil {
		s.cursor.Recent = map[string]edition{}
	}
}

func (s *formSync) retryRefused(ctx context.Context) error {
	ids := s.cursor.Refused
	s.cursor.Refused = nil
	for _, id := range ids {
		record, err := s.API.Record(ctx, id)
		if errors.Is(err, fulcrumapi.ErrNotFound) {
			continue
		}
		if err != nil {
			return err
		}
		if err := s.send(ctx, []fulcrumjson.Record{record}); err != nil {
			return err
		}
	}
	return nil
}

// send returns once JetStream has the records, but for those that it can't take.
func (s *formSync) send(ctx context.Context, records []fulcrumjson.Record) error {
	var messages []stream.Message
	sent := 0
	for _, record := range records {
		if s.cursor.Recent[record.ID] == editionOf(record) {
			continue
		}
		own := Messages(s.tables, record)
		if err := Check(s.Stream, own); err != nil {
			s.refuse(record.ID, err)
			continue
		}
		messages, sent = append(messages, own...), sent+1
		s.cursor.Recent[record.ID] = editionOf(record)
	}
	if _, err := s.Stream.Send(ctx, messages...); err != nil {
		return err
	}
	s.result.Sent += sent
	return nil
}

func (s *formSync) refuse(id string, cause error) {
	if !slices.Contains(s.cursor.Refused, id) {
		s.cursor.Refused = append(s.cursor.Refused, id)
		s.result.Refused = append(s.result.Refused, fmt.Errorf("record %s: %w", id, cause))
	}
}

// Check returns why one of a record's messages could not be sent, so that it goes to all its tables or none.
func Check(client *stream.Client, messages []stream.Message) error {
	for i := range messages {
		if err := client.Check(&messages[i]); err != nil {
			return err
		}
	}
	return nil
}
