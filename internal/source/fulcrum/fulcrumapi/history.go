package fulcrumapi

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/url"
	"strconv"
	"time"

	"github.com/niclstream/niclstream/worksheet/fulcrum"
)

// maxPageSize is the most items that Fulcrum puts on a page.
const maxPageSize = 20000

// History visits the versions of a form's records from a time on, oldest first,
// some perhaps twice. A version that deleted its record has Deleted set. History
// returns a time before which every version has been visited.
func (c *Client) History(ctx context.Context, formID string, from time.Time, pageSize int, visit func(fulcrum.Record)) (time.Time, error) {
	sequence, number := max(from.UnixMilli(), 0), 1
	through := time.UnixMilli(sequence)
	for {
		query := url.Values{"form_id": {formID}, "per_page": {strconv.Itoa(pageSize)}, "sequence": {strconv.FormatInt(sequence, 10)}}
		if number > 1 {
			query.Set("page", strconv.Itoa(number))
		}
		body, err := c.get(ctx, query, "records", "history.json")
		if err != nil {
			return time.Time{}, err
		}
		page, err := parseHistory(body)
		if err != nil {
			return time.Time{}, err
		}
		for _, version := range page.versions {
			if version.UpdatedAt.After(through) {
				through = version.UpdatedAt
			}
			visit(version)
		}
		switch {
		case len(page.versions) == 0:
			return through, nil
		case page.next > sequence:
			sequence, number = page.next, 1
		case page.next == 0 && number < page.totalPages: // a server that only numbers its pages
			number++
		case page.next == 0, len(page.versions) < pageSize && number >= page.totalPages:
			return through, nil
		case pageSize < maxPageSize: // a bulk action filled the page within one millisecond
			pageSize = min(4*pageSize, maxPageSize)
		default:
			return time.Time{}, fmt.Errorf("the history does not get past sequence %d", sequence)
		}
	}
}

// RecordHistory returns the versions of one record.
func (c *Client) RecordHistory(ctx context.Context, id string) ([]fulcrum.Record, error) {
	if err := checkID(id); err != nil {
		return nil, err
	}
	body, err := c.get(ctx, nil, "records", id, "history.json")
	if err != nil {
		return nil, err
	}
	page, err := parseHistory(body)
	return page.versions, err
}

type historyPage struct {
	versions   []fulcrum.Record
	next       int64 // the sequence of the next page, or 0
	totalPages int
}

func parseHistory(body []byte) (historyPage, error) {
	var response struct {
		Records      []json.RawMessage `json:"records"`
		NextSequence json.Number       `json:"next_sequence"`
		TotalPages   int               `json:"total_pages"`
	}
	if err := json.Unmarshal(body, &response); err != nil {
		return historyPage{}, fmt.Errorf("read the history: %w", err)
	}
	if response.Records == nil {
		return historyPage{}, errors.New(`the history has no "records"`)
	}
	page := historyPage{totalPages: response.TotalPages}
	if response.NextSequence != "" {
		var err error
		if page.next, err = response.NextSequence.Int64(); err != nil {
			return historyPage{}, fmt.Errorf("the history's next_sequence is %.40q; it must be a whole number", response.NextSequence)
		}
	}
	for _, item := range response.Records {
		var change struct {
			Type fulcrum.Scalar `json:"history_change_type"`
		}
		version, err := fulcrum.ParseRecord(item)
		if err == nil {
			err = json.Unmarshal(item, &change)
		}
		if err != nil {
			return historyPage{}, fmt.Errorf("read the history: %w", err)
		}
		version.Deleted = change.Type == "d"
		page.versions = append(page.versions, version)
	}
	return page, nil
}
