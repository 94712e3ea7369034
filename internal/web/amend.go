package web

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/niclstream/niclstream/internal/amend"
	"github.com/niclstream/niclstream/internal/report"
	"github.com/niclstream/niclstream/pipeline"
	"github.com/niclstream/niclstream/sink"
	"github.com/niclstream/niclstream/worksheet"
)

// amendingFields are those that every route for an amendment takes.
var amendingFields = []string{"reason", "by", "wait", "next"}

// An amending makes the amendments that a request asks for.
type amending func(*request, *amend.Service) ([]amend.Receipt, error)

func (s *site) amender(r *request) (*amend.Service, error) {
	workbook, _, err := s.Workbooks.Current(r.Context())
	return s.amenderFor(r, workbook), err
}

// amenderFor acts as the viewer. Only an operator's token without a name may say whose it is.
func (s *site) amenderFor(r *request, workbook *worksheet.Workbook) *amend.Service {
	service := &amend.Service{Stream: s.Stream, DB: s.DB, Workbook: workbook, Actor: amend.Lab(r.viewer.Lab)}
	if r.viewer.Operator {
		service.Actor = amend.Operator(cmp.Or(r.viewer.Name, strings.TrimSpace(r.query.Get("by"))))
	}
	return service
}

// amends returns the handler of a route that takes some fields of its own.
func (s *site) amends(do amending, fields ...string) handler {
	return withForm(func(w http.ResponseWriter, r *request) error {
		wait, err := r.flag("wait")
		if err != nil {
			return err
		}
		service, err := s.amender(r)
		if err != nil {
			return err
		}
		leave, err := s.changes.enter(r)
		if err != nil {
			return err
		}
		receipts, err := do(r, service)
		if leave(); err != nil {
			return err
		}
		return s.answerAmendments(w, r, receipts, wait)
	}, slices.Concat(fields, amendingFields)...)
}

// An amendmentLine is what a script is told of an amendment.
type amendmentLine struct {
	Amendment string `json:"amendment"`
	Product   string `json:"product"`
	Table     string `json:"table"`
	Rows      int    `json:"rows"`
	Changes   int    `json:"changes"`
	LeftOut   int    `json:"left_out,omitempty"`
}

// browserPatience is how long a page waits to show what a change has led to.
const browserPatience = 20 * time.Second

func (s *site) answerAmendments(w http.ResponseWriter, r *request, receipts []amend.Receipt, wait bool) error {
	var sent []pipeline.Sent
	next := r.next()
	for _, receipt := range receipts {
		s.Log.Info("took an amendment", "route", r.Pattern, "amendment", receipt.ID, "table", receipt.Table, "rows", receipt.Rows)
		sent = append(sent, receipt.Sent())
		next.query.Add("done", receipt.ID)
	}
	if r.fromBrowser() {
		s.await(r, browserPatience, sent...)
		return redirect(w, r, next.With())
	}
	status := http.StatusAccepted
	if wait && s.await(r, waitTime, sent...) {
		status = http.StatusOK
	}
	w.Header().Set("Content-Type", linesType)
	w.WriteHeader(status)
	for _, receipt := range receipts {
		// Nobody is left to tell of an error.
		_ = json.NewEncoder(w).Encode(amendmentLine{receipt.ID, receipt.Product, receipt.Table, receipt.Rows, receipt.Changes, receipt.LeftOut})
	}
	return nil
}

// await reports whether the workers finished with what was sent within some time.
func (s *site) await(r *request, patience time.Duration, sent ...pipeline.Sent) bool {
	ctx, cancel := context.WithTimeout(r.Context(), patience)
	defer cancel()
	err := pipeline.AwaitSent(ctx, s.Stream, s.DB, sent...)
	if err != nil && ctx.Err() == nil {
		s.logTrouble(r, err)
	}
	return err == nil
}

func one(receipt amend.Receipt, err error) ([]amend.Receipt, error) {
	return []amend.Receipt{receipt}, err
}

// require refuses a request that lacks one of some fields.
func (r *request) require(names ...string) error {
	for _, name := range names {
		if r.query.Get(name) == "" {
			return refuse(http.StatusBadRequest, "The field %s is missing.", name)
		}
	}
	return nil
}

func (s *site) correct(r *request, service *amend.Service) ([]amend.Receipt, error) {
	if err := r.require("table", "id"); err != nil {
		return nil, err
	}
	cells, err := r.changedCells()
	if err != nil {
		return nil, err
	}
	ids := slices.Compact(slices.Sorted(slices.Values(r.query["id"])))
	if like, wanted := r.alike(cells); wanted {
		if ids, err = s.rowsAlike(r, service, like); err != nil {
			return nil, err
		}
	}
	edits := make([]amend.Edit, len(ids))
	for i, id := range ids {
		edits[i] = amend.Edit{RecordID: id, Cells: cells}
	}
	return one(service.Correct(r.Context(), r.query.Get("table"), edits, r.query.Get("reason")))
}

