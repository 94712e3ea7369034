package amend

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/niclstream/niclstream/internal/judge"
	"github.com/niclstream/niclstream/internal/record"
	"github.com/niclstream/niclstream/sink"
)

// checkTakings refuses a lab new cells that would take a sample from someone else's row.
// A corrected row keeps its rank, so with a mistyped tag it could beat the true maker.
func (s *Service) checkTakings(ctx context.Context, draft *record.Amendment) error {
	book := &judge.Book{Workbook: s.Workbook}
	sheet := book.Table(draft.Product, draft.Table).Sheet
	if s.Actor.operator || draft.Kind == record.Undo || sheet == nil || !sheet.MakesSamples() {
		return nil
	}
	keys := map[record.Key]bool{}
	for i := range draft.Changes {
		keys[draft.KeyOf(&draft.Changes[i])] = true
	}
	return s.DB.Snapshot(ctx, func(snapshot *sink.Snapshot) error {
		trial := judge.NewTrial(book, snapshot)
		defer trial.Close()
		trial.Amend(draft)
		for batch := range slices.Chunk(slices.Collect(maps.Keys(keys)), batchRows) {
			if err := trial.Rejudge(ctx, batch); err != nil {
				return err
			}
		}
		if err := trial.Finish(ctx); err != nil {
			return err
		}
		takings, err := trial.Takings(ctx, s.Actor.lab)
		if err != nil || len(takings) == 0 {
			return err
		}
		return refuse(ErrForbidden, "this would take the sample %q from someone else's row, which would then be rejected; "+
			"check the tag, or ask the data manager to make the change", cmp.Or(takings[0].Claim.Tag, takings[0].Claim.Barcode))
	})
}
