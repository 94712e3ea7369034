// Command readparquet reads each Parquet file that it is given with Apache Arrow,
// prints its schema, and writes its cells as text to FILE.read. It is a module of
// its own, so that niclstream does not depend on Arrow.
package main

import (
	"bytes"
	"context"
	"encoding/csv"
	"fmt"
	"log"
	"os"
	"strings"
	"time"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"
	"github.com/apache/arrow-go/v18/arrow/memory"
	"github.com/apache/arrow-go/v18/parquet/pqarrow"
)

func main() {
	for _, path := range os.Args[1:] {
		if err := convert(path); err != nil {
			log.Fatalf("%s: %v", path, err)
		}
	}
}

func convert(path string) error {
	content, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	table, err := pqarrow.ReadTable(context.Background(), bytes.NewReader(content), nil, pqarrow.ArrowReadProperties{}, memory.DefaultAllocator)
	if err != nil {
		return err
	}
	rows := make([][]string, 1+table.NumRows())
	for i, field := range table.Schema().Fields() {
		fmt.Println(field.Name, field.Type)
		rows[0] = append(rows[0], field.Name)
		line := 1
		for _, chunk := range table.Column(i).Data().Chunks() {
			for at := range chunk.Len() {
				rows[line] = append(rows[line], text(chunk, at))
				line++
			}
		}
	}
	var out bytes.Buffer
	if err := csv.NewWriter(&out).WriteAll(rows); err != nil {
		return err
	}
	return os.WriteFile(path+".read", out.Bytes(), 0o600)
}

func text(column arrow.Array, at int) string {
	if column.IsNull(at) {
		return ""
	}
	switch column := column.(type) {
	case *array.List:
		var items []string
		for i, end := column.ValueOffsets(at); i < end; i++ {
			items = append(items, text(column.ListValues(), int(i)))
		}
		return strings.Join(items, "|")
	case *array.Timestamp:
		return column.Value(at).ToTime(column.DataType().(*arrow.TimestampType).Unit).Format(time.RFC3339Nano)
	case *array.Decimal128:
		return withoutZeros(column.Value(at).ToString(column.DataType().(arrow.DecimalType).GetScale()))
	case *array.Decimal256:
		return withoutZeros(column.Value(at).ToString(column.DataType().(arrow.DecimalType).GetScale()))
	}
	return column.ValueStr(at)
}

func withoutZeros(number string) string {
	if !strings.Contains(number, ".") {
		return number
	}
	return strings.TrimSuffix(strings.TrimRight(number, "0"), ".")
}
