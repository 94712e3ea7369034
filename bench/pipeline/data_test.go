package pipeline

import (
	"crypto/sha256"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io/fs"
	"iter"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/niclstream/niclstream/internal/survey"
	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/worksheet"
)

// generated is the survey that every load is made of.
var generated = survey.Generate(1)

type messages = iter.Seq[stream.Message]

func must(b *testing.B, err error) {
	b.Helper()
	if err != nil {
		b.Fatal(err)
	}
}

func workbookRows(b *testing.B, name string) [][]string {
	b.Helper()
	rows, err := survey.WorkbookRows(name)
	must(b, err)
	return rows
}

// rowsOf returns a table's rows as JSON objects.
func rowsOf(b *testing.B, table string) (objects [][]byte) {
	b.Helper()
	for _, row := range generated[table].Rows {
		cells := map[string]string{}
		for i, column := range generated[table].Header {
			cells[column] = row[i]
		}
		object, err := json.Marshal(cells)
		must(b, err)
		objects = append(objects, object)
	}
	return objects
}

// row gives a record the headers that publisher send would.
func row(table string, n int, data []byte) stream.Message {
	id := sha256.Sum256(fmt.Append(nil, table, n))
	return stream.Message{Product: survey.Product, Table: table, Input: worksheet.Input{
		ID: fmt.Sprintf("%x", id[:16]), Upload: table + ".csv", Line: n + 2, Data: data,
	}}
}

// quadrats repeats the rows of the table that has no samples.
func quadrats(b *testing.B, count int) messages {
	rows := rowsOf(b, survey.Quadrats)
	return func(yield func(stream.Message) bool) {
		for n := range count {
			if !yield(row(survey.Quadrats, n, rows[n%len(rows)])) {
				return
			}
		}
	}
}

// forest copies the whole sample tree, each copy with its own samples,
// until it has at least count records, and sends the tables given.
func forest(b *testing.B, count int, tables ...string) messages {
	rows, size := map[string][][]byte{}, 0
	for _, table := range survey.ParentsFirst() {
		rows[table] = rowsOf(b, table)
		size += len(rows[table])
	}
	return func(yield func(stream.Message) bool) {
		for _, table := range tables {
			for tree := range (count + size - 1) / size {
				for i, data := range rows[table] {
					data = []byte(survey.Retag(string(data), tree))
					if !yield(row(table, tree*len(rows[table])+i, data)) {
						return
					}
				}
			}
		}
	}
}

func childrenFirst() []string {
	tables := survey.ParentsFirst()
	slices.Reverse(tables)
	return tables
}

// observatory is the survey's workbook with its table of quadrats copied until
// there are so many worksheets, and with so many more locations.
func observatory(b *testing.B, worksheets, locations int) fs.FS {
	rules, places := workbookRows(b, survey.RulesFile), workbookRows(b, survey.LocationsFile)
	column := slices.Index(rules[0], "table")
	original := slices.DeleteFunc(slices.Clone(rules), func(rule []string) bool { return rule[column] != survey.Quadrats })
	rules = slices.Concat(rules[:1], original)
	for n := 1; n < worksheets; n++ {
		for _, rule := range original {
			rule = slices.Clone(rule)
			rule[column] = copyName(n)
			rules = append(rules, rule)
		}
	}
	for n := range locations {
		places = append(places, []string{fmt.Sprintf("%s_%06d.marshPlot", survey.Site, n), survey.PlotType, survey.Site, ""})
	}
	files := fstest.MapFS{}
	for name, rows := range map[string][][]string{
		survey.RulesFile: rules, survey.LocationsFile: places, survey.ListsFile: workbookRows(b, survey.ListsFile),
	} {
		var text strings.Builder
		must(b, csv.NewWriter(&text).WriteAll(rows))
		files[name] = &fstest.MapFile{Data: []byte(text.String())}
	}
	return files
}

func copyName(n int) string {
	if n == 0 {
		return survey.Quadrats
	}
	return fmt.Sprintf("quadrat%d_in", n)
}

// spread deals the messages out to the worksheets, each getting one run of them.
func spread(all messages, count, worksheets int) messages {
	return func(yield func(stream.Message) bool) {
		n := 0
		for m := range all {
			if m.Table = copyName(n * worksheets / count); !yield(m) {
				return
			}
			n++
		}
	}
}
