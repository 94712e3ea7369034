package web

import (
	"bytes"
	"encoding/json"
	"errors"
	"net/http"
	"slices"

	"github.com/niclstream/niclstream/internal/record"
	"github.com/niclstream/niclstream/internal/web/lineage"
	"github.com/niclstream/niclstream/sink"
	"github.com/niclstream/niclstream/worksheet"
	"github.com/niclstream/niclstream/worksheet/sample"
)

const (
	shownBytes   = 256 << 10
	shownSamples = 100
)

type recordPage struct {
	*sink.Record
	// Root is the first row of the record, which holds its input. It is this row,
	// unless this is a child of a Fulcrum repeatable.
	Root       *sink.Record
	UploadLink string
	// Row has the record's notes and cells.
	Row      *shownRow
	Children []*shownRow
	History  historyView
	// Withdraw is where the row's deletion is posted. It is empty if the pages can't delete it.
	Withdraw string
	Input    string
	Values   string
	// Outdated tells that its table's rules have changed since the record was judged.
	Outdated bool

	Fields []explainedField
	// Unexplained says why there are no Fields, and Differs that they do not lead
	// to the stored outcome.
	Unexplained string
	Differs     bool

	Makes, Reads []*lineage.Sample
}

// findRecord returns the row that a request names, and its whole record.
func (s *site) findRecord(r *request) (row, whole *sink.Record, err error) {
	filter, err := s.filter(r)
	if err != nil {
		return nil, nil, err
	}
	row, whole, err = s.DB.Record(r.Context(), filter.Product, filter.Table, r.query.Get("id"))
	if errors.Is(err, sink.ErrNotFound) || err == nil && !r.viewer.Sees(whole.Lab) {
		return nil, nil, refuse(http.StatusNotFound, "There is no such record, or it is not yours to see.")
	}
	return row, whole, err
}

func (s *site) showRecord(w http.ResponseWriter, r *request) error {
	row, root, err := s.findRecord(r)
	if err != nil {
		return err
	}
	o := &row.Outcome
	body := &recordPage{Record: row, Root: root, Input: indent(root.Source.Input.Data), Values: indent(o.Values), History: s.historyAtOnce(r)}
	if o.Upload != "" {
		body.UploadLink = uploadLink(sink.Upload{Product: o.Product, Table: o.Table, Lab: row.Lab, Name: o.Upload}).With()
	}
	if o.Status != worksheet.Deleted && !record.TraitsOf(root.Source.Input.Format).Versioned {
		body.Withdraw = r.keep("/withdraw", "table", "id").With()
	}
	list := recordList{{row.Lab, o}}
	if o.Status == "" {
		err = s.DB.OutcomesOf(r.Context(), []sink.Key{row.Key}, list.add)
	} else if o.Status != worksheet.Deleted {
		err = s.explain(r, body)
	}
	if err != nil {
		return err
	}
	rows, err := s.showRows(r, list, everyRow)
	if err != nil {
		return err
	}
	body.Row, body.Children = rows[0], rows[1:]
	return s.render(w, r, http.StatusOK, page{Name: "record", Title: "Record " + o.RecordID, Body: body})
}

// indent spreads JSON over lines, and leaves anything else as it is.
func indent(data []byte) string {
	var text bytes.Buffer
	if len(data) > shownBytes || json.Indent(&text, data, "", "  ") != nil {
		return clip(shownBytes, string(data))
	}
	return clip(shownBytes, text.String())
}

// addSamples finds the samples that a row makes, and the others that it depends on.
func (s *site) addSamples(r *request, body *recordPage, row *worksheet.Row) (err error) {
	keys := slices.Clone(row.Reads[:min(len(row.Reads), shownSamples)])
	for _, claim := range row.Claims[:min(len(row.Claims), shownSamples)] {
		keys = append(keys, sample.KeyOf(claim.Ref().Tag))
	}
	if len(keys) == 0 {
		return nil
	}
	samples, err := lineage.Finder{DB: s.DB, Viewer: *r.viewer}.ByKeys(r.Context(), keys)
	for _, found := range samples {
		if slices.ContainsFunc(row.Claims, func(c sample.Claim) bool { return found.Is(c.Ref()) }) {
			body.Makes = append(body.Makes, found)
		} else {
			body.Reads = append(body.Reads, found)
		}
	}
	return err
}
