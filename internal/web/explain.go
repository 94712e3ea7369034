package web

import (
	"cmp"
	"context"
	"slices"
	"sync"

	"github.com/niclstream/niclstream/internal/judge"
	"github.com/niclstream/niclstream/internal/web/access"
	"github.com/niclstream/niclstream/sink"
	"github.com/niclstream/niclstream/worksheet"
)

type explainedField struct {
	worksheet.Explanation
	Description, Units string
	// Mark is that of the field's gravest note. Notes leaves out the messages that
	// a step already shows.
	Mark   string
	Notes  []note
	Others []otherRow
}

// An otherRow is a row that a field read. Link is empty unless the viewer may open it.
type otherRow struct {
	worksheet.OtherRow
	Link string
}

// explain evaluates a record again, under the rules that judged it.
func (s *site) explain(r *request, body *recordPage) error {
	ctx, stored := r.Context(), &body.Outcome
	workbook, revision, err := s.Workbooks.Current(ctx)
	if err == nil && body.Root.Revision.Before(revision.Published) {
		currency, err := s.DB.Currency(ctx, workbook, revision.Published)
		if err != nil {
			return err
		}
		body.Outdated = stored.Status != worksheet.Deleted && currency.OutdatesRow(body.Root)
	}
	if err != nil || body.Outdated {
		workbook, err = s.olderWorkbook(ctx, stored.Workbook)
	}
	if err != nil { // the stored outcome is still worth showing
		s.logTrouble(r, err)
		body.Unexplained = "The workbook that judged this record can't be fetched just now."
		return nil
	}
	book := &judge.Book{Workbook: workbook}
	table := book.Table(stored.Product, stored.Table).Sheet
	if table == nil || body.Root.Source.Problem != "" {
		body.Unexplained = "No rule ran on this record."
		return nil
	}
	var row *worksheet.Row
	err = s.DB.Snapshot(ctx, func(snapshot *sink.Snapshot) (err error) {
		row, err = book.Explain(ctx, body.Root, stored.RecordID, snapshot)
		return err
	})
	if err != nil {
		return err
	}
	if row == nil {
		body.Unexplained = "The input no longer has this row."
		return nil
	}
	body.Differs = row.Outcome.Status != stored.Status || !slices.Equal(row.Outcome.Failures, stored.Failures)
	if body.Fields = explainedFields(table, row); len(body.Fields) == 0 {
		body.Unexplained = "No rule ran on this record."
	}
	for i := range body.Fields {
		body.Fields[i].linkOtherRows(r.viewer)
	}
	return s.addSamples(r, body, row)
}

func (f *explainedField) linkOtherRows(viewer *access.Viewer) {
	for _, read := range f.OtherRows {
		other := otherRow{OtherRow: read}
		if viewer.Sees(read.Lab) {
			other.Link = recordLink(read.Product, read.Table, read.RecordID)
		}
		f.Others = append(f.Others, other)
	}
}

// explainedFields leaves out a blank field with no script.
func explainedFields(table *worksheet.Worksheet, row *worksheet.Row) (explained []explainedField) {
	fields, notes := table.Fields(), notesOf(&row.Outcome)
	for i, e := range row.Explanation {
		own := slices.DeleteFunc(slices.Clone(notes), func(n note) bool { return n.Field != e.Field })
		steps := slices.Concat(e.Create, e.Check)
		if e.IsIdle() && len(own) == 0 {
			continue
		}
		field := explainedField{Explanation: e, Description: cmp.Or(e.Description, fields[i].Description), Units: fields[i].Units}
		if len(own) > 0 {
			field.Mark = own[0].Mark
		}
		field.Notes = slices.DeleteFunc(own, func(n note) bool {
			return slices.ContainsFunc(steps, func(step worksheet.Step) bool { return step.Stopped == n.Message })
		})
		explained = append(explained, field)
	}
	return explained
}

// A workbookCache keeps a few workbooks compiled, the last used first.
type workbookCache struct {
	sync.Mutex
	workbooks []*worksheet.Workbook
}

func (s *site) olderWorkbook(ctx context.Context, hash string) (workbook *worksheet.Workbook, err error) {
	const kept = 4
	cache := &s.older
	cache.Lock()
	defer cache.Unlock()
	if at := slices.IndexFunc(cache.workbooks, func(w *worksheet.Workbook) bool { return w.Hash() == hash }); at >= 0 {
		workbook = cache.workbooks[at]
		cache.workbooks = slices.Delete(cache.workbooks, at, at+1)
	} else if workbook, err = s.Stream.Workbook(ctx, hash); err != nil {
		return nil, err
	}
	cache.workbooks = slices.Insert(cache.workbooks[:min(len(cache.workbooks), kept-1)], 0, workbook)
	return workbook, nil
}
