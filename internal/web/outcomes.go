package web

import (
	"context"
	"net/http"
	"slices"
	"strconv"
	"time"

	"github.com/niclstream/niclstream/sink"
	"github.com/niclstream/niclstream/worksheet"
)

const listRows = 100

type uploadCounts struct {
	sink.Upload
	tally
	Received time.Time
}

// Link returns the address of the upload's page.
func (u *uploadCounts) Link() address { return uploadLink(u.Upload) }

// uploads returns the uploads that have rows, by table, lab and name.
func (s *site) uploads(ctx context.Context, filter sink.Filter) (uploads []*uploadCounts, err error) {
	counts, err := s.DB.UploadCounts(ctx, filter)
	if sink.IsUnmigrated(err) {
		return nil, nil
	}
	for _, c := range counts {
		if c.Status == worksheet.Deleted {
			continue
		}
		if len(uploads) == 0 || uploads[len(uploads)-1].Upload != c.Upload {
			uploads = append(uploads, &uploadCounts{Upload: c.Upload})
		}
		*uploads[len(uploads)-1].of(c.Status) += int(c.Records)
	}
	return uploads, err
}

// describeUploads gives some of the uploads that a filter selects their dates, and counts their warned and waived rows.
func (s *site) describeUploads(ctx context.Context, filter sink.Filter, uploads []*uploadCounts) error {
	if len(uploads) == 0 {
		return nil
	}
	names, byName := make([]sink.Upload, len(uploads)), map[sink.Upload]*uploadCounts{}
	for i, u := range uploads {
		names[i], byName[u.Upload] = u.Upload, u
	}
	times, err := s.DB.Received(ctx, names)
	if err != nil {
		return err
	}
	for i, u := range uploads {
		u.Received = times[i]
	}
	flagged, err := s.DB.FlagCounts(ctx, filter)
	for _, c := range flagged {
		if u := byName[c.Upload]; u != nil {
			*u.of(c.Status) += int(c.Records)
		}
	}
	return err
}

type uploadsPage struct {
	Filters filters
	Uploads []*uploadCounts
	Pager   pager
}

func (s *site) showUploads(w http.ResponseWriter, r *request) error {
	filter, err := s.filter(r)
	if err != nil {
		return err
	}
	filter.Status = ""
	uploads, err := s.uploads(r.Context(), filter)
	if err != nil {
		return err
	}
	part := r.pageOf(listRows)
	body := uploadsPage{Uploads: uploads[min(part.Offset, len(uploads)):min(part.Offset+part.Limit, len(uploads))]}
	if err := s.describeUploads(r.Context(), filter, body.Uploads); err != nil {
		return err
	}
	if body.Filters, err = s.filters(r, filter); err != nil {
		return err
	}
	body.Pager = newPager(body.Filters.Here, part, len(body.Uploads), len(uploads))
	return s.render(w, r, http.StatusOK, page{Name: "uploads", Section: "uploads", Title: "Sent files", Body: body})
}

type outcomesPage struct {
	Upload sink.Upload
	Here   address
	Counts tally
	// Pending tells that the workers have not finished with the rows just sent.
	Pending, Sent bool
	// Busy tells that rows of the table are queued, which may be the upload's.
	Busy bool
	// Status is that of the Records; if empty, they are the rejected and the waiting.
	Status  worksheet.Status
	Records []*shownRow
	// Grid has the Records with their cells, where there is something to mend.
	Grid  *grid
	Pager pager
	Form  fileForm
}

// uploadFilter selects the one upload that a request names.
func (s *site) uploadFilter(r *request) (sink.Filter, error) {
	filter, err := s.filter(r)
	if err == nil && (filter.Table == "" || filter.Upload == "") {
		err = refuse(http.StatusBadRequest, "The address must name a table and an upload.")
	}
	if filter.Lab == nil {
		filter.Lab = new(string)
	}
	filter.Field, filter.Rule = "", ""
	return filter, err
}

func uploadOf(f sink.Filter) sink.Upload {
	return sink.Upload{Product: f.Product, Table: f.Table, Lab: *f.Lab, Name: f.Upload}
}

func errNoUpload(f sink.Filter) error {
	return refuse(http.StatusNotFound, "No row of the upload %q has been stored in %s.", f.Upload, f.Table)
}

func (s *site) showOutcomes(w http.ResponseWriter, r *request) error {
	filter, err := s.uploadFilter(r)
	if err != nil {
		return err
	}
	u := uploadOf(filter)
	body := &outcomesPage{Upload: u, Here: uploadLink(u), Status: filter.Status, Sent: r.query.Has("sent")}
	body.Form = fileForm{Options: uploadLink(u), Prompt: "Drop the corrected file"}
	body.Form.Options.query.Set("mode", "replace")
	p := page{Name: "outcomes", Section: "uploads", Title: u.Name, Body: body}
	// Ask whether work is pending before counting. If none is, the counts are final.
	if body.Sent {
		body.Pending, err = s.isPending(r, u)
	} else {
		body.Busy, err = s.Stream.Queued(r.Context(), u.Product, u.Table)
	}
	if err != nil {
		return err
	}
	if body.Pending {
		const longestPause = 15
		tries := r.number("tries") + 1
		p.Refresh = r.keep(r.URL.Path, "table", "upload", "lab", "sent").With("tries", strconv.Itoa(tries))
		p.RefreshSeconds = min(1+tries/4, longestPause)
	}
	if err := s.listOutcomes(r, filter, body); err != nil {
		return err
	}
	if body.Counts == (tally{}) && !body.Sent && !body.Busy {
		return errNoUpload(filter)
	}
	p.Wide = body.Grid != nil
	return s.render(w, r, http.StatusOK, p)
}

func (s *site) isPending(r *request, u sink.Upload) (bool, error) {
	done, err := s.Stream.Done(r.Context(), u.Product, u.Table)
	if err != nil || done < uint64(r.number("sent")) {
		return true, err
	}
	// A row that made a sample may have marked others stale. Wait for those too, but
	// only briefly, since on a busy deployment some record is always stale.
	const triesForStale = 5
	backlog, err := s.DB.Backlog(r.Context())
	return backlog.Stale && r.number("tries") < triesForStale, err
}

func (s *site) listOutcomes(r *request, filter sink.Filter, body *outcomesPage) error {
	whole := filter
	whole.Status = ""
	counts, err := s.DB.UploadCounts(r.Context(), whole)
	if err != nil {
		return err
	}
	flagged, err := s.DB.FlagCounts(r.Context(), whole)
	if err != nil {
		return err
	}
	for _, c := range slices.Concat(counts, flagged) {
		*body.Counts.of(c.Status) += int(c.Records)
	}
	total := body.Counts.Rejected + body.Counts.Waiting
	if filter.Status == "" && total == 0 && body.Counts.Warned > 0 {
		filter.Status, body.Status = sink.Warned, sink.Warned
	}
	if filter.Status != "" {
		total = *body.Counts.of(filter.Status)
	}
	list := s.DB.Outcomes
	if hasFaults(filter.Status) {
		list = s.DB.Faults
	}
	var records recordList
	part := r.pageOf(listRows)
	if part.Offset < total {
		if err := list(r.Context(), filter, part, records.add); err != nil {
			return err
		}
	}
	here := r.keep(r.URL.Path, "table", "upload", "lab", "status", "rows")
	body.Pager = newPager(here, part, len(records), total)
	if body.Records, err = s.showRows(r, records, r.foldUnlessAsked()); err != nil || !hasFaults(filter.Status) {
		return err
	}
	body.Grid = storedGrid(body.Records)
	return nil
}
