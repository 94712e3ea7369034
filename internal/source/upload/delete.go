package upload

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/niclstream/niclstream/internal/invalid"
	"github.com/niclstream/niclstream/internal/option"
	"github.com/niclstream/niclstream/internal/record"
	"github.com/niclstream/niclstream/internal/streamindex"
	"github.com/niclstream/niclstream/pipeline"
	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/sink"
	"github.com/niclstream/niclstream/worksheet"
)

// A Deletion names what to delete from a table: a lab's upload, or else records.
type Deletion struct {
	// Table is [PRODUCT/]TABLE.
	Table       string
	Lab, Upload string
	IDs         []string
}

// Deleted tells how many records a deletion took, and its last message.
type Deleted struct {
	Count int
	Last  pipeline.Sent
}

// Send puts the deletion on the stream. The database is opened only for IDs
// that the stream does not show.
func (d Deletion) Send(ctx context.Context, client *stream.Client, database Database) (Deleted, error) {
	workbook, _, err := client.Follow().Current(ctx)
	if err != nil {
		return Deleted{}, err
	}
	table, err := FindTable(ctx, client, workbook, d.Table)
	if err != nil {
		return Deleted{}, err
	}
	if d.Upload != "" {
		count, last, err := Delete(ctx, client, Upload{Table: table, Lab: d.Lab, Name: d.Upload})
		return Deleted{count, last}, err
	}
	ids := slices.Compact(slices.Sorted(slices.Values(d.IDs)))
	last, err := DeleteRecords(ctx, client, table, ids, database)
	return Deleted{len(ids), last}, err
}

// A strayTable has records on the stream, and is not in the workbook.
type strayTable struct{ product, table string }

func (t strayTable) Product() string { return t.product }
func (t strayTable) Table() string   { return t.table }

// FindTable returns the table to delete from. PRODUCT/TABLE may also name one
// that the workbook lacks, if records were sent to it.
func FindTable(ctx context.Context, client *stream.Client, workbook *worksheet.Workbook, name string) (Table, error) {
	product, table, qualified := strings.Cut(name, "/")
	if qualified && workbook.Route(worksheet.Token(product), worksheet.Token(table)) == nil {
		if holds, err := client.Holds(ctx, product, table); err != nil || holds {
			return strayTable{product, table}, err
		}
	}
	return workbook.Find(name)
}

// Delete deletes an upload's rows, queued ones too, and frees its name. It
// returns how many there were.
func Delete(ctx context.Context, client *stream.Client, u Upload) (int, pipeline.Sent, error) {
	register, err := openRegister(ctx, client, u)
	if err != nil {
		return 0, pipeline.Sent{}, err
	}
	if err := checkKnown(ctx, client, register); err != nil {
		return 0, pipeline.Sent{}, err
	}
	lease, err := register.acquire(ctx, func(e *entry) error {
		e.Contents, e.Replacing = nil, true
		return nil
	})
	if err != nil {
		return 0, pipeline.Sent{}, err
	}
	defer lease.release(ctx)
	var rows int
	var before stream.Extent
	err = lease.during(ctx, func(ctx context.Context) error {
		held, err := readHistory(ctx, client, u)
		if err != nil {
			return err
		}
		defer held.close()
		rows = held.rows
		before, err = client.Extent(ctx)
		return err
	})
	if err != nil {
		return 0, pipeline.Sent{}, err
	}
	last, err := lease.finishReplace(ctx, client, before.Last)
	return rows, last, err
}

// checkKnown refuses a name that was never sent, which is probably mistyped.
func checkKnown(ctx context.Context, client *stream.Client, r *register) error {
	if e, err := r.read(ctx); err != nil || e.revision != 0 {
		return err
	}
	const mostNamed = 5
	u, known := r.upload, false
	var labs []string
	err := readerOf(ctx, client, u.Table, 0).Scan(ctx, streamindex.For(streamindex.UploadName(u.Name)), func(m *stream.Message) error {
		known = known || u.has(m)
		if m.Input.Upload != u.Name || len(labs) == mostNamed {
			return nil
		}
		if lab := strconv.Quote(m.Input.Lab); !slices.Contains(labs, lab) {
			labs = append(labs, lab)
		}
		return nil
	})
	if err != nil || known {
		return err
	}
	if len(labs) > 0 {
		return invalid.Errorf("%s was never sent, but another lab has one of that name; give %v", u, option.Lab.Set(labs...))
	}
	return invalid.Errorf("%s was never sent", u)
}

