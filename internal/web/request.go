package web

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/niclstream/niclstream/internal/invalid"
	"github.com/niclstream/niclstream/internal/option"
	"github.com/niclstream/niclstream/internal/report"
	"github.com/niclstream/niclstream/internal/source/file"
	"github.com/niclstream/niclstream/internal/source/upload"
	"github.com/niclstream/niclstream/internal/web/access"
	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/sink"
	"github.com/niclstream/niclstream/worksheet"
)

// A handler answers a request, or returns an error before it has written anything.
type handler func(http.ResponseWriter, *request) error

type request struct {
	*http.Request
	// query has the URL's parameters, and a form's fields once they are read.
	query url.Values
	// viewer is nil until the request is signed in.
	viewer *access.Viewer
	// ask is set by a page that can ask which fields a file's columns are for.
	ask file.Asking
	// notes counts those on the page, each of which needs an ID of its own.
	notes int
}

const contentPolicy = "default-src 'none'; style-src 'self'; script-src 'self'; img-src 'self'; " +
	"form-action 'self'; frame-ancestors 'none'; base-uri 'none'"

func (s *site) handle(limit time.Duration, h handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, plain *http.Request) {
		header := w.Header()
		header.Set("Content-Security-Policy", contentPolicy)
		header.Set("X-Content-Type-Options", "nosniff")
		header.Set("Referrer-Policy", "same-origin")
		header.Set("Cross-Origin-Resource-Policy", "same-origin")
		header.Set("Cache-Control", "no-store")

		ctx, cancel := context.WithTimeout(plain.Context(), limit)
		defer cancel()
		const timeToAnswer = 5 * time.Second
		_ = http.NewResponseController(w).SetWriteDeadline(time.Now().Add(limit + timeToAnswer)) // if this fails, the server's own deadline applies
		r := &request{Request: plain.WithContext(ctx)}
		s.slowWrongCredentials(w, r)
		err := s.screen(r)
		if err == nil {
			err = h(w, r)
		}
		if err != nil {
			s.fail(w, r, err)
		}
	})
}

// screen refuses what no handler should see.
func (s *site) screen(r *request) (err error) {
	if s.isOpen() && !isLocal(r.Request) {
		return refuse(http.StatusForbidden, "Without a token these pages answer only at localhost, on their own machine. To share them, set NICL_OPERATOR_TOKEN.")
	}
	if new(http.CrossOriginProtection).Check(r.Request) != nil {
		return refuse(http.StatusForbidden, "This form was sent from another site, so nothing was done.")
	}
	if r.query, err = url.ParseQuery(r.URL.RawQuery); err != nil {
		return refuse(http.StatusBadRequest, "The address is malformed: %v.", err)
	}
	if err := checkText("address", r.URL.Path); err != nil {
		return err
	}
	for name, values := range r.query {
		if err := checkText("address", name+strings.Join(values, " ")); err != nil {
			return err
		}
	}
	return nil
}

// checkText refuses what Postgres and the stream can't hold.
func checkText(what, text string) error {
	if !utf8.ValidString(text) || strings.ContainsRune(text, 0) {
		return refuse(http.StatusBadRequest, "The %s must be UTF-8 text without NUL.", what)
	}
	return nil
}

func (r *request) fromBrowser() bool { return strings.Contains(r.Header.Get("Accept"), "text/html") }

// number returns a parameter that counts something, or 0.
func (r *request) number(name string) int {
	const most = 1 << 53
	n, _ := strconv.Atoi(r.query.Get(name))
	return min(max(n, 0), most)
}

// lab returns the lab whose records are wanted, or nil for all. A lab gets only its own.
func (r *request) lab() *string {
	if lab := r.query.Get("lab"); r.viewer.Scope() == nil && lab != "" {
		return &lab
	}
	return r.viewer.Scope()
}

