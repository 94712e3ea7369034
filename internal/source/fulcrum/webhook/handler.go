package webhook

import (
	"context"
	"crypto/sha256"
	"crypto/subtle"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"strings"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/niclstream/niclstream/internal/source/fulcrum"
	"github.com/niclstream/niclstream/internal/source/fulcrum/fulcrumapi"
	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/worksheet"
	fulcrumjson "github.com/niclstream/niclstream/worksheet/fulcrum"
)

// Path is where a Handler is mounted. The secret follows it.
const Path = "/fulcrum/"

const (
	// Timeout leaves time to answer within the 20 seconds that Fulcrum waits.
	Timeout = 15 * time.Second
	// maxBodyBytes has room for the event around a record of the largest size, and for indentation.
	maxBodyBytes = 2 * fulcrumjson.MaxRecordBytes
	// maxInFlight bounds the memory that bodies take.
	maxInFlight = 32
)

// Config holds what a Handler needs.
type Config struct {
	Secret    string
	Stream    *stream.Client
	Workbooks *stream.Follower
	// Refetch, if set, supplies each record in place of the request's body.
	Refetch *fulcrumapi.Client
	Metrics prometheus.Registerer
	Log     *slog.Logger
}

// A Handler answers the requests below Path.
type Handler struct {
	config  Config
	secret  [sha256.Size]byte
	slots   chan struct{}
	metrics *metrics
}

// New returns a Handler, or why the secret can't be one.
func New(config Config) (*Handler, error) {
	if strings.Trim(config.Secret, ".") == "" || strings.ContainsFunc(config.Secret, func(r rune) bool {
		return r <= ' ' || r > '~' || strings.ContainsRune(`/?#%\`, r)
	}) {
		return nil, errors.New(`the webhook secret is part of a URL, so it must be visible ASCII without / ? # % or \; ` +
			"`openssl rand -hex 32` makes one")
	}
	if len(config.Secret) < 16 {
		config.Log.Warn("the webhook secret is short enough to guess; `openssl rand -hex 32` makes a good one")
	}
	return &Handler{
		config:  config,
		secret:  sha256.Sum256([]byte(config.Secret)),
		slots:   make(chan struct{}, maxInFlight),
		metrics: newMetrics(config.Metrics),
	}, nil
}

// An answer is a result, with the reason for the sender and the log.
type answer struct {
	result result
	reason string
}

func failure(r result, err error) answer { return answer{r, err.Error()} }

func (h *Handler) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	// Comparing hashes hides the secret's length too.
	given := sha256.Sum256([]byte(strings.TrimPrefix(r.URL.Path, Path)))
	if subtle.ConstantTimeCompare(given[:], h.secret[:]) != 1 {
		h.metrics.countRequest(wrongSecret)
		http.NotFound(w, r)
		return
	}
	if r.Method != http.MethodPost {
		w.Header().Set("Allow", http.MethodPost)
		http.Error(w, "webhook events are sent with POST", http.StatusMethodNotAllowed)
		return
	}
	defer h.metrics.observeSince(time.Now())
	ctx, cancel := context.WithTimeout(r.Context(), Timeout)
	defer cancel()
	a := h.receive(ctx, w, r)
	h.metrics.countRequest(a.result)

	status, level := http.StatusOK, slog.LevelWarn
	switch a.result {
	case invalid:
		status = http.StatusBadRequest
	case tooLarge:
		status = http.StatusRequestEntityTooLarge
	case unavailable:
		status = http.StatusServiceUnavailable
	default:
		level = slog.LevelDebug
	}
	h.config.Log.Log(ctx, level, "webhook", "result", a.result, "reason", a.reason)
	w.Header().Set("Content-Type", "text/plain; charset=utf-8")
	w.Header().Set("X-Content-Type-Options", "nosniff")
	w.WriteHeader(status)
	fmt.Fprintf(w, "%s: %s\n", a.result, a.reason)
}

