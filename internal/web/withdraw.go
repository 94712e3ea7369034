package web

import (
	"context"
	"fmt"
	"net/http"
	"strconv"

	"github.com/niclstream/niclstream/internal/record"
	"github.com/niclstream/niclstream/internal/report"
	"github.com/niclstream/niclstream/internal/source/upload"
	"github.com/niclstream/niclstream/sink"
)

// withdraw deletes an upload, or one row. A lab can name only its own.
func (s *site) withdraw(w http.ResponseWriter, r *request) error {
	wait, err := r.flag("wait")
	if err != nil {
		return err
	}
	if err := r.require("table"); err != nil {
		return err
	}
	if (r.query.Get("id") == "") == (r.query.Get("upload") == "") || len(r.query["id"]) > 1 {
		return refuse(http.StatusBadRequest, "Give either an upload, or the id of one row.")
	}
	deletion, next, err := s.deletionOf(r)
	if err != nil {
		return err
	}
	leave, err := s.changes.enter(r)
	if err != nil {
		return err
	}
	// It goes on when the client leaves, so that closing a tab can't leave it half done.
	ctx, cancel := context.WithTimeout(context.WithoutCancel(r.Context()), fileTime)
	defer cancel()
	deleted, err := deletion.Send(ctx, s.Stream, func(context.Context) (*sink.DB, error) { return s.DB, nil })
	if leave(); err != nil {
		return err
	}
	s.Log.Info("took a withdrawal", "table", deletion.Table, "lab", deletion.Lab, "upload", deletion.Upload, "ids", deletion.IDs,
		"rows", deleted.Count, "operator", r.viewer.Operator, "name", r.viewer.Name)
	return s.answerWithdrawal(w, r, deleted, next, wait)
}

func (s *site) answerWithdrawal(w http.ResponseWriter, r *request, deleted upload.Deleted, next address, wait bool) error {
	if r.fromBrowser() {
		if !s.await(r, browserPatience, deleted.Last) {
			next.query.Set("sent", strconv.FormatUint(deleted.Last.Sequence, 10))
		}
		return redirect(w, r, next.With())
	}
	status := http.StatusAccepted
	if wait && s.await(r, waitTime, deleted.Last) {
		status = http.StatusOK
	}
	w.Header().Set("Content-Type", textType)
	w.WriteHeader(status)
	fmt.Fprintf(w, "deleted %s\n", report.Count(deleted.Count, "row"))
	return nil
}

// deletionOf returns what a request may delete, and the page that shows it.
func (s *site) deletionOf(r *request) (upload.Deletion, address, error) {
	filter, err := s.filter(r)
	if err != nil {
		return upload.Deletion{}, address{}, err
	}
	deletion := upload.Deletion{Table: tableName(filter.Product, filter.Table), Upload: filter.Upload}
	if filter.Upload == "" {
		_, whole, err := s.findRecord(r)
		if err == nil && record.TraitsOf(whole.Source.Input.Format).Versioned {
			err = refuse(http.StatusBadRequest, "This record comes from Fulcrum; delete it there.")
		}
		deletion.IDs = r.query["id"]
		return deletion, r.keep("/record", "table", "id"), err
	}
	if lab := r.query.Get("lab"); !r.viewer.Operator && lab != "" && lab != r.viewer.Lab {
		return deletion, address{}, refuse(http.StatusForbidden, "A lab can withdraw only its own files.")
	}
	if filter.Lab == nil {
		filter.Lab = new(string)
	}
	deletion.Lab = *filter.Lab
	// Asking the database first keeps a lab from learning which others have a file of this name.
	counts, err := s.DB.UploadCounts(r.Context(), filter)
	if err == nil && len(counts) == 0 {
		err = errNoUpload(filter)
	}
	return deletion, uploadLink(uploadOf(filter)), err
}
