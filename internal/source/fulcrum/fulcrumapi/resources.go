package fulcrumapi

import (
	"context"
	"encoding/json"
	"fmt"
	"net/url"
	"regexp"
	"strconv"

	"github.com/niclstream/niclstream/worksheet/fulcrum"
)

// IDs become parts of URLs and of file names.
var validID = regexp.MustCompile(`^[A-Za-z0-9_][A-Za-z0-9_.:-]*$`)

func checkID(id string) error {
	if !validID.MatchString(id) {
		return fmt.Errorf("%.80q is not a Fulcrum ID", id)
	}
	return nil
}

func (c *Client) getOne(ctx context.Context, collection, id string) ([]byte, error) {
	if err := checkID(id); err != nil {
		return nil, err
	}
	return c.get(ctx, nil, collection, id+".json")
}

// Form returns a form's definition, and the response that holds it.
func (c *Client) Form(ctx context.Context, id string) (*fulcrum.Form, []byte, error) {
	body, err := c.getOne(ctx, "forms", id)
	if err != nil {
		return nil, nil, err
	}
	form, err := fulcrum.ParseForm(body)
	return form, body, err
}

// ChoiceList returns the response that holds a shared choice list.
func (c *Client) ChoiceList(ctx context.Context, id string) ([]byte, error) {
	return c.getOne(ctx, "choice_lists", id)
}

// A FormName tells a form from the others.
type FormName struct {
	ID   string `json:"id"`
	Name string `json:"name"`
}

// Forms lists the forms that the token may see.
func (c *Client) Forms(ctx context.Context) ([]FormName, error) {
	var all []FormName
	for number := 1; ; number++ {
		body, err := c.get(ctx, url.Values{"schema": {"false"}, "page": {strconv.Itoa(number)}}, "forms.json")
		if err != nil {
			return nil, err
		}
		var page struct {
			Forms      []FormName `json:"forms"`
			TotalPages int        `json:"total_pages"`
		}
		if err := json.Unmarshal(body, &page); err != nil {
			return nil, fmt.Errorf("read the list of forms: %w", err)
		}
		if all = append(all, page.Forms...); number >= page.TotalPages {
			return all, nil
		}
	}
}

// Record returns the current version of a record.
func (c *Client) Record(ctx context.Context, id string) (fulcrum.Record, error) {
	body, err := c.getOne(ctx, "records", id)
	if err != nil {
		return fulcrum.Record{}, err
	}
	return parseOne(id, body)
}

func parseOne(id string, body []byte) (fulcrum.Record, error) {
	var response struct {
		Record json.RawMessage `json:"record"`
	}
	if err := json.Unmarshal(body, &response); err != nil {
		return fulcrum.Record{}, fmt.Errorf("read record %s: %w", id, err)
	}
	return fulcrum.ParseRecord(response.Record)
}
