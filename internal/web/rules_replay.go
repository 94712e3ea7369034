package web

import (
	"errors"
	"net/http"
	"net/url"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"github.com/niclstream/niclstream/internal/admin"
	"github.com/niclstream/niclstream/sink"
)

func (s *site) startReplay(w http.ResponseWriter, r *request) error {
	replay, err := admin.StartReplay(r.Context(), s.Stream, s.DB)
	if errors.Is(err, sink.ErrReplayRunning) {
		return refuse(http.StatusConflict, "Another replay is running. When it has ended, start this one under Rules.")
	} else if err != nil {
		return err
	}
	return redirect(w, r, "/rules/replays/"+url.PathEscape(replay.ID))
}

type replayPage struct {
	Ended              bool
	Messages, Done     int
	Changes            []sink.Transition
	Changed, Unchanged int
}

func (s *site) showReplay(w http.ResponseWriter, r *request) error {
	id := r.PathValue("id")
	gone := refuse(http.StatusNotFound, "There is no such replay.")
	if uuid.Validate(id) != nil {
		return gone
	}
	replay, err := s.DB.Replay(r.Context(), id)
	if errors.Is(err, pgx.ErrNoRows) {
		return gone
	} else if err != nil {
		return err
	}
	body := &replayPage{Ended: replay.Phase == sink.Done, Messages: int(replay.Messages), Done: int(replay.Messages)}
	if replay.Phase == sink.Reading {
		done, _ := s.Stream.Replayed(r.Context(), id) // It fails until a worker has taken the replay up.
		body.Done = min(int(done), body.Messages)
	}
	for _, t := range replay.Report {
		if t.Changed {
			body.Changes, body.Changed = append(body.Changes, t), body.Changed+int(t.Records)
		} else {
			body.Unchanged += int(t.Records)
		}
	}
	p := page{Name: "replay", Section: "rules", Title: "Replay", Body: body}
	if !body.Ended {
		p.Refresh, p.RefreshSeconds = r.URL.Path, 1
	}
	return s.render(w, r, http.StatusOK, p)
}
