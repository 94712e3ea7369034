package web

import (
	"bytes"
	"errors"
	"net/http"
	"strconv"

	"github.com/niclstream/niclstream/internal/admin"
	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/sink"
	"github.com/niclstream/niclstream/worksheet"
)

// revisionsShown is small, since each revision's workbook is fetched and compiled.
const revisionsShown = 8

func forOperators(h handler) handler {
	return func(w http.ResponseWriter, r *request) error {
		if !r.viewer.Operator {
			return refuse(http.StatusForbidden, "The rules hold for every lab, so they need an operator's token.")
		}
		return h(w, r)
	}
}

type rulesPage struct {
	// Current is the zero revision before the first workbook.
	Current   stream.Revision
	Tables    []*worksheet.Worksheet
	Revisions []revisionLine
	// Older is the revision that the next page starts at, or 0.
	Older    int
	Outdated int
	Replay   *sink.Replay
}

type revisionLine struct {
	stream.Revision
	Summary string
}

func (s *site) showRules(w http.ResponseWriter, r *request) error {
	body := &rulesPage{}
	workbook, current, err := s.Workbooks.Current(r.Context())
	if err == nil {
		body.Current, body.Tables = current, workbook.Worksheets()
		err = errors.Join(s.listRevisions(r, body), s.addReplayState(r, body, workbook))
	}
	if err != nil && !errors.Is(err, stream.ErrNoWorkbook) {
		return err
	}
	return s.render(w, r, http.StatusOK, page{Name: "rules", Section: "rules", Title: "Rules", Body: body})
}

func (s *site) listRevisions(r *request, body *rulesPage) error {
	return explainNoRevision(admin.EachRevision(r.Context(), s.Stream, r.number("from"), func(revision *admin.Revision) bool {
		body.Revisions, body.Older = append(body.Revisions, revisionLine{revision.Revision, revision.Summary()}), revision.Number-1
		return len(body.Revisions) < revisionsShown
	}))
}

func (s *site) addReplayState(r *request, body *rulesPage, workbook *worksheet.Workbook) error {
	counts, err := s.DB.CountsUnder(r.Context(), sink.Filter{}, workbook, body.Current.Published)
	if sink.IsUnmigrated(err) {
		return nil
	} else if err != nil {
		return err
	}
	for _, count := range counts {
		body.Outdated += int(count.Outdated)
	}
	body.Replay, err = s.DB.RunningReplay(r.Context())
	return err
}

func explainNoRevision(err error) error {
	if errors.Is(err, admin.ErrNoRevision) {
		return refuse(http.StatusNotFound, "%s", sentence(err.Error()))
	}
	return err
}

func (s *site) revision(r *request) (*admin.Revision, error) {
	number, err := strconv.Atoi(r.PathValue("number"))
	if err != nil {
		return nil, refuse(http.StatusNotFound, "There is no such revision.")
	}
	revision, err := admin.FindRevision(r.Context(), s.Stream, number)
	return revision, explainNoRevision(err)
}

func (s *site) showRevision(w http.ResponseWriter, r *request) error {
	revision, err := s.revision(r)
	if err != nil {
		return err
	}
	return s.render(w, r, http.StatusOK, page{Name: "revision", Section: "rules", Title: "Revision " + strconv.Itoa(revision.Number), Body: revision})
}

// downloadRevision gives dataset.yaml only with the current revision, since no older one is kept.
func (s *site) downloadRevision(w http.ResponseWriter, r *request) error {
	revision, err := s.revision(r)
	if err != nil {
		return err
	}
	var dataset []byte
	if revision.Current {
		if dataset, err = s.Stream.Dataset(r.Context()); err != nil {
			return err
		}
	}
	var archive bytes.Buffer
	if err := admin.WriteWorkbook(&archive, revision.Workbook, dataset); err != nil {
		return err
	}
	attach(w, "application/zip", "workbook-"+strconv.Itoa(revision.Number)+".zip")
	_, _ = archive.WriteTo(w) // nobody is left to tell
	return nil
}
