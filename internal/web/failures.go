package web

import (
	"cmp"
	"net/http"
	"slices"
	"time"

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
	f := filters{Here: r.keep(r.URL.Path, "upload", "lab", "status", "field", "rule"), Operator: r.viewer.Operator}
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
	Records    recordList
	Pager      pager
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
	if filter.Status != "" && filter.Status != worksheet.Rejected && filter.Status != worksheet.Waiting {
		return refuse(http.StatusBadRequest, "Only rejected and waiting records have failures.")
	}
	var body failuresPage
	if body.Filters, err = s.filters(r, filter); err != nil {
		return err
	}
	groups, err := s.DB.FailureCounts(r.Context(), filter)
	if err != nil {
		return err
	}
	const mostGroups = 50
	for _, group := range groups[:min(len(groups), mostGroups)] {
		body.Groups = append(body.Groups, failureGroup{group, int(group.Failures)})
	}
	body.MoreGroups = len(groups) - len(body.Groups)

	part := r.pageOf(listRows)
	if len(groups) > 0 {
		// One more than a page tells whether there is another.
		if err := s.DB.FailuresPage(r.Context(), filter, sink.Page{Offset: part.Offset, Limit: part.Limit + 1}, body.Records.add); err != nil {
			return err
		}
	}
	known := part.Offset + len(body.Records)
	body.Records = body.Records[:min(len(body.Records), part.Limit)]
	body.Pager = newPager(body.Filters.Here, part, len(body.Records), known)
	body.Pager.Total = 0
	return s.render(w, r, http.StatusOK, page{Name: "failures", Section: "failures", Title: "Failures", Body: body})
}
