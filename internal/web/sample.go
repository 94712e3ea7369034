package web

import (
	"net/http"
	"strings"

	"github.com/niclstream/niclstream/internal/web/lineage"
	"github.com/niclstream/niclstream/sink"
	"github.com/niclstream/niclstream/worksheet"
	"github.com/niclstream/niclstream/worksheet/sample"
)

type samplePage struct {
	Tag string
	// Sample is set if exactly one has the tag. Choices has them if several do.
	Sample  *lineage.Sample
	Choices []*lineage.Sample
	Family  *lineage.Family
	Picture lineage.Picture
	// Readers are the records that depend on the tag, but for the sample's makers.
	Readers     []*shownRow
	MoreReaders bool
	// Like has the samples with the text in their tags, if none has it as its whole tag.
	Like sampleList
	// Tables are those that hold results.
	Tables []*worksheet.Worksheet
}

func (s *site) showSample(w http.ResponseWriter, r *request) error {
	body := &samplePage{Tag: strings.TrimSpace(r.query.Get("tag"))}
	p := page{Name: "sample", Section: "sample", Title: "Find a sample", Body: body}
	if body.Tag != "" {
		p.Title = "Sample " + body.Tag
		if err := s.findSample(r, body); err != nil {
			return err
		}
	} else if workbook, _, err := s.Workbooks.Current(r.Context()); err == nil { // Without one, searching still works.
		body.Tables = resultTables(workbook)
	}
	return s.render(w, r, http.StatusOK, p)
}

func (s *site) findSample(r *request, body *samplePage) (err error) {
	ctx, finder := r.Context(), lineage.Finder{DB: s.DB, Viewer: *r.viewer}
	if body.Choices, err = finder.ByTag(ctx, r.query.Get("class"), body.Tag); err != nil {
		return err
	}
	keys := []sample.Key{sample.KeyOf(body.Tag), sample.KeyOf(body.Tag).Promised()}
	if len(body.Choices) == 1 {
		body.Sample, body.Choices = body.Choices[0], nil
		if body.Family, err = finder.Family(ctx, body.Sample); err != nil {
			return err
		}
		body.Picture, keys = body.Family.Draw(), body.Sample.Keys()
	}
	if body.Sample == nil && len(body.Choices) == 0 {
		body.Like, err = listSamples(r, r.keep(r.URL.Path, "tag"), func(part sink.Page) ([]sink.FoundSample, error) {
			return s.DB.SamplesLike(ctx, r.viewer.Scope(), body.Tag, part)
		})
		if err != nil {
			return err
		}
	}
	var readers, others recordList
	if err := s.DB.Readers(ctx, r.viewer.Scope(), keys, listRows+1, readers.add); err != nil {
		return err
	}
	body.MoreReaders = len(readers) > listRows
	for _, reader := range readers[:min(len(readers), listRows)] {
		if body.Sample == nil || !body.Sample.IsMadeBy(reader.Product, reader.Table, reader.RecordID) {
			others = append(others, reader)
		}
	}
	body.Readers, err = s.showRows(r, others, everyRow)
	return err
}
