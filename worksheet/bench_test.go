package worksheet_test

import (
	"fmt"
	"runtime"
	"strings"
	"testing"

	"github.com/niclstream/niclstream/worksheet"
	"github.com/niclstream/niclstream/worksheet/sample"
)

// benchmarkBatch does a worker's part for batches of 1,000 records.
func benchmarkBatch(b *testing.B, workbook *worksheet.Workbook, table string, store sample.Store) {
	s := find(b, workbook, table)
	inputs := litterfallInputs(b, "records", s.Table())
	for len(inputs) < 1000 {
		inputs = append(inputs, inputs...)
	}
	var rows []*worksheet.Row
	var line []byte
	b.ReportAllocs()
	for b.Loop() {
		rows = rows[:0]
		for _, in := range inputs[:1000] {
			rows = append(rows, s.Rows(in)...)
		}
		mustSettle(b, rows, store)
		for _, row := range rows {
			if line = row.Outcome.AppendJSON(line[:0]); row.Outcome.Status != worksheet.Accepted {
				b.Fatal(verdict(row))
			}
		}
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*len(rows)), "ns/row")
}

func BenchmarkBatchWithoutSamples(b *testing.B) {
	benchmarkBatch(b, loadShared(b, "litterfall"), "ltr_pertrap_in", memoryStore{})
}

func BenchmarkBatchWithSamples(b *testing.B) {
	workbook := loadShared(b, "litterfall")
	rows := litterfallRows(b, workbook, "records")
	mustSettle(b, rows, nil)
	benchmarkBatch(b, workbook, "ltr_massdata_in", storeOf(rows))
}

// largeWorkbook is litterfall's under 84 products, with 150,000 more locations.
func largeWorkbook(b *testing.B) files {
	read := func(name string) string { return string(readShared(b, "litterfall", "workbook", name)) }
	var locations strings.Builder
	locations.WriteString(read("reference/locations.csv"))
	for i := range 150_000 {
		fmt.Fprintf(&locations, "CLBJ_%06d.basePlot.ltr,OS Plot - ltr,CLBJ,\n", i)
	}
	f := files{"reference/lovs.csv": read("reference/lovs.csv"), "reference/locations.csv": locations.String()}
	for i := range 84 {
		f[fmt.Sprint(i, ".csv")] = strings.ReplaceAll(read("litterfall.csv"), "DP0.10033.001", fmt.Sprint("P", i))
	}
	return f
}

func BenchmarkBatchInLargeWorkbook(b *testing.B) {
	benchmarkBatch(b, load(b, largeWorkbook(b)), "P0/ltr_pertrap_in", memoryStore{})
}

func BenchmarkLoadLargeWorkbook(b *testing.B) {
	f := largeWorkbook(b)
	heap := func() float64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return float64(stats.HeapAlloc) / 1e6
	}
	before := heap()
	var workbook *worksheet.Workbook
	for b.Loop() {
		workbook = load(b, f)
	}
	b.ReportMetric(heap()-before, "MB-kept")
	runtime.KeepAlive(workbook)
	runtime.KeepAlive(f)
}
