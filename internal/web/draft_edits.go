package web

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"net/http"
	"slices"
	"strconv"

	"github.com/niclstream/niclstream/internal/amend"
	"github.com/niclstream/niclstream/internal/source/file"
	"github.com/niclstream/niclstream/internal/web/draft"
	"github.com/niclstream/niclstream/worksheet"
)

// A draft's edits are kept beside its file. They count in its checks, and are sent
// with it as one correction, so the stream has the cells as the file had them.

// prepareDraft is prepare for the draft that a request names, with its edits.
func (s *site) prepareDraft(r *request, held *heldFile) (*submission, error) {
	shelf, err := s.shelf(r)
	if err != nil {
		return nil, err
	}
	edits, err := shelf.Edits(r.Context(), r.PathValue("id"))
	if err != nil {
		return nil, err
	}
	sub, err := s.prepare(r, held.Content, markRepeatedKeys)
	if err != nil {
		return nil, err
	}
	if err := s.applyEdits(r, sub, edits); err != nil {
		sub.close()
		return nil, err
	}
	return sub, nil
}

// eachEdited visits the rows on the lines that have edits, each with its cells as the file has them.
func eachEdited(ctx context.Context, f *file.File, edits []draft.Edit, visit func(in *worksheet.Input, sent map[string]string, own []*draft.Edit)) error {
	byLine := map[int][]*draft.Edit{}
	for i := range edits {
		byLine[edits[i].Line] = append(byLine[edits[i].Line], &edits[i])
	}
	return f.EachRow(ctx, "", func(row *file.Row) error {
		own := byLine[row.Input.Line]
		if own == nil {
			return nil
		}
		in, sent := row.Sent(), map[string]string{}
		cells, _ := row.Worksheet.Rows(in)[0].Cells() // A row that can't be read has none.
		for _, cell := range cells {
			sent[cell.Field] = cell.Sent
		}
		visit(&in, sent, own)
		return nil
	})
}

// applyEdits has a submission judged with the edits that fit its file, as that is read now.
func (s *site) applyEdits(r *request, sub *submission, edits []draft.Edit) error {
	sub.edits, sub.corrections, sub.survey.Draft = edits, nil, nil
	if len(edits) == 0 {
		return nil
	}
	err := eachEdited(r.Context(), sub.file, edits, func(in *worksheet.Input, sent map[string]string, own []*draft.Edit) {
		cells := map[string]string{}
		for _, edit := range own {
			if cell, known := sent[edit.Field]; known && cell == edit.From {
				cells[edit.Field] = edit.To
			}
		}
		sub.corrections = append(sub.corrections, amend.Edit{RecordID: in.ID, Cells: cells, Unsent: in})
	})
	if err != nil {
		return err
	}
	correction, err := s.amenderFor(r, sub.file.Workbook).Draft(r.Context(), sub.table.String(), sub.corrections, "")
	if errors.Is(err, amend.ErrNoChange) {
		return nil
	}
	sub.survey.Draft = correction
	return err
}

// sendEdits sends a submission's edits. They go before its rows, so that none is ever judged without.
func (s *site) sendEdits(ctx context.Context, r *request, sub *submission) error {
	if sub.survey.Draft == nil {
		return nil
	}
	reason := cmp.Or(r.query.Get("reason"), "Corrected before sending")
	_, err := s.amenderFor(r, sub.file.Workbook).Correct(ctx, sub.table.String(), sub.corrections, reason)
	if errors.Is(err, amend.ErrNoChange) {
		return nil
	}
	return err
}

type draftRowPage struct {
	FileName, Back string
	Row            *shownRow
}

func (s *site) showDraftRow(w http.ResponseWriter, r *request) error {
	return s.withDraft(r, func(sub *submission) error {
		here := r.draftAddress("rows", "page")
		body := draftRowPage{FileName: sub.file.Name, Back: here.With()}
		err := sub.judge(r.Context(), func(cells []string, o *worksheet.Outcome) error {
			if o.Line == r.number("line") {
				body.Row = newShownRow(listed{sub.file.Lab, new(*o)}, sub.table)
				body.Row.setDraftCells(sub.file, cells)
			}
			return nil
		})
		if err != nil {
			return err
		}
		if body.Row == nil {
			return errNoSuchLine
		}
		body.Row.linkToDraft(here)
		if err := s.addFixes(r, []*shownRow{body.Row}); err != nil {
			return err
		}
		title := "Line " + strconv.Itoa(body.Row.Line) + " of " + sub.file.Name
		return s.render(w, r, http.StatusOK, page{Name: "draftrow", Section: "upload", Title: title, Body: body})
	})
}

var errNoSuchLine = refuse(http.StatusNotFound, "The file has no row on that line.")

func (s *site) editDraftRow(w http.ResponseWriter, r *request) error {
	cells, err := r.changedCells()
	if err != nil {
		return err
	}
	err = s.withDraft(r, func(sub *submission) error {
		edits, err := sub.editsOf(r, cells)
		if err != nil {
			return err
		}
		// Trying them refuses a cell that can't be corrected.
		if err := s.applyEdits(r, sub, joinEdits(sub.edits, edits)); err != nil {
			return err
		}
		shelf, err := s.shelf(r)
		if err != nil {
			return err
		}
		return shelf.PutEdits(r.Context(), r.PathValue("id"), sub.edits)
	})
	if err != nil {
		return err
	}
	return redirect(w, r, r.draftAddress("rows", "page").With()+"#line-"+strconv.Itoa(r.number("line")))
}

// editsOf returns the edits that a form asks for: on its line, or on every line that fails alike.
func (sub *submission) editsOf(r *request, cells map[string]string) (edits []draft.Edit, err error) {
	lines := []int{r.number("line")}
	if like, wanted := r.alike(cells); wanted {
		if lines, err = sub.linesAlike(r.Context(), like); err != nil {
			return nil, err
		}
	}
	for _, field := range slices.Sorted(maps.Keys(cells)) {
		if err := sub.table.CheckCorrectable(field); err != nil {
			return nil, refuse(http.StatusBadRequest, "%s.", err)
		}
		for _, line := range lines {
			edits = append(edits, draft.Edit{Line: line, Field: field, To: cells[field]})
		}
	}
	found := 0
	err = eachEdited(r.Context(), sub.file, edits, func(_ *worksheet.Input, sent map[string]string, own []*draft.Edit) {
		found++
		for _, edit := range own {
			edit.From = sent[edit.Field]
		}
	})
	if err == nil && found < len(lines) {
		err = errNoSuchLine
	}
	return edits, err
}

func (sub *submission) linesAlike(ctx context.Context, like worksheet.Failure) (lines []int, err error) {
	err = sub.judge(ctx, func(cells []string, o *worksheet.Outcome) error {
		if slices.ContainsFunc(o.Failures, func(f worksheet.Failure) bool { return likeness(f) == like }) {
			row := &shownRow{listed: listed{Outcome: o}}
			if row.setDraftCells(sub.file, cells); isCellAtFault(row.texts[like.Field], like.Value) {
				lines = append(lines, o.Line)
			}
		}
		return nil
	})
	return lines, err
}

// joinEdits returns the later edits, and the earlier ones of other cells.
func joinEdits(earlier, later []draft.Edit) []draft.Edit {
	edited := map[draft.Edit]bool{}
	for _, edit := range later {
		edited[draft.Edit{Line: edit.Line, Field: edit.Field}] = true
	}
	isReplaced := func(edit draft.Edit) bool { return edited[draft.Edit{Line: edit.Line, Field: edit.Field}] }
	return append(slices.DeleteFunc(earlier, isReplaced), later...)
}
