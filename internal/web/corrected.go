package web

import (
	"bytes"
	"io"
	"net/http"
	"path"
	"slices"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/niclstream/niclstream/internal/source/file"
	"github.com/niclstream/niclstream/internal/web/marked"
	"github.com/niclstream/niclstream/sink"
	"github.com/niclstream/niclstream/worksheet"
)

const xlsxType = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"

// downloadSheet gives rows back in the format that ends the request's path. The file keeps
// its name but for the extension, so that sending it again meets the same upload if it can.
func (s *site) downloadSheet(w http.ResponseWriter, r *request, table *worksheet.Worksheet, name string, fill func(*marked.Sheet) error) error {
	sheet, err := marked.New(table)
	if err != nil {
		return err
	}
	defer sheet.Close()
	if err := fill(sheet); err != nil {
		return err
	}
	extension := path.Ext(r.URL.Path)
	name = strings.TrimSuffix(name, path.Ext(name)) + extension
	if extension == ".xlsx" {
		return s.download(w, r, xlsxType, name, sheet.XLSX)
	}
	return s.download(w, r, csvType, name, func(out io.Writer) error {
		if err := markForExcel(out, r); err != nil {
			return err
		}
		return sheet.CSV(out)
	})
}

func (s *site) downloadDraft(w http.ResponseWriter, r *request) error {
	return s.withDraft(r, func(sub *submission) error {
		return s.downloadSheet(w, r, sub.table, sub.file.Name, func(sheet *marked.Sheet) error {
			// The cells are taken as they would be sent, since only those mean the same without their file.
			sub.survey.Typed = func(row *file.Row) []string { return slices.Concat(membersOf(row.Sent().Data)) }
			return sub.judge(r.Context(), func(members []string, o *worksheet.Outcome) error {
				return sheet.Add(members[:len(members)/2], members[len(members)/2:], o)
			})
		})
	})
}

func (s *site) downloadUpload(w http.ResponseWriter, r *request) error {
	filter, err := s.uploadFilter(r)
	if err != nil {
		return err
	}
	workbook, _, err := s.Workbooks.Current(r.Context())
	if err != nil {
		return err
	}
	table, err := findTable(workbook, tableName(filter.Product, filter.Table))
	if err != nil {
		return err
	}
	leave, err := s.exports.enter(r)
	if err != nil {
		return err
	}
	defer leave()
	return s.downloadSheet(w, r, table, filter.Upload, func(sheet *marked.Sheet) error {
		rows := 0
		err := s.DB.EachOfUpload(r.Context(), uploadOf(filter), func(stored *sink.Record) error {
			rows++
			headers, cells := membersOf(stored.Source.Input.Data)
			return sheet.Add(headers, cells, &stored.Outcome)
		})
		if err == nil && rows == 0 {
			err = errNoUpload(filter)
		}
		return err
	})
}

// membersOf returns a flat input's headers and cells, as far as it can be read. A cell that is no JSON string keeps its JSON.
func membersOf(data []byte) (headers, cells []string) {
	decoder := jsontext.NewDecoder(bytes.NewBuffer(data), jsontext.AllowDuplicateNames(true), jsontext.AllowInvalidUTF8(true))
	if open, err := decoder.ReadToken(); err != nil || open.Kind() != '{' {
		return nil, nil
	}
	for decoder.PeekKind() == '"' {
		name, _ := decoder.ReadToken() // The next read fails too.
		header := name.String()
		value, err := decoder.ReadValue()
		if err != nil {
			break
		}
		if header == file.MappedColumn { // It is our own note, and no cell of the file.
			continue
		}
		switch value.Kind() {
		case '"':
			value, _ = jsontext.AppendUnquote(nil, value) // It was just read as a string.
		case 'n':
			value = nil
		}
		headers, cells = append(headers, header), append(cells, string(value))
	}
	return headers, cells
}
