package web

import (
	"context"
	"net/http"
	"strconv"

	"github.com/niclstream/niclstream/sink"
	"github.com/niclstream/niclstream/worksheet"
)

const listRows = 100

type uploadCounts struct {
	sink.Upload
	tally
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
	if body.Filters, err = s.filters(r, filter); err != nil {
		return err
	}
	body.Pager = newPager(body.Filters.Here, part, len(body.Uploads), len(uploads))
	return s.render(w, r, http.StatusOK, page{Name: "uploads", Section: "uploads", Title: "Sent files", Body: body})
}

// A listed record is a row of a list of records.
type listed struct {
	Lab string
	*worksheet.Outcome
}

type recordList []listed

func (l *recordList) add(lab string, o *worksheet.Outcome) error {
	o.Values = nil
	*l = append(*l, listed{lab, o})
	return nil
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
	Records recordList
	Pager   pager
	Form    fileForm
}

func (s *site) showOutcomes(w http.ResponseWriter, r *request) error {
	filter, err := s.filter(r)
	if err != nil {
		return err
	}
	if filter.Table == "" || filter.Upload == "" {
		return refuse(http.StatusBadRequest, "The address must name a table and an upload.")
	}
	if filter.Lab == nil {
		filter.Lab = new(string)
	}
	filter.Field, filter.Rule = "", ""
	u := sink.Upload{Product: filter.Product, Table: filter.Table, Lab: *filter.Lab, Name: filter.Upload}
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
		return refuse(http.StatusNotFound, "No row of the upload %q has been stored in %s.", u.Name, u.Table)
	}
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
	for _, c := range counts {
		*body.Counts.of(c.Status) += int(c.Records)
	}
	list, total := s.DB.Failures, body.Counts.Rejected+body.Counts.Waiting
	if filter.Status != "" {
		list, total = s.DB.Outcomes, *body.Counts.of(filter.Status)
	}
	part := r.pageOf(listRows)
	if part.Offset < total {
		err = list(r.Context(), filter, part, body.Records.add)
	}
	body.Pager = newPager(r.keep(r.URL.Path, "table", "upload", "lab", "status"), part, len(body.Records), total)
	return err
}
