package stream

import (
	"context"
	"fmt"
)

// An OutcomeLimit tells which outcomes the broker and their stream would take.
type OutcomeLimit struct {
	client     *Client
	maxMsgSize int
}

// OutcomeLimit asks for the limit as it is now. An operator may change it at any time.
func (c *Client) OutcomeLimit(ctx context.Context) (OutcomeLimit, error) {
	stream, err := c.open(ctx, Outcomes)
	if err != nil {
		return OutcomeLimit{}, err
	}
	return OutcomeLimit{c, int(stream.CachedInfo().Config.MaxMsgSize)}, nil
}

// Check returns an ErrTooLarge for an outcome that would be refused.
func (l OutcomeLimit) Check(o Outcome) error {
	const what = "the record's outcome"
	if size := len(o.JSON) + batchHeaderBytes; l.maxMsgSize > 0 && size > l.maxMsgSize {
		return fmt.Errorf("%s is %w for stream %s: it takes %d bytes, and max_msg_size is %d; raise max_msg_size",
			what, ErrTooLarge, Outcomes, size, l.maxMsgSize)
	}
	return l.client.CheckSize(what, len(o.JSON))
}
