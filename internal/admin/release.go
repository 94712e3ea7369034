package admin

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/niclstream/niclstream/internal/dataset"
	"github.com/niclstream/niclstream/internal/export"
	"github.com/niclstream/niclstream/internal/export/release"
	"github.com/niclstream/niclstream/internal/invalid"
	"github.com/niclstream/niclstream/internal/record"
	"github.com/niclstream/niclstream/internal/report"
	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/sink"
	"github.com/niclstream/niclstream/worksheet"
)

// A Released is the answer to a request for a release.
type Released struct {
	*release.Release
	// New tells that this request made it.
	New bool
	// Undescribed are the keys of dataset.yaml that a new release lacks.
	Undescribed []string
}

// Release returns the release with a name, and makes it if there is none: of one
// product, or of all tables if that is empty. Only making one calls openDB. A
// refusal is invalid.Err.
func Release(ctx context.Context, client *stream.Client, openDB func(context.Context) (*sink.DB, error), name, product string) (Released, error) {
	if err := release.CheckName(name); err != nil {
		return Released{}, err
	}
	product = strings.TrimPrefix(product, "NEON.DOM.SITE.")
	all, err := release.List(ctx, client)
	if err != nil {
		return Released{}, err
	}
	if at := slices.IndexFunc(all, func(r *release.Release) bool { return r.Name == name }); at >= 0 {
		if product != "" && product != all[at].Product {
			return Released{}, invalid.Errorf("there is already a release %s, and it is not of product %s; a release never changes, so choose another name", name, product)
		}
		return Released{Release: all[at]}, nil
	}
	db, err := openDB(ctx)
	if err != nil {
		return Released{}, err
	}
	defer db.Close()
	m := &releaseMaker{client: client, db: db, release: &release.Release{Name: name, Product: product}}
	if err := m.make(ctx, release.Before(all, product)); err != nil {
		return Released{}, explainUnmigrated(err)
	}
	about, _ := dataset.Parse(m.contents.Dataset)
	return Released{m.release, true, about.Missing()}, nil
}

type releaseMaker struct {
	client   *stream.Client
	db       *sink.DB
	release  *release.Release
	contents release.Contents
	// revision and last are the workbook and the stream's last message, as they were when the workers were idle.
	revision stream.Revision
	last     uint64
}

func (m *releaseMaker) make(ctx context.Context, previous *release.Release) (err error) {
	if m.contents.Workbook, m.revision, err = m.client.Follow().Current(ctx); err != nil {
		return err
	}
	if err := checkProduct(m.contents.Workbook, m.release.Product); err != nil {
		return err
	}
	if m.contents.Dataset, err = m.client.Dataset(ctx); err != nil {
		return err
	}
	if previous != nil {
		if m.contents.Previous, err = release.Fetch(ctx, m.client, previous); err != nil {
			return err
		}
		defer m.contents.Previous.Close()
	}
	if err := m.checkIdle(ctx); err != nil {
		return err
	}
	var made *release.Package
	err = m.db.Snapshot(ctx, func(snapshot *sink.Snapshot) (err error) {
		made, err = m.build(ctx, snapshot)
		return err
	})
	if made != nil {
		defer made.Close()
	}
	if err != nil {
		return err
	}
	if err = release.Keep(ctx, m.client, made); errors.Is(err, release.ErrTaken) {
		return invalid.Mark(err)
	}
	return err
}

func checkProduct(workbook *worksheet.Workbook, product string) error {
	var products []string
	for _, sheet := range workbook.Worksheets() {
		products = append(products, sheet.Product())
	}
	if slices.Sort(products); product != "" && !slices.Contains(products, product) {
		return invalid.Errorf("the workbook has no product %s; it has %q", product, slices.Compact(products))
	}
	return nil
}

// checkIdle asks for no work in any table, since a row of one product can change a row of another.
func (m *releaseMaker) checkIdle(ctx context.Context) error {
	extent, err := m.client.Extent(ctx)
	if err != nil {
		return err
	}
	m.last = extent.Last
	status, err := ReadStatus(ctx, m.client, m.db)
	if err != nil || status.Idle {
		return err
	}
	return m.refuse(`work is queued (%s, %s to evaluate again, %s to publish); try again when "publisher status" shows nothing left to do`,
		report.Count(int(status.Total.Queued), "message"), report.Count(int(status.Stale), "record"), report.Count(int(status.Unpublished), "outcome"))
}

func (m *releaseMaker) refuse(format string, args ...any) error {
	return invalid.Errorf("release %s was not made: %s", m.release.Name, fmt.Sprintf(format, args...))
}

func (m *releaseMaker) build(ctx context.Context, snapshot *sink.Snapshot) (made *release.Package, err error) {
	// The snapshot is taken by its first query.
	m.release.Created = time.Now().UTC().Truncate(time.Millisecond)
	filter := sink.Filter{Product: m.release.Product}
	if m.contents.Counts, err = snapshot.CountsUnder(ctx, filter, m.contents.Workbook, m.revision.Published); err != nil {
		return nil, err
	}
	if err := errors.Join(m.checkUnchanged(ctx), m.checkCurrent()); err != nil {
		return nil, err
	}
	if m.contents.Failures, err = snapshot.FailureCounts(ctx, filter); err != nil {
		return nil, err
	}
	if err := m.checkAmendmentsTaken(ctx, snapshot); err != nil {
		return nil, err
	}
	m.contents.Amendments = func(visit func(*record.Amendment) error) error { return snapshot.EachAmendment(ctx, "", visit) }
	m.contents.Rows = func(sheet *worksheet.Worksheet) export.Source {
		return &storedRows{ctx: ctx, snapshot: snapshot, selection: sink.Selection{Product: sheet.Product(), Table: sheet.Table()}}
	}
	return release.Build(m.release, m.contents)
}

// checkUnchanged makes sure that nothing came between the idle moment and the
// snapshot, which could then have half of it.
func (m *releaseMaker) checkUnchanged(ctx context.Context) error {
	extent, err := m.client.Extent(ctx)
	if err != nil {
		return err
	}
	newest, err := m.client.Newest(ctx)
	if err == nil && (extent.Last != m.last || !newest.Published.Equal(m.revision.Published)) {
		return m.refuse("records or a workbook arrived just now; try again")
	}
	return err
}

// checkAmendmentsTaken makes sure that the snapshot has each amendment, and all that follows from it.
func (m *releaseMaker) checkAmendmentsTaken(ctx context.Context, snapshot *sink.Snapshot) error {
	taken, err := snapshot.LastAmendment(ctx)
	if err != nil {
		return err
	}
	stale, err := snapshot.Stale(ctx)
	if err != nil {
		return err
	}
	queued, err := m.client.AmendmentsAfter(ctx, taken)
	if err == nil && queued+len(stale) > 0 {
		return m.refuse(`an amendment is queued; try again when "publisher status" shows nothing left to do`)
	}
	return err
}

func (m *releaseMaker) checkCurrent() error {
	var tables []string
	outdated := 0
	for _, c := range m.contents.Counts {
		sheet := m.contents.Workbook.Route(worksheet.Token(c.Product), worksheet.Token(c.Table))
		if c.Outdated > 0 && sheet != nil {
			tables, outdated = append(tables, sheet.Table()), outdated+int(c.Outdated)
		}
	}
	if outdated == 0 {
		return nil
	}
	return m.refuse(`rows are outdated, since older rules judged %s of %s; run "publisher replay" first`,
		report.Count(outdated, "record"), strings.Join(slices.Compact(tables), ", "))
}
