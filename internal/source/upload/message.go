package upload

import (
	"github.com/go-json-experiment/json/jsontext"

	"github.com/niclstream/niclstream/internal/source/file"
	"github.com/niclstream/niclstream/pipeline/stream"
)

// messageOf returns a row's message. Cells go as they were typed, empty ones
// too, since a rule may ask whether a column was there.
func messageOf(row *file.Row) stream.Message {
	m := stream.Message{Product: row.Worksheet.Product(), Table: row.Worksheet.Table(), Input: row.Input}
	switch in := &m.Input; {
	case row.Deleted:
		m.Kind = stream.Delete
	case in.Data == nil:
		in.Data = object(in.Columns, in.Cells)
		in.Columns, in.Cells = nil, nil
	}
	return m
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
