package fulcrumapi

import (
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"time"

	"github.com/niclstream/niclstream/worksheet/fulcrum"
)

// PatchTimeout is how long a write may take.
const PatchTimeout = 20 * time.Second

// ErrRefused marks a write that Fulcrum turned down, and would turn down again.
var ErrRefused = errors.New("the write was refused")

// A ThrottledError says that a write was not made because the quota is spent.
type ThrottledError struct {
	error
	// After is how long the server asked to be left alone, if it said.
	After time.Duration
}

// Values are top-level form values by their keys. Null erases one.
type Values map[string]json.RawMessage

// Patch fetches a record, and at once writes the values that decide returns for it,
// if any. It returns the record as it was last seen. The write starts no webhook
// or workflow.
//
// Fulcrum has no lock, so nothing may widen the gap between the two calls: the rate
// limit is paid for both beforehand, and the write is never tried again. After an
// error other than [ErrRefused], [ErrNotFound] or a [ThrottledError], it may have been made.
func (c *Client) Patch(ctx context.Context, id string, decide func(fulcrum.Record) (Values, error)) (fulcrum.Record, error) {
	if err := c.awaitTurn(ctx); err != nil {
		return fulcrum.Record{}, err
	}
	before, err := c.Record(ctx, id)
	if err != nil {
		return before, err
	}
	values, err := decide(before)
	if err != nil || len(values) == 0 {
		return before, err
	}
	content, err := json.Marshal(map[string]map[string]Values{"record": {"form_values": values}})
	if err != nil {
		return before, err
	}
	// A write that has begun is seen through, even if the program is stopping.
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), PatchTimeout)
	defer cancel()
	body, err := c.call(ctx, http.MethodPatch, c.base.JoinPath("records", id+".json"), content)
	if temporary, ok := errors.AsType[*temporaryError](err); ok && temporary.throttled {
		return before, &ThrottledError{temporary.error, temporary.after}
	}
	if err != nil {
		return before, err
	}
	return parseOne(id, body)
}