// filter reads which records are wanted, and limits a lab to its own.
func (s *site) filter(r *request) (sink.Filter, error) {
	f := sink.Filter{Lab: r.lab(), Upload: r.query.Get("upload"), Field: r.query.Get("field"), Rule: r.query.Get("rule")}
	switch f.Status = worksheet.Status(r.query.Get("status")); f.Status {
	case "", worksheet.Accepted, worksheet.Rejected, worksheet.Waiting, worksheet.Skipped, worksheet.Deleted, sink.Warned, sink.Waived:
	default:
		return f, refuse(http.StatusBadRequest, "The status is %q; it must be accepted, rejected, waiting, skipped, deleted, warned or waived.", f.Status)
	}
	name := r.query.Get("table")
	if name == "" {
		return f, nil
	}
	// Records can be of a table that the workbook lacks, and are then named in full.
	if slash := strings.LastIndexByte(name, '/'); slash >= 0 {
		f.Product, f.Table = name[:slash], name[slash+1:]
	}
	workbook, _, err := s.Workbooks.Current(r.Context())
	if err == nil {
		var table *worksheet.Worksheet
		if table, err = findTable(workbook, name); err == nil {
			f.Product, f.Table = table.Product(), table.Table()
		}
	}
	if f.Table == "" {
		return f, err
	}
	return f, nil
}

func findTable(workbook *worksheet.Workbook, name string) (*worksheet.Worksheet, error) {
	table, err := workbook.Find(name)
	if err != nil {
		return nil, refuse(http.StatusNotFound, "%s", sentence(err.Error()))
	}
	return table, nil
}

// A refusal is an error that is fit to show.
type refusal struct {
	status int
	err    error
}

func (r *refusal) Error() string { return r.err.Error() }
func (r *refusal) Unwrap() error { return r.err }

func refuse(status int, format string, args ...any) error {
	return newRefusal(status, format, args...)
}

func newRefusal(status int, format string, args ...any) *refusal {
	return &refusal{status, fmt.Errorf(format, args...)}
}

// refusalOf returns nil for an error that is the server's own trouble.
func refusalOf(err error) *refusal {
	if r, ok := errors.AsType[*refusal](err); ok {
		return r
	}
	if r := amendmentRefusal(err); r != nil {
		return r
	}
	if bad, ok := errors.AsType[*option.ValueError](err); ok {
		return newRefusal(http.StatusBadRequest, "The %s must be %s.", bad.Name.Noun(), bad.Want)
	}
	if _, ok := errors.AsType[*upload.ConflictError](err); ok {
		return &refusal{http.StatusConflict, err}
	}
	switch {
	case errors.Is(err, invalid.Err):
		return &refusal{http.StatusBadRequest, err}
	case errors.Is(err, stream.ErrNoWorkbook):
		return newRefusal(http.StatusServiceUnavailable, "%s", sentence(stream.ErrNoWorkbook.Error()))
	case sink.IsUnmigrated(err):
		return newRefusal(http.StatusServiceUnavailable, "No worker has started yet, so the database is empty. Try again when one runs.")
	}
	return nil
}

func (s *site) fail(w http.ResponseWriter, r *request, err error) {
	problem := refusalOf(err)
	if problem == nil {
		s.logTrouble(r, err)
		problem = newRefusal(http.StatusServiceUnavailable, "The server could not finish this. Try again in a minute; the operator's log has the cause.")
	}
	if r.fromBrowser() {
		if viewer, ok := s.identify(r); ok {
			r.viewer = &viewer
		}
		message := option.Word(problem, asControl)
		if s.render(w, r, problem.status, page{Name: "error", Title: http.StatusText(problem.status), Body: message}) == nil {
			return
		}
	}
	lines := strings.Split(option.Word(problem, asCurlField), "\n")
	for i := range lines {
		lines[i] = report.Printable(lines[i])
	}
	http.Error(w, strings.Join(lines, "\n"), problem.status)
}

// logTrouble names the route and not the address, which can hold anything.
func (s *site) logTrouble(r *request, err error) {
	if !errors.Is(r.Context().Err(), context.Canceled) {
		s.Log.Error("a request failed", "route", r.Pattern, "error", err)
	}
}