// A Database opens Postgres, or returns nil if there is none. Only it knows the
// records that came as bare messages, since workers give those their IDs.
type Database func(context.Context) (*sink.DB, error)

// DeleteRecords deletes records by their IDs: all of them, or none if one is unknown.
func DeleteRecords(ctx context.Context, client *stream.Client, table Table, ids []string, database Database) (pipeline.Sent, error) {
	newest, merged := map[string]*worksheet.Input{}, map[string]record.Merged{}
	var query streamindex.Query
	for _, id := range ids {
		parent, _, _ := strings.Cut(id, "/")
		newest[id], newest[parent] = nil, nil
		query.Add(streamindex.Record(id))
		query.Add(streamindex.Record(parent))
	}
	err := readerOf(ctx, client, table, 0).Scan(ctx, &query, func(m *stream.Message) error {
		in := &m.Input
		if _, wanted := newest[in.ID]; !wanted || in.ID == "" || m.Kind == stream.Replace {
			return nil
		}
		standing := record.FromMessage(m.Kind, in, nil)
		if earlier, seen := merged[in.ID]; seen {
			standing = record.Merge(earlier, standing)
		}
		merged[in.ID] = standing
		if record.LastWord(&standing) == in.Position {
			// With its version, a delete also beats that version if it is sent again.
			newest[in.ID] = &worksheet.Input{Format: in.Format, ID: in.ID, Version: in.Version, Lab: in.Lab, Upload: in.Upload, Line: in.Line}
		}
		return nil
	})
	if err != nil {
		return pipeline.Sent{}, err
	}
	var messages []stream.Message
	var refusals []error
	for _, id := range ids {
		in, err := resolve(ctx, table, id, newest, database)
		if err != nil && !errors.Is(err, invalid.Err) {
			return pipeline.Sent{}, err
		}
		refusals = append(refusals, err)
		messages = append(messages, stream.Message{Product: table.Product(), Table: table.Table(), Kind: stream.Delete, Input: in})
	}
	if err := errors.Join(refusals...); err != nil {
		return pipeline.Sent{}, fmt.Errorf("%w\nnothing was deleted", err)
	}
	sequence, err := client.Send(ctx, messages...)
	return sentTo(table, sequence), err
}

func resolve(ctx context.Context, table Table, id string, newest map[string]*worksheet.Input, database Database) (worksheet.Input, error) {
	if in := newest[id]; in != nil {
		return *in, nil
	}
	if parent, _, _ := strings.Cut(id, "/"); newest[parent] != nil && record.TraitsOf(newest[parent].Format).Nested {
		return worksheet.Input{}, childError(id)
	}
	db, err := database(ctx)
	if err != nil {
		return worksheet.Input{}, err
	}
	if db == nil {
		return worksheet.Input{}, invalid.Errorf("no file or Fulcrum record in %s has the ID %q; for the ID of a bare message, give %v", table.Table(), id, option.DatabaseURL)
	}
	row, whole, err := db.Record(ctx, table.Product(), table.Table(), id)
	switch {
	case errors.Is(err, sink.ErrNotFound) || sink.IsUnmigrated(err):
		err = invalid.Errorf("%s has no record %q", table.Table(), id)
	case err == nil && row != whole:
		err = childError(id)
	}
	return worksheet.Input{ID: id}, err
}

func childError(id string) error {
	parent, _, _ := strings.Cut(id, "/")
	return invalid.Errorf("%q is one row of the Fulcrum record %q; remove the row in Fulcrum, or delete the whole record", id, parent)
}
