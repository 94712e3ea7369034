package admin

import (
	"context"
	"io"
	"slices"
	"time"

	"github.com/niclstream/niclstream/internal/export"
	"github.com/niclstream/niclstream/internal/invalid"
	"github.com/niclstream/niclstream/internal/spell"
	"github.com/niclstream/niclstream/sink"
	"github.com/niclstream/niclstream/worksheet"
)

// A DataQuery selects accepted rows of one table, as a person words it. An empty field selects all.
type DataQuery struct {
	// Since and Until are as in [ParseMoment].
	Since, Until string
	// Location includes all that lies below it.
	Location     string
	Lab          *string
	Upload       string
	Field, Value string
	Flagged      bool
}

// Data is a table and a selection of its accepted rows.
type Data struct {
	Table     *export.Table
	Selection sink.Selection
}

// SelectData checks a query against a table. A filter that the table can't answer is invalid.Err.
func SelectData(workbook *worksheet.Workbook, sheet *worksheet.Worksheet, q DataQuery) (*Data, error) {
	table := export.NewTable(sheet)
	s := sink.Selection{Product: sheet.Product(), Table: sheet.Table(), Lab: q.Lab, Upload: q.Upload, Flagged: q.Flagged}
	if q.Since+q.Until != "" && table.WithRole(worksheet.RoleStart|worksheet.RoleEnd) < 0 {
		return nil, invalid.Errorf("table %s has no field with the role start or end, so its rows can't be chosen by date", sheet)
	}
	var err error
	if s.Since, err = parseBound("since", q.Since); err != nil {
		return nil, err
	}
	if s.Until, err = parseBound("until", q.Until); err != nil {
		return nil, err
	}
	if q.Since != "" && q.Until != "" && !s.Since.Before(s.Until) {
		return nil, invalid.Errorf("no time is since %s and before %s; until is the first moment that is left out", q.Since, q.Until)
	}
	if q.Location != "" {
		if table.WithRole(worksheet.RoleLocation) < 0 {
			return nil, invalid.Errorf("table %s has no field with the role location, so its rows can't be chosen by location", sheet)
		}
		s.Locations = workbook.LocationsWithin(q.Location)
	}
	d := &Data{table, s}
	if q.Value != "" {
		if _, err := d.Field(q.Field); err != nil {
			return nil, err
		}
		d.Selection.Field, d.Selection.Value = q.Field, q.Value
	}
	return d, nil
}

func parseBound(name, text string) (time.Time, error) {
	if text == "" {
		return time.Time{}, nil
	}
	t, err := ParseMoment(text)
	if err != nil {
		return t, invalid.Errorf("%s: %w", name, err)
	}
	return t, nil
}

// Field returns the column of a field that a person has named.
func (d *Data) Field(name string) (*export.Column, error) {
	if column := d.Table.Field(name); column != nil {
		return column, nil
	}
	var names []string
	for _, column := range d.Table.Fields() {
		names = append(names, column.Name)
	}
	return nil, invalid.Errorf("table %s has no field %q%s", d.Table.Sheet, name, spell.Hint(name, slices.Values(names)))
}

// Export writes the selected rows as they are at one moment, and returns their number.
func (d *Data) Export(ctx context.Context, db *sink.DB, format *export.Format, w io.Writer) (rows int, err error) {
	err = db.Snapshot(ctx, func(snapshot *sink.Snapshot) error {
		source := &storedRows{ctx: ctx, snapshot: snapshot, selection: d.Selection}
		err := format.Write(w, d.Table, source)
		rows = source.visited
		return err
	})
	return rows, explainUnmigrated(err)
}

// Counts counts by status the table's rows of the selected lab and upload, under the current workbook.
func (d *Data) Counts(ctx context.Context, db *sink.DB, workbook *worksheet.Workbook, published time.Time) ([]sink.Count, error) {
	counts, err := db.CountsUnder(ctx, d.Selection.Sender(), workbook, published)
	return slices.DeleteFunc(counts, func(c sink.Count) bool { return c.Product != d.Selection.Product }), explainUnmigrated(err)
}

// storedRows is the export.Source of a selection in a snapshot.
type storedRows struct {
	ctx       context.Context
	snapshot  *sink.Snapshot
	selection sink.Selection
	// visited counts the rows of the last reading.
	visited int
}

func (s *storedRows) Count() (int, error) { return s.snapshot.CountAccepted(s.ctx, s.selection) }

func (s *storedRows) Each(visit func(*worksheet.Outcome) error) error {
	s.visited = 0
	return s.snapshot.Accepted(s.ctx, s.selection, sink.Listing{}, func(o *worksheet.Outcome) error {
		s.visited++
		return visit(o)
	})
}
