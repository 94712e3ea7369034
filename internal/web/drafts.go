package web

import (
	"context"
	"errors"
	"io"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"time"

	"github.com/niclstream/niclstream/internal/option"
	"github.com/niclstream/niclstream/internal/report"
	"github.com/niclstream/niclstream/internal/source/file"
	"github.com/niclstream/niclstream/internal/source/upload"
	"github.com/niclstream/niclstream/internal/web/draft"
	"github.com/niclstream/niclstream/worksheet"
)

func (s *site) shelf(r *request) (*draft.Shelf, error) {
	// Operators share the empty name, which no lab has.
	return draft.Open(r.Context(), s.Stream, r.viewer.Lab)
}

func draftPath(id string) string { return "/drafts/" + url.PathEscape(id) }

// draftAddress returns the page of the draft that a request names, with its options and some more parameters.
func (r *request) draftAddress(more ...string) address {
	return r.keep(draftPath(r.PathValue("id")), slices.Concat(optionNames, more)...)
}

func (s *site) keepDraft(w http.ResponseWriter, r *request) error {
	id, err := s.shelve(w, r)
	if err != nil {
		return err
	}
	return redirect(w, r, r.keep(draftPath(id), optionNames...).With())
}

// shelve keeps a posted file as a draft.
func (s *site) shelve(w http.ResponseWriter, r *request) (id string, err error) {
	held, err := s.receive(w, r)
	if err != nil {
		return "", err
	}
	defer held.close()
	shelf, err := s.shelf(r)
	if err != nil {
		return "", err
	}
	return shelf.Put(r.Context(), held.Name, held.Bytes, held.Size)
}

func (s *site) fetchDraft(r *request) (*heldFile, error) {
	shelf, err := s.shelf(r)
	if err != nil {
		return nil, err
	}
	held, err := s.holdFile(r)
	if err != nil {
		return nil, err
	}
	const fetchTime = 3 * time.Minute // the store never says that a draft went while it was read
	ctx, cancel := context.WithTimeout(r.Context(), fetchTime)
	defer cancel()
	if held.Name, held.Size, err = shelf.Get(ctx, r.PathValue("id"), held.temp); err == nil {
		return held, nil
	}
	held.close()
	if errors.Is(err, draft.ErrGone) {
		err = refuse(http.StatusNotFound, "This file is no longer here: a checked file is kept for %.0f hours at most. Upload it again.", draft.Lifetime.Hours())
	}
	return nil, err
}

// withDraft calls use with the draft that a request names, ready to be sent.
func (s *site) withDraft(r *request, use func(*submission) error) error {
	held, err := s.fetchDraft(r)
	if err != nil {
		return err
	}
	defer held.close()
	sub, err := s.prepareDraft(r, held)
	if err != nil {
		return err
	}
	defer sub.close()
	return use(sub)
}

type draftPage struct {
	FileName string
	// Form holds the options in force, and Here is the page with them.
	Form fileForm
	Here address
	// Problem says why the file can't be read. The rest is then empty.
	Problem string
	// Questions ask for the options that would settle the problem.
	Questions []question

	File  *file.File
	Table *worksheet.Worksheet
	Grid  *draftGrid
	// Corrections counts the cells that were edited here.
	Corrections int
	// Mode is what the submit button asks for.
	Mode             string
	Effect           upload.Effect
	Edits, Forbidden int
	// Takings words the samples that the file would take from others, which only an operator may.
	Takings []string
	// Overwrites words the accepted rows that it would replace.
	Overwrites []string
}

func (s *site) showDraft(w http.ResponseWriter, r *request) error {
	held, err := s.fetchDraft(r)
	if err != nil {
		return err
	}
	defer held.close()
	workbook, _, err := s.Workbooks.Current(r.Context())
	if err != nil {
		return err
	}
	here := r.draftAddress()
	body := &draftPage{FileName: held.Name, Here: here, Form: fileForm{
		Options: here, Prompt: "Drop the corrected file", Tables: workbook.Worksheets(), Operator: r.viewer.Operator,
	}}
	status := http.StatusOK
	r.ask = file.AskOfNew
	if err := s.checkDraft(r, held, body); err != nil {
		if columns, asks := errors.AsType[*file.UnknownColumnsError](err); asks {
			return s.renderMapping(w, r, status, r.newMappingPage(columns, held.Name))
		}
		problem := refusalOf(err)
		if problem == nil || problem.status >= http.StatusInternalServerError {
			return err
		}
		status, body.Problem = problem.status, withoutFileName(held.Name, option.Word(problem, asControl))
		body.ask(problem)
	}
	return s.render(w, r, status, page{Name: "draft", Section: "upload", Title: "Check of " + held.Name, Body: body, Wide: body.Grid != nil})
}

func (s *site) checkDraft(r *request, held *heldFile, body *draftPage) error {
	sub, err := s.prepareDraft(r, held)
	if err != nil {
		return err
	}
	defer sub.close()
	body.File, body.Table, body.Edits, body.Forbidden = sub.file, sub.table, sub.survey.Edits, sub.survey.Forbidden
	if body.Mode = r.query.Get("mode"); sub.conflict != nil {
		body.Mode = "replace"
	}
	if body.Mode != "" { // a corrected file is for the same upload, whatever it is called
		body.Form.Options = address{query: maps.Clone(body.Here.query)}
		body.Form.Options.query.Set("upload", sub.file.Upload)
	}
	if body.Effect, err = s.effect(r.Context(), sub); err != nil {
		return err
	}
	if sub.survey.Draft != nil {
		body.Corrections = len(sub.survey.Draft.Changes)
	}
	body.Grid = newDraftGrid(r, sub.file)
	body.Overwrites, err = s.judgeOverwriting(r, sub, func(cells []string, o *worksheet.Outcome, overwrite string) error {
		body.Grid.add(cells, o, overwrite)
		return nil
	})
	if err != nil {
		return err
	}
	body.Takings = sub.takingNotes(r)
	return s.finishDraftGrid(r, body.Grid)
}

func (s *site) exportDraft(w http.ResponseWriter, r *request) error {
	return s.withDraft(r, func(sub *submission) error {
		return s.download(w, r, csvType, "failures.csv", func(out io.Writer) error {
			return writeFailures(out, r, func(rows report.FailureWriter) error {
				return sub.judge(r.Context(), func(_ []string, o *worksheet.Outcome) error { return rows.Write(sub.file.Lab, o) })
			})
		})
	})
}

func (s *site) submitDraft(w http.ResponseWriter, r *request) error {
	var receipt upload.Receipt
	var next address
	err := s.withDraft(r, func(sub *submission) (err error) {
		next = uploadLink(sub.upload())
		receipt, err = s.send(r, sub)
		return err
	})
	if err != nil {
		return err
	}
	// Most files are judged in a moment, and their page can then be final at once.
	const moment = time.Second
	s.await(r, moment, receipt.Last...) // the next page goes on waiting
	sent := ""
	if len(receipt.Last) > 0 {
		sent = strconv.FormatUint(receipt.Last[0].Sequence, 10)
	}
	return redirect(w, r, next.With("sent", sent))
}
