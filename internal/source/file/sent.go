package file

import (
	"github.com/go-json-experiment/json/jsontext"

	"github.com/niclstream/niclstream/internal/record"
	"github.com/niclstream/niclstream/worksheet"
)

// Kind returns the kind of message that the row is sent as.
func (r *Row) Kind() record.Kind {
	if r.Deleted {
		return record.Delete
	}
	return record.Put
}

// Sent returns the row's input as it goes on the stream. Cells go as they were
// typed, empty ones too, since a rule may ask whether a column was there.
func (r *Row) Sent() worksheet.Input {
	in := r.Input
	if in.Data == nil && !r.Deleted {
		in.Data, in.Columns, in.Cells = object(in.Columns, in.Cells), nil, nil
	}
	return in
}

func object(columns, cells []string) []byte {
	size := len("{}")
	for i, column := range columns {
		size += len(column) + len(cells[i]) + len(`"":"",`)
	}
	data := append(make([]byte, 0, size), '{')
	for i, column := range columns {
		if i > 0 {
			data = append(data, ',')
		}
		// Quoting fails only for invalid UTF-8, which the readers refuse.
		data, _ = jsontext.AppendQuote(data, column)
		data, _ = jsontext.AppendQuote(append(data, ':'), cells[i])
	}
	return append(data, '}')
}
