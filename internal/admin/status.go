package admin

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/niclstream/niclstream/internal/ledger"
	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/sink"
	"github.com/niclstream/niclstream/worksheet"
)

// A Status is the state of a deployment.
type Status struct {
	// Workbook is nil until one is published.
	Workbook *stream.Revision `json:"workbook"`
	// Idle says that the workers have nothing left to do.
	Idle bool `json:"settled"`
	// Mismatch says why workers of this database take nothing from the stream.
	Mismatch string `json:"mismatch,omitempty"`
	// Feeds names the database that the stream feeds, if that is another.
	Feeds string `json:"feeds,omitempty"`
	// Missing counts the acknowledged messages that the database lacks, and that workers read again.
	Missing uint64 `json:"missing"`
	// Lost counts those that it lacks, and that the stream no longer has.
	Lost uint64 `json:"lost"`
	// Stale counts the records to evaluate again since a sample changed.
	Stale int64 `json:"stale"`
	// Unpublished counts the stored outcomes that JetStream has yet to confirm.
	Unpublished int64          `json:"unpublished"`
	Total       Counts         `json:"total"`
	Tables      []*TableStatus `json:"tables"`
}

// A TableStatus is in the workbook, or has had records sent to it.
type TableStatus struct {
	Product    string `json:"product"`
	Table      string `json:"table"`
	InWorkbook bool   `json:"in_workbook"`
	Counts
}

// Counts are of records, but for Queued, which is of messages.
type Counts struct {
	Queued   int64 `json:"queued"`
	Accepted int64 `json:"accepted"`
	Rejected int64 `json:"rejected"`
	Waiting  int64 `json:"waiting"`
	Skipped  int64 `json:"skipped"`
	Deleted  int64 `json:"deleted"`
	Outdated int64 `json:"outdated"`
	// Warned and Waived are among the Accepted.
	Warned int64 `json:"warned,omitempty"`
	Waived int64 `json:"waived,omitempty"`
}

func (c *Counts) add(stored sink.Count) {
	c.Outdated += stored.Outdated
	switch stored.Status {
	case worksheet.Accepted:
		c.Accepted += stored.Records
	case worksheet.Rejected:
		c.Rejected += stored.Records
	case worksheet.Waiting:
		c.Waiting += stored.Records
	case worksheet.Skipped:
		c.Skipped += stored.Records
	case worksheet.Deleted:
		c.Deleted += stored.Records
	case sink.Warned:
		c.Warned += stored.Records
	case sink.Waived:
		c.Waived += stored.Records
	}
}

// ReadStatus sums up a deployment. It reads the stream, then the ledger, the backlog and the
// counts. Work flows in that order, so the counts of an idle status are final.
func ReadStatus(ctx context.Context, client *stream.Client, db *sink.DB) (*Status, error) {
	status := &Status{Tables: []*TableStatus{}}
	tables := tableSet{}
	workbook, revision, err := client.Follow().Current(ctx)
	switch {
	case err == nil:
		status.Workbook = &revision
		for _, sheet := range workbook.Worksheets() {
			tables.get(sheet.Product(), sheet.Table()).InWorkbook = true
		}
	case !errors.Is(err, stream.ErrNoWorkbook):
		return nil, err
	}
	lags, err := client.Lag(ctx)
	if err != nil {
		return nil, err
	}
	if err := status.readBalance(ctx, client, db); err != nil {
		return nil, err
	}
	amendments, err := queuedAmendments(ctx, client, db)
	if err != nil {
		return nil, err
	}
	lags = append(lags, amendments...)
	// Before the first worker starts there is no schema, and nothing stored.
	if err := status.readStored(ctx, db, tables, workbook, revision.Published); err != nil && !sink.IsUnmigrated(err) {
		return nil, err
	}
	for _, lag := range lags {
		product, table := lag.Product, lag.Table
		if workbook != nil {
			if sheet := workbook.Route(product, table); sheet != nil {
				product, table = sheet.Product(), sheet.Table()
			}
		}
		tables.get(product, table).Queued += int64(lag.Messages)
		status.Total.Queued += int64(lag.Messages)
	}
	matches := status.Mismatch == "" && status.Missing == 0
	status.Idle = matches && status.Total.Queued == 0 && status.Stale == 0 && status.Unpublished == 0
	for _, table := range tables {
		status.Tables = append(status.Tables, table)
	}
	slices.SortFunc(status.Tables, func(a, b *TableStatus) int {
		return cmp.Or(cmp.Compare(a.Product, b.Product), cmp.Compare(a.Table, b.Table))
	})
	return status, nil
}

// queuedAmendments has one element for each message of the amendments that the database has yet to take.
func queuedAmendments(ctx context.Context, client *stream.Client, db *sink.DB) (lags []stream.Lag, err error) {
	taken, err := db.LastAmendment(ctx)
	if err != nil && !sink.IsUnmigrated(err) {
		return nil, err
	}
	err = client.ScanAmendments(ctx, taken, func(m *stream.AmendmentMessage) error {
		if m.Problem == nil {
			lags = append(lags, stream.Lag{Product: worksheet.Token(m.Product), Table: worksheet.Token(m.Table), Messages: 1})
		}
		return nil
	})
	return lags, err
}

func (s *Status) readBalance(ctx context.Context, client *stream.Client, db *sink.DB) error {
	balance, err := ledger.Read(ctx, client, db)
	if err != nil {
		return err
	}
	s.Missing, s.Lost = balance.Missing.Count(), balance.Lost.Count()
	if mismatch := balance.Mismatch(); mismatch != nil {
		s.Mismatch = mismatch.Error()
	}
	if balance.TiedElsewhere() {
		s.Feeds = balance.Stream.Tie.Address
	}
	return nil
}

func (s *Status) readStored(ctx context.Context, db *sink.DB, tables tableSet, workbook *worksheet.Workbook, published time.Time) (err error) {
	if s.Stale, s.Unpublished, err = db.BacklogSize(ctx); err != nil {
		return err
	}
	counts, err := db.CountsUnder(ctx, sink.Filter{}, workbook, published)
	if err != nil {
		return err
	}
	flagged, err := db.FlagCounts(ctx, sink.Filter{})
	for _, c := range flagged {
		counts = append(counts, sink.Count{Product: c.Product, Table: c.Table, Status: c.Status, Records: c.Records})
	}
	for _, count := range counts {
		tables.get(count.Product, count.Table).add(count)
		s.Total.add(count)
	}
	return err
}

type tableSet map[[2]string]*TableStatus

func (s tableSet) get(product, table string) *TableStatus {
	key := [2]string{product, table}
	if s[key] == nil {
		s[key] = &TableStatus{Product: product, Table: table}
	}
	return s[key]
}