func (h *Handler) receive(ctx context.Context, w http.ResponseWriter, r *http.Request) answer {
	oversized := answer{tooLarge, "the request is larger than 16 MiB; the limit of a record is 8 MiB"}
	if r.ContentLength > maxBodyBytes {
		return oversized
	}
	select {
	case h.slots <- struct{}{}:
		defer func() { <-h.slots }()
	case <-ctx.Done():
		return answer{unavailable, "too many requests at once"}
	}
	deadline, _ := ctx.Deadline()
	_ = http.NewResponseController(w).SetReadDeadline(deadline) // without a connection there is nothing to wait for
	body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, maxBodyBytes))
	if _, ok := errors.AsType[*http.MaxBytesError](err); ok {
		return oversized
	}
	if err != nil {
		return failure(invalid, fmt.Errorf("read the request: %w", err))
	}
	event, err := fulcrumjson.ParseEvent(body)
	if err != nil {
		return failure(invalid, err)
	}
	h.metrics.countEvent(event.Type)
	if !event.HasRecord() {
		return answer{ignored, fmt.Sprintf("no table wants %.60q events", event.Type)}
	}
	record, err := event.Record()
	if err != nil {
		return failure(invalid, err)
	}
	a := h.store(ctx, record)
	a.reason = fmt.Sprintf("record %s: %s", record.ID, a.reason)
	return a
}

func (h *Handler) store(ctx context.Context, record fulcrumjson.Record) answer {
	if err := h.config.Stream.Connected(); err != nil {
		return failure(unavailable, err)
	}
	workbook, _, err := h.config.Workbooks.Current(ctx)
	if err != nil {
		return failure(unavailable, err)
	}
	// Without a form, this is every table that a form feeds, which is where a bare delete must go.
	tables := fulcrum.Tables(workbook, record.FormID)
	if h.config.Refetch != nil && len(tables) > 0 {
		if record, err = h.refetch(ctx, tables, record); err != nil {
			return failure(unavailable, err)
		}
		tables = fulcrum.Tables(workbook, record.FormID)
	}
	switch {
	case record.FormID == "" && !record.Deleted:
		return answer{invalid, `it has no "form_id"`}
	case len(tables) == 0:
		return answer{ignored, fmt.Sprintf("no table is fed by form %.60q", record.FormID)}
	}
	return h.send(ctx, tables, record)
}

func (h *Handler) send(ctx context.Context, tables []*worksheet.Worksheet, record fulcrumjson.Record) answer {
	messages := fulcrum.Messages(tables, record)
	err := fulcrum.Check(h.config.Stream, messages)
	if err != nil && record.Deleted { // a delete counts, however large its record was
		record.JSON = nil
		messages = fulcrum.Messages(tables, record)
		err = fulcrum.Check(h.config.Stream, messages)
	}
	if errors.Is(err, stream.ErrTooLarge) {
		return failure(tooLarge, err)
	}
	if err != nil {
		return failure(invalid, err)
	}
	if _, err := h.config.Stream.Send(ctx, messages...); err != nil {
		return failure(unavailable, err)
	}
	if len(tables) == 1 {
		return answer{stored, "sent to 1 table"}
	}
	return answer{stored, fmt.Sprintf("sent to %d tables", len(tables))}
}

// refetch returns what Fulcrum says of a record now. A missing record confirms a
// delete. After any other event it may only be hidden from the token, so without
// proof of a delete it is an error, and Fulcrum sends the event again.
func (h *Handler) refetch(ctx context.Context, tables []*worksheet.Worksheet, claimed fulcrumjson.Record) (fulcrumjson.Record, error) {
	record, err := h.config.Refetch.Record(ctx, claimed.ID)
	if errors.Is(err, fulcrumapi.ErrNotFound) && claimed.Deleted {
		return claimed, nil
	}
	if errors.Is(err, fulcrumapi.ErrNotFound) {
		deletion, doubt := fulcrum.FindDeletion(ctx, h.config.Refetch, h.config.Stream, tables, claimed)
		if doubt != nil {
			return record, fmt.Errorf("%w, and %w", err, doubt)
		}
		return deletion, nil
	}
	if err == nil && record.Version < claimed.Version {
		err = fmt.Errorf("the event has version %d, but the API still has %d", claimed.Version, record.Version)
	}
	return record, err
}
