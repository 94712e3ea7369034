package pipeline

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/niclstream/niclstream/internal/judge"
	"github.com/niclstream/niclstream/internal/record"
	"github.com/niclstream/niclstream/sink"
	"github.com/niclstream/niclstream/worksheet"
)

// wasRefused reports whether a server, and not a rule, rejected a record. Judging it again would not.
func wasRefused(stored *record.Stored) bool {
	return slices.ContainsFunc(stored.Outcome.Failures, func(f worksheet.Failure) bool { return f.Rule == worksheet.RuleMessage })
}

// undigested is a snapshot whose rows have no digests. A verdict then always has
// the new outcome, even where only a row's values were changed behind its digest.
type undigested struct{ *sink.Snapshot }

func (u undigested) Records(ctx context.Context, keys []record.Key) ([]*record.Stored, error) {
	rows, err := u.Snapshot.Records(ctx, keys)
	for _, row := range rows {
		row.Digest = 0
	}
	return rows, err
}

// compareOutcomes judges records against what all others have stored. A set of
// records has one right state, so if each agrees with the rest, all are right.
func (v *verifier) compareOutcomes(ctx context.Context, snapshot *sink.Snapshot, keys []record.Key) error {
	trial := judge.NewTrial(v.book, undigested{snapshot})
	defer trial.Close()
	var told error
	trial.Observe = func(verdict judge.Verdict) {
		for _, rewrite := range verdict.Rewrites {
			if detail := describeChange(rewrite); detail != "" && told == nil {
				o := &rewrite.New.Outcome
				told = v.differ(Difference{FaultOutcome, o.Product, o.Table, o.RecordID, o.Upload, o.Line, detail})
			}
		}
	}
	err := trial.Rejudge(ctx, keys)
	return errors.Join(err, told)
}

// describeChange says how a stored row differs from the one that it should be, or returns "".
func describeChange(rewrite record.Rewrite) (detail string) {
	want := &rewrite.New.Outcome
	if rewrite.Old == nil {
		if want.Status == worksheet.Deleted {
			return ""
		}
		return "its record has this row, and Postgres does not"
	}
	got := &rewrite.Old.Outcome
	compareValues(got.Values, want.Values, func(field, change string) { detail = fmt.Sprintf("its input gives another %s: %s", field, change) })
	switch {
	case got.Status != want.Status:
		return fmt.Sprintf("it is stored as %s, and its input makes it %s", got.Status, want.Status)
	case detail != "":
		return detail
	case !slices.Equal(got.Failures, want.Failures) || !slices.Equal(got.Warnings, want.Warnings):
		return "its input gives other failures or warnings"
	case !slices.Equal(got.Corrected, want.Corrected) || !slices.Equal(got.Waived, want.Waived):
		return "its amendments give other corrections or waivers"
	case rewrite.Old.ClaimDigest != rewrite.New.ClaimDigest:
		return "its input makes other samples"
	}
	return ""
}
