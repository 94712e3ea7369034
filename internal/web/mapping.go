package web

import (
	"errors"
	"net/http"
	"slices"
	"strconv"

	"github.com/niclstream/niclstream/internal/source/file"
	"github.com/niclstream/niclstream/internal/source/upload"
	"github.com/niclstream/niclstream/worksheet"
	"github.com/niclstream/niclstream/worksheet/tabular"
)

type mappingPage struct {
	Table   *worksheet.Worksheet
	Columns []file.UnknownColumn
	Fields  []worksheet.Field

	FileName, Lab string
	// Here is the draft's page, with its options.
	Here    address
	Problem string
}

func (r *request) newMappingPage(question *file.UnknownColumnsError, fileName string) *mappingPage {
	options, _ := r.fileOptions() // The file has been opened with them.
	return &mappingPage{
		Table: question.Table, Columns: question.Columns, Fields: question.Fields,
		FileName: fileName, Lab: options.Lab, Here: r.draftAddress(),
	}
}

// askOfColumns returns the question about all of a draft's unknown columns, or nil if it raises none.
func (s *site) askOfColumns(r *request) (*mappingPage, error) {
	options, err := r.fileOptions()
	if err != nil {
		return nil, err
	}
	held, err := s.fetchDraft(r)
	if err != nil {
		return nil, err
	}
	defer held.close()
	leave, err := s.readings.enter(r)
	if err != nil {
		return nil, err
	}
	defer leave()
	options.Ask = file.AskAlways
	opened, err := s.open(r.Context(), held.Content, options)
	if question, asks := errors.AsType[*file.UnknownColumnsError](err); asks {
		return r.newMappingPage(question, held.Name), nil
	}
	if err == nil {
		return nil, opened.Close()
	}
	if refusalOf(err) != nil {
		return nil, nil // The draft's page says what is wrong.
	}
	return nil, err
}

func (s *site) showMapping(w http.ResponseWriter, r *request) error {
	body, err := s.askOfColumns(r)
	if err != nil {
		return err
	}
	if body == nil {
		return redirect(w, r, r.draftAddress().With())
	}
	return s.renderMapping(w, r, http.StatusOK, body)
}

func (s *site) renderMapping(w http.ResponseWriter, r *request, status int, body *mappingPage) error {
	return s.render(w, r, status, page{Name: "mapping", Section: "upload", Title: "Columns of " + body.FileName, Body: body})
}

func (s *site) keepMapping(w http.ResponseWriter, r *request) error {
	r.Body = http.MaxBytesReader(w, r.Body, maxFormBytes)
	if err := r.ParseForm(); err != nil {
		return refuse(http.StatusBadRequest, "The form did not arrive whole, so nothing was done. Try again.")
	}
	body, err := s.askOfColumns(r)
	if err != nil {
		return err
	}
	if body != nil {
		choices := body.choose(r)
		if body.Problem != "" {
			return s.renderMapping(w, r, http.StatusBadRequest, body)
		}
		if err := upload.Remember(r.Context(), s.Stream, body.Lab, body.Table, choices); err != nil {
			return err
		}
	}
	return redirect(w, r, r.draftAddress().With())
}

// Control returns the name of a column's choice. It is made of the header, so that a
// choice can't reach another column when the workbook changes under an open page.
func (*mappingPage) Control(header string) string { return "column " + strconv.QuoteToASCII(header) }

// choose reads the form into the columns, and sets Problem if it is not a mapping.
func (p *mappingPage) choose(r *request) file.Mapping {
	choices, headers := file.Mapping{}, map[string]string{}
	for i := range p.Columns {
		column := &p.Columns[i]
		if !r.PostForm.Has(p.Control(column.Header)) {
			continue
		}
		column.Field, column.Guessed = r.PostForm.Get(p.Control(column.Header)), false
		switch other, taken := headers[column.Field]; {
		case column.Field == "":
		case !slices.ContainsFunc(p.Fields, func(f worksheet.Field) bool { return f.Name == column.Field }):
			p.Problem = "“" + column.Header + "” can’t be for that field. Choose another."
		case taken:
			p.Problem = "“" + other + "” and “" + column.Header + "” can’t both be " + column.Field + ". Choose another field for one, or leave it out."
		}
		headers[column.Field], choices[tabular.Fold(column.Header)] = column.Header, column.Field
	}
	return choices
}

// Mappable reports whether some column of the file is not read by a name from the workbook.
func (p *draftPage) Mappable() bool {
	if slices.ContainsFunc(p.File.Columns, func(c file.Column) bool { return c.Mapped }) {
		return true
	}
	lacksColumn := func(f worksheet.Field) bool {
		return !f.Derived && !slices.ContainsFunc(p.File.Columns, func(c file.Column) bool { return c.Field != nil && c.Field.Name == f.Name })
	}
	return slices.ContainsFunc(p.File.Columns, func(c file.Column) bool { return c.Field == nil }) && slices.ContainsFunc(p.Table.Fields(), lacksColumn)
}
