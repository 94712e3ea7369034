package preview

import (
	"context"
	"slices"
	"time"

	"github.com/niclstream/niclstream/internal/source/file"
	"github.com/niclstream/niclstream/sink"
	"github.com/niclstream/niclstream/worksheet"
	"github.com/niclstream/niclstream/worksheet/sample"
)

// A batch ends at so many rows, or at so many bytes of cells.
const (
	batchRows  = 10_000
	batchBytes = 16 << 20
	cellBytes  = 32 // what even an empty cell takes
)

// Judge visits each row's cells, under the file's columns, with the outcome that
// it would have. With replace, the upload's other rows count as deleted.
func (s *Survey) Judge(ctx context.Context, replace bool, visit func(cells []string, o *worksheet.Outcome) error) error {
	earlier, err := newClaimLog()
	if err != nil {
		return err
	}
	defer earlier.close()
	j := judge{Survey: s, replace: replace, earlier: earlier, visit: visit}
	now, left := time.Now().UTC(), s.opened.Inputs
	err = s.opened.EachRow(ctx, "", func(row *file.Row) (err error) {
		in := row.Input
		in.Received = now
		if in.Position, err = get(s.positions, keyOf(in.ID)); err != nil {
			return err
		}
		j.rows, j.cells = append(j.rows, s.table.Rows(in)...), append(j.cells, slices.Clone(row.Cells))
		j.bytes += len(in.Data)
		for _, cell := range row.Cells {
			j.bytes += cellBytes + len(cell)
		}
		if left--; left == 0 || len(j.rows) < batchRows && j.bytes < batchBytes {
			return nil
		}
		return j.finishBatch(ctx, true)
	})
	if err != nil {
		return err
	}
	return j.finishBatch(ctx, false)
}

// A judge is one reading of the file, and the samples as its rows would find them.
type judge struct {
	*Survey
	replace bool
	earlier *claimLog
	visit   func([]string, *worksheet.Outcome) error

	rows  []*worksheet.Row
	cells [][]string
	bytes int
}

func (j *judge) finishBatch(ctx context.Context, more bool) error {
	if err := worksheet.Settle(ctx, j.rows, j); err != nil {
		return err
	}
	for i, row := range j.rows {
		forbidden, err := get(j.forbidden, keyOf(row.ID))
		if err != nil {
			return err
		}
		if forbidden != 0 {
			j.forbid(&row.Outcome)
		} else if more {
			if err := j.earlier.add(row.Claims); err != nil {
				return err
			}
		}
		if err := j.visit(j.cells[i], &row.Outcome); err != nil {
			return err
		}
	}
	j.rows, j.cells, j.bytes = nil, nil, 0
	return nil
}

func (j *judge) forbid(o *worksheet.Outcome) {
	fields := j.table.Fields()
	key := slices.IndexFunc(fields, func(f worksheet.Field) bool { return f.Roles.Has(worksheet.RoleKey) })
	failure := worksheet.Failure{Rule: worksheet.RuleKey, Value: o.RecordID,
		Message: "someone else has sent a row with this key, and a lab can change only its own; correct the key, or remove the row"}
	if key >= 0 {
		failure.Field = fields[key].Name
	}
	o.Status, o.Values, o.Failures = worksheet.Rejected, nil, append([]worksheet.Failure{failure}, o.Failures...)
}

// Claims implements [sample.Store].
func (j *judge) Claims(ctx context.Context, keys []sample.Key) ([]sample.Claim, error) {
	stored, err := j.db.Claims(ctx, keys)
	if err != nil {
		return nil, err
	}
	claims, err := j.earlier.find(keys)
	if err != nil {
		return nil, err
	}
	var namesakes []sink.Claim // of an upload with this one's name, which may be another lab's
	for _, c := range stored {
		if c.Product != j.table.Product() || c.Table != j.table.Table() {
			claims = append(claims, c.Claim)
			continue
		}
		switch inFile, err := get(j.positions, keyOf(c.RecordID)); {
		case err != nil:
			return nil, err
		case inFile != 0:
		case j.replace && c.Upload == j.opened.Upload:
			namesakes = append(namesakes, c)
		default:
			claims = append(claims, c.Claim)
		}
	}
	return j.appendSurvivors(ctx, claims, namesakes)
}

// appendSurvivors appends those of the stored claims that a replace would leave.
func (j *judge) appendSurvivors(ctx context.Context, claims []sample.Claim, stored []sink.Claim) ([]sample.Claim, error) {
	sources := make([]sink.Key, len(stored))
	for i := range stored {
		sources[i] = stored[i].Source
	}
	holders, err := j.holders(ctx, sources)
	for _, c := range stored {
		if !j.isOfUpload(holders[c.Source]) {
			claims = append(claims, c.Claim)
		}
	}
	return claims, err
}
