package web

import (
	"context"
	"errors"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"time"

	"github.com/niclstream/niclstream/internal/admin"
	"github.com/niclstream/niclstream/internal/invalid"
	"github.com/niclstream/niclstream/pipeline"
	"github.com/niclstream/niclstream/pipeline/stream"
)

// dryRunTime is how long a dry run may keep its page from showing, unless the operator asks for all of it.
const dryRunTime = 20 * time.Second

// A candidate is a workbook that an operator may publish: a dropped file, or an older revision.
type candidate struct {
	*admin.Proposal
	Title string
	// Upload is nil for an older revision.
	Upload *admin.UploadedWorkbook
}

// A candidateFinder returns the candidate that a request names.
type candidateFinder func(*request) (*candidate, error)

func (s *site) keepWorkbook(w http.ResponseWriter, r *request) error {
	id, err := s.shelve(w, r)
	if err != nil {
		return err
	}
	return redirect(w, r, "/rules/drafts/"+url.PathEscape(id))
}

func (s *site) droppedWorkbook(r *request) (*candidate, error) {
	held, err := s.fetchDraft(r)
	if err != nil {
		return nil, err
	}
	defer held.close()
	current, base, err := s.Workbooks.Current(r.Context())
	if err != nil && !errors.Is(err, stream.ErrNoWorkbook) {
		return nil, err
	}
	upload, err := admin.ReadUploadedWorkbook(current, held.Name, io.NewSectionReader(held.Bytes, 0, held.Size))
	if err != nil {
		return nil, err
	}
	proposal, err := admin.Propose(r.Context(), s.Stream, upload.Workbook, upload.Findings)
	if err == nil && proposal.Base.Number != base.Number {
		return nil, errOvertaken // A single file has joined the others of an older revision.
	}
	return &candidate{proposal, held.Name, upload}, err
}

func (s *site) olderRevision(r *request) (*candidate, error) {
	revision, err := s.revision(r)
	if err != nil {
		return nil, err
	}
	proposal, err := admin.Propose(r.Context(), s.Stream, revision.Workbook, nil)
	return &candidate{Proposal: proposal, Title: "Back to revision " + strconv.Itoa(revision.Number)}, err
}

var errOvertaken = refuse(http.StatusConflict, "Someone else has published a workbook meanwhile, so this one was not published. Go back, and load the page again to see what it would change now.")

type candidatePage struct {
	*candidate
	Path string
	// Obstacle says why a workbook without errors can't be published.
	Obstacle string
	// Describes tells that it has another dataset.yaml.
	Describes bool
	DryRun    dryRun
}

// A dryRun has a Forecast, unless it was cut short or has a Problem.
type dryRun struct {
	Forecast *pipeline.Forecast
	Problem  string
	// Whole is the address that runs it to its end, if it was cut short.
	Whole string
}

func (s *site) showCandidate(find candidateFinder) handler {
	return func(w http.ResponseWriter, r *request) error {
		c, err := find(r)
		if err != nil {
			return err
		}
		body := &candidatePage{candidate: c, Path: r.URL.Path}
		if c.Workbook != nil {
			if err := s.tryCandidate(r, body); err != nil {
				return err
			}
		}
		return s.render(w, r, http.StatusOK, page{Name: "candidate", Section: "rules", Title: c.Title, Body: body})
	}
}

func (s *site) tryCandidate(r *request, body *candidatePage) (err error) {
	if body.Describes, err = s.describesAnew(r, body.candidate); err != nil || body.IsCurrent() {
		return err
	}
	if err := body.Check(r.Context(), s.Stream); errors.Is(err, invalid.Err) {
		body.Obstacle = capitalize(err.Error())
		return nil
	} else if err != nil || body.Base.Number == 0 {
		return err
	}
	body.DryRun, err = s.dryRun(r, body.Proposal)
	return err
}

// describesAnew reports whether a candidate brings another dataset.yaml. One that has none leaves the published one.
func (s *site) describesAnew(r *request, c *candidate) (bool, error) {
	if c.Upload == nil || c.Upload.Dataset == nil {
		return false, nil
	}
	if c.Base.Number == 0 {
		return true, nil
	}
	current, err := s.Stream.Dataset(r.Context())
	return !slices.Equal(current, c.Upload.Dataset), err
}

func (s *site) dryRun(r *request, p *admin.Proposal) (dryRun, error) {
	leave, err := s.exports.enter(r) // Like an export, it holds a connection to Postgres.
	if err != nil {
		return dryRun{}, err
	}
	defer leave()
	limit := dryRunTime
	if r.query.Has("whole") {
		limit = fileTime
	}
	ctx, cancel := context.WithTimeout(r.Context(), limit)
	defer cancel()
	forecast, err := admin.DryRun(ctx, s.Stream, s.DB, admin.ReplayRequest{}, p.Workbook, func(int) {})
	switch {
	case err == nil:
		return dryRun{Forecast: forecast}, nil
	case ctx.Err() != nil:
		return dryRun{Whole: address{r.URL.Path, r.query}.With("whole", "true")}, r.Context().Err()
	}
	return dryRun{Problem: sentence(err.Error())}, nil // Only operators come here, and the differences are still worth showing.
}

func (s *site) publishCandidate(find candidateFinder) handler {
	return func(w http.ResponseWriter, r *request) error {
		r.Body = http.MaxBytesReader(w, r.Body, maxFormBytes)
		base, err := strconv.Atoi(r.PostFormValue("base"))
		if err != nil {
			return refuse(http.StatusBadRequest, "The field base must be the number of the revision that this one replaces, or 0.")
		}
		c, err := find(r)
		if err != nil {
			return err
		}
		revision, err := s.publish(r, c, base)
		if err != nil {
			return err
		}
		if r.PostFormValue("replay") == "" {
			return redirect(w, r, "/rules")
		}
		err = s.startReplay(w, r)
		if problem := refusalOf(err); problem != nil {
			return refuse(problem.status, "Revision %d is published, but its replay has not started. %w", revision.Number, problem)
		}
		return err
	}
}

func (s *site) publish(r *request, c *candidate, base int) (revision stream.Revision, err error) {
	if c.Workbook == nil {
		return revision, refuse(http.StatusBadRequest, "The workbook has errors, so it was not published.")
	}
	if c.Base.Number != base && !c.IsCurrent() {
		return revision, errOvertaken
	}
	remove := r.PostForm["remove"]
	for _, table := range c.Drops() {
		if !slices.Contains(remove, table) {
			return revision, refuse(http.StatusBadRequest, "The workbook drops the table %s, so it was not published. If that is meant, tick its box.", table)
		}
	}
	revision, published, err := admin.PublishWorkbook(r.Context(), s.Stream, c.Workbook, admin.PublishOptions{Remove: remove, Base: &base})
	if errors.Is(err, stream.ErrRevisionRace) {
		return revision, errOvertaken
	} else if err != nil {
		return revision, err
	}
	if published {
		s.Log.Info("published a workbook", "revision", revision.Number, "workbook", revision.Hash)
	}
	if c.Upload != nil && c.Upload.Dataset != nil {
		err = s.Stream.PublishDataset(r.Context(), c.Upload.Dataset)
	}
	return revision, err
}
