package web

import (
	"context"
	"encoding/json"
	"io"
	"net/http"
	"slices"
	"time"

	"github.com/niclstream/niclstream/internal/amend"
	"github.com/niclstream/niclstream/internal/report"
)

// A historyView is a record's history as a page shows it, the newest first.
type historyView struct {
	*amend.History
	// Record has the parameters that name the record, and Next is where its forms lead back to.
	Record address
	Next   string
}

func (s *site) history(ctx context.Context, r *request) (*amend.History, error) {
	if err := r.require("table", "id"); err != nil {
		return nil, err
	}
	service, err := s.amender(r)
	if err != nil {
		return nil, err
	}
	return service.History(ctx, r.query.Get("table"), r.query.Get("id"))
}

func newHistoryView(r *request, history *amend.History) historyView {
	if history != nil {
		slices.Reverse(history.Events)
	}
	return historyView{history, r.keep("/record", "table", "id"), r.here()}
}

// historyAtOnce gives up after a moment, and leaves the History nil. That of a record
// from before amendments takes a search of the stream, which gets a page of its own.
func (s *site) historyAtOnce(r *request) historyView {
	const moment = 3 * time.Second
	ctx, cancel := context.WithTimeout(r.Context(), moment)
	defer cancel()
	history, err := s.history(ctx, r)
	if err != nil && ctx.Err() == nil && refusalOf(err) == nil {
		s.logTrouble(r, err)
	}
	return newHistoryView(r, history)
}

// wholeHistory takes as long as it needs, and so its turn among the downloads.
func (s *site) wholeHistory(r *request) (*amend.History, error) {
	leave, err := s.exports.enter(r)
	if err != nil {
		return nil, err
	}
	defer leave()
	return s.history(r.Context(), r)
}

func (s *site) showHistory(w http.ResponseWriter, r *request) error {
	history, err := s.wholeHistory(r)
	if err != nil {
		return err
	}
	return s.render(w, r, http.StatusOK, page{Name: "history", Title: "History of " + r.query.Get("id"), Body: newHistoryView(r, history)})
}

func (s *site) exportHistory(w http.ResponseWriter, r *request) error {
	history, err := s.wholeHistory(r)
	if err != nil {
		return err
	}
	return s.download(w, r, linesType, "history.jsonl", func(out io.Writer) error {
		lines := json.NewEncoder(report.PrintableJSON(out))
		lines.SetEscapeHTML(false)
		for _, event := range history.Events {
			if err := lines.Encode(event); err != nil {
				return err
			}
		}
		return nil
	})
}
