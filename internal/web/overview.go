package web

import (
	"cmp"
	"context"
	"errors"
	"net/http"
	"slices"
	"strconv"

	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/sink"
	"github.com/niclstream/niclstream/worksheet"
)

// A tally counts records by status. The Warned and the Waived are among the Accepted.
type tally struct{ Accepted, Rejected, Waiting, Skipped, Deleted, Warned, Waived int }

func (t *tally) of(status worksheet.Status) *int {
	switch status {
	case worksheet.Accepted:
		return &t.Accepted
	case worksheet.Rejected:
		return &t.Rejected
	case worksheet.Waiting:
		return &t.Waiting
	case worksheet.Skipped:
		return &t.Skipped
	case sink.Warned:
		return &t.Warned
	case sink.Waived:
		return &t.Waived
	}
	return &t.Deleted
}

// Live counts the records that are not deleted.
func (t tally) Live() int { return t.Accepted + t.Rejected + t.Waiting + t.Skipped }

// A segment is one status's part of a bar, in percent.
type segment struct {
	Status   worksheet.Status
	X, Width string
}

// Bar returns the shares of the statuses. One record in a million still shows.
func (t tally) Bar() (segments []segment) {
	const sliver = 0.02
	statuses := []worksheet.Status{worksheet.Accepted, worksheet.Rejected, worksheet.Waiting, worksheet.Skipped}
	widths, total := make([]float64, len(statuses)), 0.0
	for i, status := range statuses {
		if n := *t.of(status); n > 0 {
			widths[i] = max(float64(n)/float64(t.Live()), sliver)
			total += widths[i]
		}
	}
	percent := func(share float64) string { return strconv.FormatFloat(100*share/total, 'f', 2, 64) + "%" }
	x := 0.0
	for i, width := range widths {
		if width > 0 {
			segments, x = append(segments, segment{statuses[i], percent(x), percent(width)}), x+width
		}
	}
	return segments
}

type overviewPage struct {
	Workbook stream.Revision
	Tables   []*tableCounts
	Total    tally
	// Queued and Stale are of every sender's records, and so only for operators.
	Queued, Stale, Outdated int
}

type tableCounts struct {
	Product, Table string
	InWorkbook     bool
	tally
	Queued int
}

func (s *site) showOverview(w http.ResponseWriter, r *request) error {
	workbook, revision, err := s.Workbooks.Current(r.Context())
	if err != nil && !errors.Is(err, stream.ErrNoWorkbook) {
		return err
	}
	body := overviewPage{Workbook: revision}
	if workbook != nil {
		for _, sheet := range workbook.Worksheets() {
			body.table(sheet.Product(), sheet.Table()).InWorkbook = true
		}
	}
	if r.viewer.Operator {
		if err := s.addLag(r.Context(), &body, workbook); err != nil {
			return err
		}
	}
	counts, err := s.DB.CountsUnder(r.Context(), sink.Filter{Lab: r.viewer.Scope()}, workbook, revision.Published)
	if err != nil && !sink.IsUnmigrated(err) {
		return err
	}
	for _, c := range counts {
		*body.table(c.Product, c.Table).of(c.Status) += int(c.Records)
		*body.Total.of(c.Status) += int(c.Records)
		body.Outdated += int(c.Outdated)
	}
	flagged, err := s.DB.FlagCounts(r.Context(), sink.Filter{Lab: r.viewer.Scope()})
	if err != nil && !sink.IsUnmigrated(err) {
		return err
	}
	for _, c := range flagged {
		*body.table(c.Product, c.Table).of(c.Status) += int(c.Records)
		*body.Total.of(c.Status) += int(c.Records)
	}
	return s.render(w, r, http.StatusOK, page{Name: "overview", Section: "overview", Title: "Overview", Body: body})
}

func (s *site) addLag(ctx context.Context, body *overviewPage, workbook *worksheet.Workbook) error {
	lags, err := s.Stream.Lag(ctx)
	if err != nil {
		return err
	}
	for _, lag := range lags {
		if workbook != nil {
			if sheet := workbook.Route(lag.Product, lag.Table); sheet != nil {
				lag.Product, lag.Table = sheet.Product(), sheet.Table()
			}
		}
		body.table(lag.Product, lag.Table).Queued += int(lag.Messages)
		body.Queued += int(lag.Messages)
	}
	stale, _, err := s.DB.BacklogSize(ctx)
	if body.Stale = int(stale); sink.IsUnmigrated(err) {
		return nil
	}
	return err
}

// table returns a table's counts, and keeps the tables sorted.
func (p *overviewPage) table(product, table string) *tableCounts {
	wanted := &tableCounts{Product: product, Table: table}
	at, found := slices.BinarySearchFunc(p.Tables, wanted, func(a, b *tableCounts) int {
		return cmp.Or(cmp.Compare(a.Product, b.Product), cmp.Compare(a.Table, b.Table))
	})
	if !found {
		p.Tables = slices.Insert(p.Tables, at, wanted)
	}
	return p.Tables[at]
}
