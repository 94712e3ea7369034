package web

import (
	"net/http"
	"strings"

	"github.com/niclstream/niclstream/internal/web/lineage"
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
	Readers     recordList
	MoreReaders bool
}

func (s *site) showSample(w http.ResponseWriter, r *request) error {
	body := &samplePage{Tag: strings.TrimSpace(r.query.Get("tag"))}
	p := page{Name: "sample", Section: "sample", Title: "Find a sample", Body: body}
	if body.Tag != "" {
		p.Title = "Sample " + body.Tag
		if err := s.findSample(r, body); err != nil {
			return err
		}
	}
	return s.render(w, r, http.StatusOK, p)
}

func (s *site) findSample(r *request, body *samplePage) (err error) {
	ctx, finder := r.Context(), lineage.Finder{DB: s.DB, Viewer: *r.viewer}
	if body.Choices, err = finder.ByTag(ctx, r.query.Get("class"), body.Tag); err != nil {
		return err
	}
	keys := []sample.Key{sample.KeyOf(body.Tag)}
	if len(body.Choices) == 1 {
		body.Sample, body.Choices = body.Choices[0], nil
		if body.Family, err = finder.Family(ctx, body.Sample); err != nil {
			return err
		}
		body.Picture, keys = body.Family.Draw(), body.Sample.Keys()
	}
	var readers recordList
	if err := s.DB.Readers(ctx, r.viewer.Scope(), keys, listRows+1, readers.add); err != nil {
		return err
	}
	body.MoreReaders = len(readers) > listRows
	for _, reader := range readers[:min(len(readers), listRows)] {
		if body.Sample == nil || !body.Sample.IsMadeBy(reader.Product, reader.Table, reader.RecordID) {
			body.Readers = append(body.Readers, reader)
		}
	}
	return nil
}
