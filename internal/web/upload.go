package web

import (
	"bytes"
	"io"
	"net/http"

	"github.com/niclstream/niclstream/internal/web/starter"
	"github.com/niclstream/niclstream/sink"
	"github.com/niclstream/niclstream/worksheet"
)

// A fileForm is the drop zone and the options that go with a file.
type fileForm struct {
	// Options holds what is chosen so far.
	Options  address
	Prompt   string
	Tables   []*worksheet.Worksheet
	Operator bool
	// ShowOptions shows the options as controls. Otherwise they are only passed on.
	ShowOptions bool
}

// Names returns the names of the options.
func (fileForm) Names() []string { return optionNames }

// MaxBytes is the size of the largest file.
func (fileForm) MaxBytes() int64 { return maxFileBytes }

type uploadPage struct {
	Form fileForm
	// Table is nil until one is chosen.
	Table   *worksheet.Worksheet
	Fields  []worksheet.Field
	Uploads []*uploadCounts
}

func (s *site) showUpload(w http.ResponseWriter, r *request) error {
	workbook, _, err := s.Workbooks.Current(r.Context())
	if err != nil {
		return err
	}
	body := uploadPage{Form: fileForm{
		Options: r.keep("", optionNames...), Prompt: "Drop a file here", Tables: workbook.Worksheets(),
		Operator: r.viewer.Operator, ShowOptions: true,
	}}
	if name := r.query.Get("table"); name != "" {
		if body.Table, err = findTable(workbook, name); err != nil {
			return err
		}
		body.Form.Options.query.Set("table", body.Table.String())
		body.Fields = starter.Fields(body.Table)
		filter := sink.Filter{Product: body.Table.Product(), Table: body.Table.Table(), Lab: r.viewer.Scope()}
		if body.Uploads, err = s.uploads(r.Context(), filter); err != nil {
			return err
		}
		if err := s.describeUploads(r.Context(), filter, body.Uploads[:min(len(body.Uploads), listRows)]); err != nil {
			return err
		}
	}
	return s.render(w, r, http.StatusOK, page{Name: "upload", Section: "upload", Title: "Upload a file", Body: body})
}

func (s *site) csvTemplate(w http.ResponseWriter, r *request) error {
	return s.serveTemplate(w, r, ".csv", csvType, starter.CSV)
}

func (s *site) xlsxTemplate(w http.ResponseWriter, r *request) error {
	return s.serveTemplate(w, r, ".xlsx", xlsxType, starter.XLSX)
}

func (s *site) serveTemplate(w http.ResponseWriter, r *request, extension, contentType string, write func(io.Writer, *worksheet.Worksheet) error) error {
	workbook, _, err := s.Workbooks.Current(r.Context())
	if err != nil {
		return err
	}
	if r.query.Get("table") == "" {
		return refuse(http.StatusBadRequest, "Name the table, as in /template%s?table=NAME.", extension)
	}
	table, err := findTable(workbook, r.query.Get("table"))
	if err != nil {
		return err
	}
	var content bytes.Buffer
	if err := write(&content, table); err != nil {
		return err
	}
	attach(w, contentType, worksheet.Token(table.Table())+extension)
	_, _ = content.WriteTo(w) // nobody is left to tell
	return nil
}
