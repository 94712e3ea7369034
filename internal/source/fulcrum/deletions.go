package fulcrum

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/niclstream/niclstream/internal/option"
	"github.com/niclstream/niclstream/internal/record"
	"github.com/niclstream/niclstream/internal/source/fulcrum/fulcrumapi"
	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/worksheet"
	fulcrumjson "github.com/niclstream/niclstream/worksheet/fulcrum"
)

const allowDeletes option.Name = "allow-deletes"

// isLargeShare reports whether deleting so many of a form's records looks like an accident.
func isLargeShare(deletes, records int) bool {
	return deletes >= 5 && 5*deletes > records || deletes >= 3 && 2*deletes > records
}

// syncDeletions deletes the records that the history says were deleted since the
// cursor, and moves the cursor unless it stops to ask.
func (s *formSync) syncDeletions(ctx context.Context, formID string) error {
	found := deletions{}
	through, err := s.API.History(ctx, formID, s.cursor.History.Add(-overlap), s.PageSize, func(version fulcrumjson.Record) {
		if strings.EqualFold(version.FormID, formID) {
			found.note(version)
		}
	})
	if err != nil {
		if ctx.Err() == nil {
			s.Log.Warn("can't read the history, so deletions are not looked for", "form", formID, "error", err)
		}
		return ctx.Err()
	}
	fresh := maps.Clone(found)
	maps.DeleteFunc(fresh, func(id string, d fulcrumjson.Record) bool { return s.cursor.Deleted[id] == editionOf(d) })
	if len(fresh) > 0 {
		if err := s.delete(ctx, fresh); err != nil {
			return err
		}
	}
	s.cursor.advanceHistory(through, found)
	return nil
}

// deletions holds the deleting version of each record whose last change was a delete.
type deletions map[string]fulcrumjson.Record

// note takes the versions of the history, oldest first.
func (d deletions) note(version fulcrumjson.Record) {
	switch {
	case version.Version != 0 && version.Version < d[version.ID].Version:
	case version.Deleted:
		version.JSON = nil
		d[version.ID] = version
	case version.Version > d[version.ID].Version || version.UpdatedAt.After(d[version.ID].UpdatedAt):
		delete(d, version.ID) // it was restored
	}
}

func (s *formSync) delete(ctx context.Context, found deletions) error {
	held, err := readStandings(ctx, s.Stream, s.tables, func(string) bool { return true })
	if err != nil {
		return err
	}
	extent, err := s.Stream.Extent(ctx)
	if err != nil {
		return err
	}
	var live, unknown []fulcrumjson.Record
	for _, id := range slices.Sorted(maps.Keys(found)) {
		deletion := found[id]
		standing, known := held[id]
		if deletion.Version == 0 {
			deletion.Version = max(standing.version, 1)
		}
		switch {
		case deletion.Version < standing.version, deletion.Version == standing.version && !standing.live:
		case standing.live, !known && extent.Removed > 0: // Postgres may hold what retention has removed.
			live = append(live, deletion)
		default:
			unknown = append(unknown, deletion) // so that a late webhook can't bring it in
		}
	}
	if records := max(held.live(), len(live)); isLargeShare(len(live), records) && len(live) > s.AllowDeletes {
		s.result.Withheld = option.Errorf("Fulcrum has deleted %d of the form's %d records, such as %s, so none was deleted here; if that is right, sync again with %v",
			len(live), records, live[0].ID, allowDeletes.Set(strconv.Itoa(len(live))))
		return errWithheld
	}
	if live, err = s.stillGone(ctx, live); err != nil {
		return err
	}
	var messages []stream.Message
	for _, deletion := range slices.Concat(live, unknown) {
		messages = append(messages, Messages(s.tables, deletion)...)
	}
	if _, err := s.Stream.Send(ctx, messages...); err != nil {
		return err
	}
	for _, deletion := range live {
		s.Log.Info("deleted, as Fulcrum's history says", "record", deletion.ID, "version", deletion.Version)
	}
	s.result.Deleted = len(live)
	return nil
}

// errWithheld says that a large deletion waits for someone to allow it.
var errWithheld = errors.New("deletions were withheld")

// stillGone leaves out the records that Fulcrum has again, in case the history does not tell of a restore.
func (s *formSync) stillGone(ctx context.Context, candidates []fulcrumjson.Record) (gone []fulcrumjson.Record, _ error) {
	for _, candidate := range candidates {
		switch _, err := s.API.Record(ctx, candidate.ID); {
		case errors.Is(err, fulcrumapi.ErrNotFound):
			gone = append(gone, candidate)
		case err != nil:
			return nil, err
		}
	}
	return gone, nil
}

// A standing is what the stream says of a record, over all the tables of its form.
type standing struct {
	version int64
	live    bool
}

type standings map[string]standing

func (s standings) live() (count int) {
	for _, standing := range s {
		if standing.live {
			count++
		}
	}
	return count
}

// readStandings reads the headers of the tables' messages, for the records that are wanted.
func readStandings(ctx context.Context, client *stream.Client, tables []*worksheet.Worksheet, wanted func(id string) bool) (standings, error) {
	all := standings{}
	for _, table := range tables {
		merged := map[string]record.Merged{}
		err := client.Scan(ctx, stream.Range{Product: table.Product(), Table: table.Table(), HeadersOnly: true}, func(m *stream.Message) error {
			mayBeOurs := m.Input.Format == worksheet.Fulcrum || m.Kind == stream.Delete
			if !mayBeOurs || !wanted(m.Input.ID) {
				return nil
			}
			message := record.FromMessage(m.Kind, &m.Input, nil)
			if earlier, seen := merged[m.Input.ID]; seen {
				message = record.Merge(earlier, message)
			}
			merged[m.Input.ID] = message
			return nil
		})
		if err != nil {
			return nil, err
		}
		for id, m := range merged {
			all[id] = standing{max(all[id].version, m.Input.Version), all[id].live || !record.IsDeleted(&m, 0)}
		}
	}
	return all, nil
}

// historyPageSize suits a search for one record, which must end within a webhook's time.
const historyPageSize = 1000

// FindDeletion looks for proof that a record which the API does not show was deleted
// at or after a version: in its history, in its form's, or among the tables' messages.
// It returns the deleting version.
func FindDeletion(ctx context.Context, api *fulcrumapi.Client, client *stream.Client, tables []*worksheet.Worksheet, missing fulcrumjson.Record) (fulcrumjson.Record, error) {
	found := deletions{}
	note := func(version fulcrumjson.Record) {
		if version.ID == missing.ID && strings.EqualFold(version.FormID, missing.FormID) {
			found.note(version)
		}
	}
	versions, err := api.RecordHistory(ctx, missing.ID)
	for _, version := range versions {
		note(version)
	}
	if len(found) == 0 && missing.FormID != "" {
		_, err = api.History(ctx, missing.FormID, missing.UpdatedAt.Add(-time.Second), historyPageSize, note)
	}
	if deletion, ok := found[missing.ID]; ok && deletion.Version >= missing.Version {
		return deletion, nil
	}
	held, scanErr := readStandings(ctx, client, tables, func(id string) bool { return id == missing.ID })
	if standing, known := held[missing.ID]; known && !standing.live && standing.version >= missing.Version {
		return fulcrumjson.Record{ID: missing.ID, FormID: missing.FormID, Version: standing.version, Deleted: true}, nil
	}
	if err = errors.Join(err, scanErr); err != nil {
		return fulcrumjson.Record{}, fmt.Errorf("can't tell whether it was deleted: %w", err)
	}
	return fulcrumjson.Record{}, errors.New("the history does not say that it was deleted")
}
