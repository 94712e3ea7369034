package pipeline

import (
	"bytes"
	"crypto/sha256"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io/fs"
	"iter"
	"os"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/niclstream/niclstream/internal/shareddata"
	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/worksheet"
)

const (
	product = "DP0.10033.001"
	pertrap = "ltr_pertrap_in"
)

var parentsFirst = []string{
	pertrap, "ltr_fielddata_in", "ltr_massdata_in", "ltr_chemistrySubsampling_in", "ltr_lignin_in", "bgc_CNiso_externalAnalysis_in",
}

type messages = iter.Seq[stream.Message]

func must(b *testing.B, err error) {
	b.Helper()
	if err != nil {
		b.Fatal(err)
	}
}

func readCSV(b *testing.B, path ...string) [][]string {
	b.Helper()
	content, err := os.ReadFile(shareddata.Path(b, append([]string{"neon", "litterfall"}, path...)...))
	must(b, err)
	rows, err := csv.NewReader(bytes.NewReader(content)).ReadAll()
	must(b, err)
	return rows
}

// rowsOf returns a litterfall table's rows as JSON objects.
func rowsOf(b *testing.B, table string) (objects [][]byte) {
	b.Helper()
	rows := readCSV(b, "records", table+".csv")
	for _, row := range rows[1:] {
		cells := map[string]string{}
		for i, column := range rows[0] {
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
	return stream.Message{Product: product, Table: table, Input: worksheet.Input{
		ID: fmt.Sprintf("%x", id[:16]), Upload: table + ".csv", Line: n + 2, Data: data,
	}}
}

// traps repeats the rows of ltr_pertrap_in, which has no samples.
func traps(b *testing.B, count int) messages {
	rows := rowsOf(b, pertrap)
	return func(yield func(stream.Message) bool) {
		for n := range count {
			if !yield(row(pertrap, n, rows[n%len(rows)])) {
				return
			}
		}
	}
}

// forest copies the whole litterfall tree, each copy with its own samples,
// until it has at least count records, and sends the tables given.
func forest(b *testing.B, count int, tables ...string) messages {
	rows, size := map[string][][]byte{}, 0
	for _, table := range parentsFirst {
		rows[table] = rowsOf(b, table)
		size += len(rows[table])
	}
	return func(yield func(stream.Message) bool) {
		for _, table := range tables {
			for tree := range (count + size - 1) / size {
				for i, data := range rows[table] {
					data = bytes.ReplaceAll(data, []byte("NEON.LTR."), fmt.Appendf(nil, "N%04d.LTR.", tree))
					if !yield(row(table, tree*len(rows[table])+i, data)) {
						return
					}
				}
			}
		}
	}
}

func childrenFirst() []string {
	tables := slices.Clone(parentsFirst)
	slices.Reverse(tables)
	return tables
}

func litterfall(b *testing.B) fs.FS {
	return os.DirFS(shareddata.Path(b, "neon", "litterfall", "workbook"))
}

// observatory is the litterfall workbook with ltr_pertrap_in copied until
// there are so many worksheets, and with so many more locations.
func observatory(b *testing.B, worksheets, locations int) fs.FS {
	rules, places := readCSV(b, "workbook", "litterfall.csv"), readCSV(b, "workbook", "reference", "locations.csv")
	column := slices.Index(rules[0], "table")
	original := slices.DeleteFunc(slices.Clone(rules), func(rule []string) bool { return rule[column] != pertrap })
	rules = slices.Concat(rules[:1], original)
	for n := 1; n < worksheets; n++ {
		for _, rule := range original {
			rule = slices.Clone(rule)
			rule[column] = copyName(n)
			rules = append(rules, rule)
		}
	}
	for n := range locations {
		places = append(places, []string{fmt.Sprintf("CLBJ_%06d.basePlot.ltr", n), "OS Plot - ltr", "CLBJ", ""})
	}
	files := fstest.MapFS{}
	for name, rows := range map[string][][]string{
		"rules.csv": rules, "reference/locations.csv": places, "reference/lovs.csv": readCSV(b, "workbook", "reference", "lovs.csv"),
	} {
		var text strings.Builder
		must(b, csv.NewWriter(&text).WriteAll(rows))
		files[name] = &fstest.MapFile{Data: []byte(text.String())}
	}
	return files
}

func copyName(n int) string {
	if n == 0 {
		return pertrap
	}
	return fmt.Sprintf("ltr_pertrap%d_in", n)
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
