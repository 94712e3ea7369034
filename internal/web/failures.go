package web

import (
	"cmp"
	"net/http"
	"slices"
	"strconv"
	"time"

	"github.com/niclstream/niclstream/internal/triage"
	"github.com/niclstream/niclstream/sink"
	"github.com/niclstream/niclstream/worksheet"
)

// filters are the controls that narrow a list, with what each can offer.
type filters struct {
	Here          address
	Tables        []tableChoice
	Uploads, Labs []string
	Operator      bool
}

type tableChoice struct{ Name, Label string }

func (s *site) filters(r *request, chosen sink.Filter) (filters, error) {
	f := filters{Here: r.keep(r.URL.Path, "upload", "lab", "status", "field", "rule", "rows", "rank"), Operator: r.viewer.Operator}
	if chosen.Table != "" {
		f.Here.query.Set("table", tableName(chosen.Product, chosen.Table))
		f.Tables = []tableChoice{newTableChoice(chosen.Product, chosen.Table)}
	}
	counts, err := s.DB.Counts(r.Context(), sink.Filter{Lab: r.viewer.Scope()}, time.Time{})
	if err != nil {
		return f, err
	}
	for _, c := range counts {
		f.Tables = append(f.Tables, newTableChoice(c.Product, c.Table))
	}
	slices.SortFunc(f.Tables, func(a, b tableChoice) int { return cmp.Compare(a.Label, b.Label) })
	f.Tables = slices.Compact(f.Tables)
	uploads, err := s.uploads(r.Context(), sink.Filter{Product: chosen.Product, Table: chosen.Table, Lab: r.viewer.Scope()})
	for _, u := range uploads {
		f.Uploads, f.Labs = append(f.Uploads, u.Name), append(f.Labs, u.Lab)
	}
	f.Uploads, f.Labs = suggestions(f.Uploads), suggestions(f.Labs)
	return f, err
}

func newTableChoice(product, table string) tableChoice {
	return tableChoice{tableName(product, table), table + " (" + product + ")"}
}

func suggestions(names []string) []string {
	const most = 300
	slices.Sort(names)
	names = slices.DeleteFunc(slices.Compact(names), func(name string) bool { return name == "" })
	return names[:min(len(names), most)]
}

type failuresPage struct {
	Filters filters
	Groups  []failureGroup
	// MoreGroups counts those that are left out.
	MoreGroups int
	Records    []*shownRow
	// Blockers are the failures that hold back the most rows. Unranked tells that they are found only if asked for.
	Blockers []triage.Blocker
	Unranked bool
	// Waivable counts the failures that the viewer could accept, and Waive is where that is posted.
	Waivable int
	Waive    string
	Pager    pager
}

type failureGroup struct {
	sink.FailureCount
	Count int
}

func (s *site) showFailures(w http.ResponseWriter, r *request) error {
	filter, err := s.filter(r)
	if err != nil {
		return err
	}
	if !hasFaults(filter.Status) {
		return refuse(http.StatusBadRequest, "Only rejected and waiting records have failures. The warned and the waived are listed here too.")
	}
	var body failuresPage
	if body.Filters, err = s.filters(r, filter); err != nil {
		return err
	}
	groups, err := s.DB.FaultCounts(r.Context(), filter)
	if err != nil {
		return err
	}
	const mostGroups = 50
	for _, group := range groups[:min(len(groups), mostGroups)] {
		body.Groups = append(body.Groups, failureGroup{group, int(group.Failures)})
	}
	body.MoreGroups = len(groups) - len(body.Groups)

	if r.viewer.Operator {
		_, body.Waivable = waivable(groups)
		body.Waive = r.keep("/waive", "table", "upload", "lab", "field", "rule").With("all", "true", "shown", strconv.Itoa(body.Waivable), "next", r.here())
	}
	if err := s.rank(r, filter, &body); err != nil {
		return err
	}

	var records recordList
	part := r.pageOf(listRows)
	if len(groups) > 0 {
		// One more than a page tells whether there is another.
		if err := s.DB.Faults(r.Context(), filter, sink.Page{Offset: part.Offset, Limit: part.Limit + 1}, records.add); err != nil {
			return err
		}
	}
	shown := min(len(records), part.Limit)
	body.Pager = newPager(body.Filters.Here, part, shown, part.Offset+len(records))
	body.Pager.Total = 0
	if body.Records, err = s.showRows(r, records[:shown], r.foldUnlessAsked()); err != nil {
		return err
	}
	return s.render(w, r, http.StatusOK, page{Name: "failures", Section: "failures", Title: "Failures", Body: body})
}

// hasFaults reports whether rows of a status, or of any if it is empty, are listed among the failures.
func hasFaults(status worksheet.Status) bool {
	return status == "" || status == worksheet.Rejected || status == worksheet.Waiting || sink.IsFlag(status)
}

// rank finds what to fix first. That reads every failing row, so where those are many it waits to be asked.
func (s *site) rank(r *request, filter sink.Filter, body *failuresPage) error {
	const rankedAtOnce, mostBlockers = 20_000, 10
	if len(body.Groups) == 0 || sink.IsFlag(filter.Status) || r.number("page") > 1 {
		return nil
	}
	counts, err := s.DB.Counts(r.Context(), sink.Filter{Lab: r.viewer.Scope()}, time.Time{})
	var all tally
	for _, c := range counts {
		*all.of(c.Status) += int(c.Records)
	}
	if err != nil || all.Rejected == 0 || all.Waiting == 0 {
		return err
	}
	if body.Unranked = all.Rejected+all.Waiting > rankedAtOnce && !r.query.Has("rank"); body.Unranked {
		return nil
	}
	leave, err := s.rankings.enter(r)
	if err != nil {
		return err
	}
	defer leave()
	blockers, err := triage.Rank(r.Context(), s.DB, filter, r.viewer.Scope())
	body.Blockers = blockers[:min(len(blockers), mostBlockers)]
	return err
}
