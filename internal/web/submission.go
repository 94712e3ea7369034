package web

import (
	"context"
	"errors"
	"net/http"
	"strings"

	"github.com/niclstream/niclstream/internal/amend"
	"github.com/niclstream/niclstream/internal/record"
	"github.com/niclstream/niclstream/internal/report"
	"github.com/niclstream/niclstream/internal/source/file"
	"github.com/niclstream/niclstream/internal/source/upload"
	"github.com/niclstream/niclstream/internal/web/draft"
	"github.com/niclstream/niclstream/internal/web/preview"
	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/sink"
	"github.com/niclstream/niclstream/worksheet"
	"github.com/niclstream/niclstream/worksheet/tabular"
)

// A submission is a readable file, the upload that it is for, and how it would go there.
type submission struct {
	file  *file.File
	table *worksheet.Worksheet
	mode  upload.Mode
	// conflict tells that the upload has other content, and no mode was given.
	// The submission is then checked as a replace, and can't be sent.
	conflict *upload.ConflictError
	plan     *upload.Plan
	survey   *preview.Survey
	leave    func()
	// edits are those of a draft, and corrections those of them that fit the file.
	edits       []draft.Edit
	corrections []amend.Edit
}

// A repeatedKeys says what becomes of a file that has a key twice.
type repeatedKeys bool

const (
	refuseRepeatedKeys repeatedKeys = false
	markRepeatedKeys   repeatedKeys = true
)

var modes = map[string]upload.Mode{"": upload.Refuse, "replace": upload.Replace, "append": upload.Append}

// fileOptions reads a file's options. A lab's token decides the lab.
func (r *request) fileOptions() (file.Options, error) {
	get := func(name string) string { return strings.TrimSpace(r.query.Get(name)) }
	options := file.Options{
		Table: get("table"), Lab: get("lab"), Upload: r.query.Get("upload"), Sheet: r.query.Get("sheet"), Encoding: get("encoding"),
		DateOrder: tabular.DateOrder(get("date-order")), YearsFrom: get("years-from"), Decimal: tabular.DecimalMark(get("decimal")),
		Ask: r.ask,
	}
	if !r.viewer.Operator {
		if options.Lab != "" && options.Lab != r.viewer.Lab {
			return options, refuse(http.StatusForbidden, "This token is for the lab %q, and can't send as %q.", r.viewer.Lab, options.Lab)
		}
		options.Lab = r.viewer.Lab
	}
	if _, known := modes[r.query.Get("mode")]; !known {
		return options, refuse(http.StatusBadRequest, "The mode must be replace or append.")
	}
	if len(options.Lab) > stream.MaxNameBytes || len(options.Upload) > stream.MaxNameBytes {
		return options, refuse(http.StatusBadRequest, "The name of a lab or an upload is at most %s long.", report.Count(stream.MaxNameBytes, "byte"))
	}
	return options, nil
}

// prepare reads a file through, and sends nothing. The submission must be closed.
func (s *site) prepare(r *request, content file.Content, repeats repeatedKeys) (_ *submission, err error) {
	ctx := r.Context()
	options, err := r.fileOptions()
	if err != nil {
		return nil, err
	}
	options.ListRepeatedKeys = bool(repeats)
	sub := &submission{mode: modes[r.query.Get("mode")]}
	if sub.leave, err = s.readings.enter(r); err != nil {
		return nil, err
	}
	defer func() {
		if err != nil {
			sub.close()
		}
	}()
	if sub.file, err = s.open(ctx, content, options); err != nil {
		return nil, err
	}
	sub.table = sub.file.Worksheets[0]
	plans, err := upload.Prepare(ctx, s.Stream, sub.mode, sub.file)
	if sub.mode == upload.Refuse && errors.As(err, &sub.conflict) {
		sub.mode = upload.Replace
		plans, err = upload.Prepare(ctx, s.Stream, sub.mode, sub.file)
	}
	if err != nil {
		return nil, err
	}
	sub.plan = plans[0]
	sub.survey, err = preview.Take(ctx, s.Stream, s.DB, sub.file, !r.viewer.Operator)
	return sub, err
}

func (s *site) open(ctx context.Context, content file.Content, options file.Options) (*file.File, error) {
	workbook, _, err := s.Workbooks.Current(ctx)
	if err == nil && options.Table != "" {
		_, err = findTable(workbook, options.Table)
	}
	if err == nil {
		options.Mappings, err = upload.Mappings(ctx, s.Stream, options.Lab)
	}
	if err != nil {
		return nil, err
	}
	submitted, err := file.Open(ctx, workbook, content, options)
	if err == nil && record.TraitsOf(submitted.Format).Versioned {
		_ = submitted.Close() // the refusal says more
		// A Fulcrum record brings its own ID and version, so a sender could overwrite any record.
		return nil, refuse(http.StatusBadRequest, "%s holds Fulcrum records, which an operator sends with `publisher send`.", content.Name)
	}
	return submitted, err
}

