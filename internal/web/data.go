package web

import (
	"context"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/niclstream/niclstream/internal/admin"
	"github.com/niclstream/niclstream/internal/export"
	"github.com/niclstream/niclstream/internal/web/profile"
	"github.com/niclstream/niclstream/sink"
	"github.com/niclstream/niclstream/worksheet"
)

const (
	dataRows = 50
	// sampleRows is about how many rows the pictures are drawn from.
	sampleRows = 10_000
	// Putting more rows than this in the order of their files would keep a page from opening at once.
	orderedRows = 100_000
)

// dataFilters are the parameters that choose rows, on a Data page and in a download.
var dataFilters = []string{"since", "until", "location", "lab", "upload", "field", "value", "flagged"}

type dataPage struct {
	Table   *export.Table
	Filters filters
	// Filtered tells that some filter is set.
	Filtered bool
	Total    int
	// Counts and Outdated are of the table's rows of every status.
	Counts   tally
	Outdated int

	Rows     []dataRow
	Pager    pager
	Shuffled bool

	Profiles []*profile.Field
	// Sampled counts the rows that the profiles saw.
	Sampled  int
	Timeline *profile.Timeline
	// TimelineIsSampled tells that the timeline is an estimate.
	TimelineIsSampled bool

	Downloads []dataLink
	R, Python string
}

type dataRow struct {
	ID    string
	Cells []dataCell
	Flags []export.Flag
}

type dataCell struct {
	Text              string
	IsNumber, Flagged bool
	// IsUID tells that the text means nothing to people, and so needs little room.
	IsUID bool
}

// selectData reads which rows of a table are wanted, and limits a lab to its own.
func (s *site) selectData(r *request, name string) (data *admin.Data, workbook *worksheet.Workbook, published time.Time, err error) {
	workbook, revision, err := s.Workbooks.Current(r.Context())
	if err != nil {
		return nil, nil, published, err
	}
	sheet, err := findTable(workbook, name)
	if err != nil {
		return nil, nil, published, err
	}
	get := r.query.Get
	data, err = admin.SelectData(workbook, sheet, admin.DataQuery{
		Since: get("since"), Until: get("until"), Location: get("location"), Lab: r.lab(), Upload: get("upload"),
		Field: get("field"), Value: get("value"), Flagged: get("flagged") != "" && get("flagged") != "false",
	})
	return data, workbook, revision.Published, err
}

func (s *site) showData(w http.ResponseWriter, r *request) error {
	if r.query.Get("table") == "" {
		return redirect(w, r, "/")
	}
	data, workbook, published, err := s.selectData(r, r.query.Get("table"))
	if err != nil {
		return err
	}
	listing := sink.Listing{Page: r.pageOf(dataRows), Descending: r.query.Get("order") == "desc"}
	if name := r.query.Get("sort"); name != "" {
		column, err := data.Field(name)
		if err != nil {
			return err
		}
		listing.SortBy = &column.Field
	}
	body := &dataPage{Table: data.Table, Filtered: slices.ContainsFunc(dataFilters, func(name string) bool { return r.query.Get(name) != "" })}
	if body.Filters, err = s.filters(r, data.Selection.Sender()); err != nil {
		return err
	}
	body.Filters.Here = r.keep("/data", append([]string{"table", "sort", "order"}, dataFilters...)...)
	counts, err := data.Counts(r.Context(), s.DB, workbook, published)
	if err != nil {
		return err
	}
	for _, c := range counts {
		*body.Counts.of(c.Status) += int(c.Records)
		body.Outdated += int(c.Outdated)
	}
	err = s.DB.Snapshot(r.Context(), func(snapshot *sink.Snapshot) error { return body.read(r.Context(), snapshot, data.Selection, listing) })
	if err != nil {
		return err
	}
	body.Pager = newPager(body.Filters.Here, listing.Page, len(body.Rows), body.Total)
	body.offerDownloads(r, workbook, !s.isOpen())
	return s.render(w, r, http.StatusOK, page{Name: "data", Section: "overview", Title: data.Table.Sheet.Table(), Body: body})
}

func (p *dataPage) read(ctx context.Context, snapshot *sink.Snapshot, selection sink.Selection, listing sink.Listing) (err error) {
	if p.Total, err = snapshot.CountAccepted(ctx, selection); err != nil {
		return err
	}
	decoder := p.Table.NewDecoder()
	each := func(listing sink.Listing, add func(*export.Row)) error {
		if p.Total == 0 {
			return nil
		}
		return snapshot.Accepted(ctx, selection, listing, func(o *worksheet.Outcome) error {
			row, err := decoder.Decode(o)
			if err == nil {
				add(row)
			}
			return err
		})
	}
	p.Shuffled = listing.SortBy == nil && p.Total > orderedRows
	listing.Shuffled = p.Shuffled
	if err := each(listing, p.addRow); err != nil {
		return err
	}
	for _, column := range p.Table.Fields() {
		p.Profiles = append(p.Profiles, profile.NewField(column))
	}
	if err := each(sink.Listing{Shuffled: true, SampleEvery: float64(p.Total) / sampleRows}, p.addToProfiles); err != nil {
		return err
	}
	sampleEvery := float64(p.Counts.Live()) / sampleRows
	arrivals, err := snapshot.Arrivals(ctx, selection.Sender(), sampleEvery)
	p.Timeline, p.TimelineIsSampled = profile.NewTimeline(arrivals, sampleEvery), sampleEvery > 1
	return err
}

func (p *dataPage) addRow(row *export.Row) {
	const longestCell = 120
	shown := dataRow{ID: row.Outcome.RecordID, Flags: slices.Clone(row.Flags)}
	for i, column := range p.Table.Fields() {
		flagged := slices.ContainsFunc(row.Flags, func(f export.Flag) bool { return f.Field == column.Name })
		isUID := column.Derived && strings.Contains(column.Create, "CREATE_UID")
		shown.Cells = append(shown.Cells, dataCell{clip(longestCell, row.Fields()[i].String()), column.Kind.IsNumber(), flagged, isUID})
	}
	p.Rows = append(p.Rows, shown)
}

func (p *dataPage) addToProfiles(row *export.Row) {
	p.Sampled++
	for i, value := range row.Fields() {
		p.Profiles[i].Add(value)
	}
}

// Order returns how the rows are sorted by a field, as aria-sort says it, or "".
func (p *dataPage) Order(field string) string {
	switch here := p.Filters.Here; {
	case here.Get("sort") != field:
		return ""
	case here.Get("order") == "desc":
		return "descending"
	}
	return "ascending"
}

// SortLink returns the address that sorts by a field, or else reverses that order.
func (p *dataPage) SortLink(field string) string {
	if p.Order(field) == "ascending" {
		return p.Filters.Here.With("order", "desc")
	}
	return p.Filters.Here.With("sort", field, "order", "")
}

// HasDates reports whether the rows can be chosen by date.
func (p *dataPage) HasDates() bool {
	return p.Table.WithRole(worksheet.RoleStart|worksheet.RoleEnd) >= 0
}

// HasLocations reports whether the rows can be chosen by location.
func (p *dataPage) HasLocations() bool { return p.Table.WithRole(worksheet.RoleLocation) >= 0 }
