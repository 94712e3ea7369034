package fulcrumapi

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"net/url"
	"slices"
	"strconv"
	"time"

	"github.com/niclstream/niclstream/worksheet/fulcrum"
)

// A Visit gets the records of one page that the walk has not shown before, and
// a time: every record last updated before it has now been shown.
type Visit func(records []fulcrum.Record, through time.Time) error

// Walk shows visit each record of a form that was updated at or after a time,
// until it has caught up. A record edited meanwhile is shown again.
//
// Fulcrum lists records by time of update, in numbered pages. An edit moves a
// record to the end and shifts all behind it forward, so turning pages would
// skip one. Walk instead asks for page 1 again, from the last time it saw. Only
// when a page does not get past that second does it turn pages; it then reads
// them again backwards, the one direction in which nothing can slip by.
func (c *Client) Walk(ctx context.Context, formID string, from time.Time, pageSize int, visit Visit) error {
	w := walk{client: c, formID: formID, pageSize: pageSize, visit: visit, at: max(from.Unix(), 0), shown: map[edition]bool{}}
	for {
		reached, done, err := w.advance(ctx)
		if err != nil {
			return err
		}
		w.at = reached
		if err := visit(nil, time.Unix(w.at, 0)); err != nil || done {
			return err
		}
		maps.DeleteFunc(w.shown, func(e edition, _ bool) bool { return e.updated < w.at-1 })
	}
}

type walk struct {
	client   *Client
	formID   string
	pageSize int
	visit    Visit
	at       int64 // all records updated before this second have been shown
	shown    map[edition]bool
}

type edition struct {
	id               string
	version, updated int64
}

// advance visits records until it meets one updated after the second w.at, or the list ends.
func (w *walk) advance(ctx context.Context) (reached int64, done bool, err error) {
	number := 0
	for reached = w.at; reached == w.at && !done; {
		number++
		page, err := w.fetch(ctx, number)
		if err != nil {
			return 0, false, err
		}
		if _, err := w.show(page.records, 0); err != nil {
			return 0, false, err
		}
		if n := len(page.records); n > 0 {
			reached = max(reached, page.records[n-1].UpdatedAt.Unix())
		}
		done = page.last
	}
	// Fulcrum promises no order within a second, so go over the pages until they hold nothing new.
	for missed := number > 1; missed; {
		missed = false
		for earlier := number - 1; earlier >= 1; earlier-- {
			page, err := w.fetch(ctx, earlier)
			if err != nil {
				return 0, false, err
			}
			late, err := w.show(page.records, reached)
			if err != nil {
				return 0, false, err
			}
			missed = missed || late
		}
	}
	return reached, done, nil
}

// show visits the records not yet visited, and reports whether any of them was
// updated at or before the given second.
func (w *walk) show(records []fulcrum.Record, by int64) (late bool, err error) {
	records = slices.DeleteFunc(slices.Clone(records), func(r fulcrum.Record) bool {
		e := edition{r.ID, r.Version, r.UpdatedAt.Unix()}
		known := w.shown[e]
		w.shown[e], late = true, late || !known && e.updated <= by
		return known
	})
	if len(records) == 0 {
		return false, nil
	}
	return late, w.visit(records, time.Unix(w.at, 0))
}

type page struct {
	records []fulcrum.Record
	last    bool
}

func (w *walk) fetch(ctx context.Context, number int) (page, error) {
	query := url.Values{"form_id": {w.formID}, "page": {strconv.Itoa(number)}, "per_page": {strconv.Itoa(w.pageSize)}}
	if w.at > 0 {
		// Ask from one second earlier, in case updated_since leaves out the second that it names.
		query.Set("updated_since", strconv.FormatInt(w.at-1, 10))
	}
	body, err := w.client.get(ctx, query, "records.json")
	if err != nil {
		return page{}, err
	}
	p, err := parsePage(body, number)
	if err != nil {
		return page{}, fmt.Errorf("page %d of the records: %w", number, err)
	}
	return p, nil
}

// parsePage reads a page of records. It refuses a page with any fault that could
// make the walk skip a record.
func parsePage(body []byte, number int) (page, error) {
	var response struct {
		Records     []json.RawMessage `json:"records"`
		CurrentPage *int              `json:"current_page"`
		TotalPages  *int              `json:"total_pages"`
	}
	if err := json.Unmarshal(body, &response); err != nil {
		return page{}, err
	}
	if response.Records == nil {
		return page{}, errors.New(`it has no "records"`)
	}
	p := page{last: len(response.Records) == 0}
	if response.TotalPages != nil {
		p.last = number >= *response.TotalPages
	}
	if response.CurrentPage != nil && *response.CurrentPage != number && !p.last {
		return page{}, fmt.Errorf("the server sent page %d instead", *response.CurrentPage)
	}
	for i, data := range response.Records {
		record, err := fulcrum.ParseRecord(data)
		switch {
		case err != nil:
			return page{}, err
		case record.UpdatedAt.IsZero():
			return page{}, fmt.Errorf("record %s has no updated_at", record.ID)
		case i > 0 && record.UpdatedAt.Unix() < p.records[i-1].UpdatedAt.Unix():
			return page{}, errors.New("it is not in order of updated_at")
		}
		p.records = append(p.records, record)
	}
	return p, nil
}