// rowsAlike returns the rows that have a failure, and the cell at fault, in the upload of the row that a request names.
func (s *site) rowsAlike(r *request, service *amend.Service, like worksheet.Failure) (alike []string, err error) {
	named, _, err := s.findRecord(r)
	if err != nil {
		return nil, err
	}
	o := &named.Outcome
	if o.Upload == "" {
		return nil, refuse(http.StatusBadRequest, "This row came in no file, so it has to be corrected by itself.")
	}
	var ids []string
	filter := sink.Filter{Product: o.Product, Table: o.Table, Lab: &named.Lab, Upload: o.Upload, Field: like.Field, Rule: like.Rule}
	err = s.DB.Failures(r.Context(), filter, sink.Page{}, func(_ string, other *worksheet.Outcome) error {
		if slices.ContainsFunc(other.Failures, func(f worksheet.Failure) bool { return likeness(f) == like }) {
			ids = append(ids, other.RecordID)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	const rowsAtOnce = 256
	isAtFault := func(c worksheet.RowCell) bool { return c.Field == like.Field && isCellAtFault(c.Text, like.Value) }
	for batch := range slices.Chunk(ids, rowsAtOnce) {
		rows, err := service.Cells(r.Context(), r.query.Get("table"), batch...)
		if err != nil {
			return nil, err
		}
		for i, cells := range rows {
			if slices.ContainsFunc(cells, isAtFault) {
				alike = append(alike, batch[i])
			}
		}
	}
	return alike, nil
}

func (s *site) waive(r *request, service *amend.Service) ([]amend.Receipt, error) {
	all, err := r.flag("all")
	if err != nil {
		return nil, err
	}
	if !service.Actor.MayWaive() {
		return nil, refuse(http.StatusForbidden, "Only an operator may accept a row in spite of a failure.")
	}
	if all == r.query.Has("id") {
		return nil, refuse(http.StatusBadRequest, "Give either the id of each row, or all=true.")
	}
	failures := amend.Failures{
		Table: r.query.Get("table"), Field: r.query.Get("field"), Rule: r.query.Get("rule"),
		RecordIDs: r.query["id"], Lab: r.lab(), Upload: r.query.Get("upload"),
	}
	if before := r.query.Get("before"); before != "" {
		if failures.Before, err = time.Parse(time.DateOnly, before); err != nil {
			return nil, refuse(http.StatusBadRequest, "The field before must be a day, such as 2024-05-01.")
		}
	}
	if all {
		return s.waiveAll(r, service, failures)
	}
	if err := r.require("table"); err != nil {
		return nil, err
	}
	return one(service.Waive(r.Context(), failures, r.query.Get("reason")))
}

// waiveAll makes a waiver for each table that has some of the failures.
func (s *site) waiveAll(r *request, service *amend.Service, failures amend.Failures) (receipts []amend.Receipt, err error) {
	filter, err := s.filter(r)
	if err != nil {
		return nil, err
	}
	counts, err := s.DB.FailureCounts(r.Context(), filter)
	if err != nil {
		return nil, err
	}
	tables, count := waivable(counts)
	if r.query.Has("shown") && count > r.number("shown") {
		return nil, refuse(http.StatusConflict, "There are now %s, and the page showed %s, so none was accepted. Load the page again.",
			report.Count(count, "such failure"), report.Number(r.number("shown")))
	}
	if failures.Table != "" {
		tables = []string{failures.Table}
	}
	err = refuse(http.StatusConflict, "No failure that can be accepted matches, so nothing was done.")
	for _, failures.Table = range tables {
		var receipt amend.Receipt
		receipt, err = service.Waive(r.Context(), failures, r.query.Get("reason"))
		if err == nil {
			receipts = append(receipts, receipt)
		} else if refusalOf(err) == nil {
			return nil, err
		}
	}
	if len(receipts) == 0 {
		return nil, err
	}
	return receipts, nil
}

// waivable returns the tables that have failures whose rules can be waived, and counts those.
func waivable(counts []sink.FailureCount) (tables []string, failures int) {
	for _, c := range counts {
		if c.Status == worksheet.Rejected && worksheet.IsWaivable(c.Rule) {
			tables, failures = append(tables, tableName(c.Product, c.Table)), failures+int(c.Failures)
		}
	}
	return slices.Compact(slices.Sorted(slices.Values(tables))), failures
}

func undo(r *request, service *amend.Service) ([]amend.Receipt, error) {
	if err := r.require("amendment"); err != nil {
		return nil, err
	}
	return one(service.Undo(r.Context(), r.query.Get("amendment"), r.query.Get("reason")))
}

func restore(r *request, service *amend.Service) ([]amend.Receipt, error) {
	if err := r.require("table", "id", "version"); err != nil {
		return nil, err
	}
	return one(service.Restore(r.Context(), r.query.Get("table"), r.query.Get("id"), r.number("version"), r.query.Get("reason")))
}

// amendmentRefusal returns nil for an error that is no refusal of package amend.
func amendmentRefusal(err error) *refusal {
	for kind, status := range map[error]int{
		amend.ErrNotFound: http.StatusNotFound, amend.ErrForbidden: http.StatusForbidden,
		amend.ErrNoChange: http.StatusConflict, amend.ErrRefused: http.StatusBadRequest,
	} {
		if errors.Is(err, kind) {
			return &refusal{status, err}
		}
	}
	return nil
}