func (sub *submission) close() {
	if sub.survey != nil {
		sub.survey.Close()
	}
	if sub.file != nil {
		_ = sub.file.Close() // it holds nothing that lasts
	}
	sub.leave()
}

func (sub *submission) upload() sink.Upload {
	return sink.Upload{Product: sub.table.Product(), Table: sub.table.Table(), Lab: sub.file.Lab, Name: sub.file.Upload}
}

func (sub *submission) judge(ctx context.Context, visit func(cells []string, o *worksheet.Outcome) error) error {
	return sub.survey.Judge(ctx, sub.replaces(), visit)
}

func (sub *submission) replaces() bool { return sub.mode == upload.Replace }

// judgeOverwriting is judge that also says what each row does to the row that has its key, and sums that up.
func (s *site) judgeOverwriting(r *request, sub *submission, visit func(cells []string, o *worksheet.Outcome, overwrite string) error) ([]string, error) {
	if sub.survey.Forbidden > 0 { // The file will replace nothing, and its sender may not learn whose the rows are.
		return nil, sub.judge(r.Context(), func(cells []string, o *worksheet.Outcome) error { return visit(cells, o, "") })
	}
	overwrites, err := upload.FindOverwrites(r.Context(), s.Stream, s.DB, sub.file)
	if err != nil {
		return nil, err
	}
	defer overwrites.Close()
	err = sub.judge(r.Context(), func(cells []string, o *worksheet.Outcome) error {
		overwrite, err := overwrites.Note(o.RecordID, o.Line, o.Status)
		if err != nil {
			return err
		}
		return visit(cells, o, overwrite)
	})
	return overwrites.Warnings(), err
}

// effect returns what the file does to its upload. It uses the counts from Postgres
// unless rows are queued. Then it reads the upload's messages.
func (s *site) effect(ctx context.Context, sub *submission) (upload.Effect, error) {
	stored := upload.Effect{Shared: sub.survey.Shared, Others: sub.survey.Others}
	if sub.mode == upload.Refuse {
		return stored, nil
	}
	queued, err := s.Stream.Queued(ctx, sub.table.Product(), sub.table.Table())
	if err != nil || !queued {
		return stored, err
	}
	return sub.plan.Effect(ctx)
}

// takingNotes words the first samples that the file would take from others.
func (sub *submission) takingNotes(r *request) (notes []string) {
	const most = 20
	for _, taking := range sub.survey.Takings[:min(len(sub.survey.Takings), most)] {
		notes = append(notes, upload.DescribeTaking(&taking, r.viewer.Operator))
	}
	return notes
}

// obstacle returns why the file can't be sent, or nil.
func (sub *submission) obstacle() error {
	if survey := sub.survey; survey.Forbidden > 0 {
		return refuse(http.StatusForbidden, "%s has %s whose key someone else has sent, the first on line %d. A lab can change only its own rows, so nothing was sent.",
			sub.file.Name, report.Count(survey.Forbidden, "row"), survey.ForbiddenLine)
	}
	if repeats := len(sub.file.RepeatedKeys); repeats > 0 {
		return refuse(http.StatusBadRequest, "%s has %s with the key of another. A key identifies one row, so nothing was sent.",
			sub.file.Name, report.Count(repeats, "row"))
	}
	if sub.conflict != nil {
		return sub.conflict
	}
	return nil
}

// send goes on when the client leaves, so that closing a tab can't leave half a file.
func (s *site) send(r *request, sub *submission) (upload.Receipt, error) {
	if err := sub.obstacle(); err != nil {
		return upload.Receipt{}, err
	}
	if err := sub.survey.FindTakings(r.Context(), sub.replaces()); err != nil {
		return upload.Receipt{}, err
	}
	if takings := sub.survey.Takings; len(takings) > 0 && !r.viewer.Operator {
		return upload.Receipt{}, refuse(http.StatusForbidden, "%s would take %s from someone else: %s. Correct the tag, or ask the data manager to send the file. Nothing was sent.",
			sub.file.Name, report.Count(len(takings), "sample"), upload.DescribeTaking(&takings[0], false))
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(r.Context()), fileTime)
	defer cancel()
	if err := s.sendEdits(ctx, r, sub); err != nil {
		return upload.Receipt{}, err
	}
	receipt, err := sub.plan.Send(ctx, nil)
	switch {
	case err == nil:
		s.Log.Info("took an upload", "table", sub.table.String(), "lab", sub.file.Lab, "upload", sub.file.Upload,
			"rows", sub.file.Inputs, "replaced", receipt.Replaced, "operator", r.viewer.Operator)
	case refusalOf(err) == nil:
		s.Log.Error("an upload was cut short", "table", sub.table.String(), "lab", sub.file.Lab, "upload", sub.file.Upload, "error", err)
		err = refuse(http.StatusServiceUnavailable, "The file may be partly sent. Send it again to finish; no row will be counted twice.")
	}
	return receipt, err
}
