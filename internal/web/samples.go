package web

import (
	"net/http"

	"github.com/niclstream/niclstream/sink"
	"github.com/niclstream/niclstream/worksheet"
)

// A sampleList is one page of samples.
type sampleList struct {
	Samples []sink.FoundSample
	Pager   pager
}

func listSamples(r *request, here address, find func(sink.Page) ([]sink.FoundSample, error)) (sampleList, error) {
	part := r.pageOf(listRows)
	// One more than a page tells whether there is another.
	found, err := find(sink.Page{Offset: part.Offset, Limit: part.Limit + 1})
	list := sampleList{Samples: found[:min(len(found), part.Limit)]}
	list.Pager = newPager(here, part, len(list.Samples), part.Offset+len(found))
	list.Pager.Total = 0
	return list, err
}

// resultTables returns the tables whose rows are about samples that exist.
func resultTables(workbook *worksheet.Workbook) (tables []*worksheet.Worksheet) {
	for _, table := range workbook.Worksheets() {
		if _, needs := table.NeededClasses(); needs {
			tables = append(tables, table)
		}
	}
	return tables
}

type outstandingPage struct {
	Tables []*worksheet.Worksheet
	Table  *worksheet.Worksheet
	sampleList
}

func (s *site) showOutstanding(w http.ResponseWriter, r *request) error {
	workbook, _, err := s.Workbooks.Current(r.Context())
	if err == nil {
		err = r.require("table")
	}
	if err != nil {
		return err
	}
	body := outstandingPage{Tables: resultTables(workbook)}
	if body.Table, err = findTable(workbook, r.query.Get("table")); err != nil {
		return err
	}
	classes, needs := body.Table.NeededClasses()
	if !needs {
		return refuse(http.StatusBadRequest, "The rows of %s are no results: none of its fields names a sample that must exist.", body.Table.Table())
	}
	body.sampleList, err = listSamples(r, r.keep(r.URL.Path, "table"), func(part sink.Page) ([]sink.FoundSample, error) {
		return s.DB.SamplesWithoutResult(r.Context(), r.viewer.Scope(), body.Table.Product(), body.Table.Table(), classes, part)
	})
	if err != nil {
		return err
	}
	return s.render(w, r, http.StatusOK, page{Name: "outstanding", Section: "sample", Title: "Samples with no result", Body: body})
}
