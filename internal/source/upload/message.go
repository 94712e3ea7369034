package upload

import (
	"github.com/niclstream/niclstream/internal/source/file"
	"github.com/niclstream/niclstream/pipeline/stream"
)

func messageOf(row *file.Row) stream.Message {
	return stream.Message{Product: row.Worksheet.Product(), Table: row.Worksheet.Table(), Kind: row.Kind(), Input: row.Sent()}
}
