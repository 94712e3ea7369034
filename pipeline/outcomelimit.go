package pipeline

import (
	"context"
	"encoding/json"
	"fmt"
	"time"

	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/worksheet"
)

// largeOutcomeBytes is the size from which an outcome is checked against the very latest limit.
const largeOutcomeBytes = 4 << 10

// A knownLimit is the broker's last answer about the size of outcomes.
type knownLimit struct {
	stream.OutcomeLimit
	asked time.Time
}

// outcomeLimit returns a limit no older than maxAge. Asking for it takes as long as storing a record.
func (w *Worker) outcomeLimit(ctx context.Context, maxAge time.Duration) (stream.OutcomeLimit, error) {
	if known := w.limit.Load(); known != nil && time.Since(known.asked) < maxAge {
		return known.OutcomeLimit, nil
	}
	asked := time.Now()
	limit, err := w.client.OutcomeLimit(ctx)
	if err == nil {
		w.limit.Store(&knownLimit{limit, asked})
	}
	return limit, err
}

// fit shortens an outcome that was stored under a higher limit, so that
// downstream at least hears where to find it.
func fit(outcome stream.Outcome, limit stream.OutcomeLimit) (stream.Outcome, error) {
	tooLarge := limit.Check(outcome)
	if tooLarge == nil {
		return outcome, nil
	}
	var o worksheet.Outcome
	if err := json.Unmarshal(outcome.JSON, &o); err != nil {
		return outcome, fmt.Errorf("shorten an outcome: %w", err)
	}
	o.Values, o.Failures = nil, nil
	o.Warnings = []worksheet.Failure{{Rule: worksheet.RuleMessage, Message: tooLarge.Error() + "; the whole outcome is in nicl.outcome"}}
	outcome = encodeOutcome(&o)
	return outcome, limit.Check(outcome)
}
