package upload

import (
	"context"

	"github.com/niclstream/niclstream/internal/source/file"
	"github.com/niclstream/niclstream/internal/streamindex"
	"github.com/niclstream/niclstream/pipeline/stream"
)

func readerOf(ctx context.Context, client *stream.Client, table Table, after uint64) *streamindex.Reader {
	return streamindex.NewReader(ctx, client, table.Product(), table.Table(), after)
}

// ScanIDs visits in order the messages that have the ID of one of a file's rows, and any number of others.
func ScanIDs(ctx context.Context, reader *streamindex.Reader, f *file.File, visit func(*stream.Message) error) error {
	var ids streamindex.Query
	if reader.Selects() {
		err := f.EachRow(ctx, "", func(row *file.Row) error {
			ids.Add(streamindex.Record(row.Input.ID))
			return nil
		})
		if err != nil {
			return err
		}
	}
	return reader.Scan(ctx, &ids, visit)
}
