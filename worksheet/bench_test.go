package worksheet_test

import (
	"encoding/json"
	"fmt"
	"io/fs"
	"runtime"
	"strings"
	"testing"

	"github.com/niclstream/niclstream/internal/survey"
	"github.com/niclstream/niclstream/worksheet"
	"github.com/niclstream/niclstream/worksheet/sample"
)

func surveyFiles(b *testing.B) files {
	f := files{}
	for _, name := range []string{survey.RulesFile, survey.ListsFile, survey.LocationsFile} {
		content, err := fs.ReadFile(survey.Workbook(), name)
		if err != nil {
			b.Fatal(err)
		}
		f[name] = string(content)
	}
	return f
}

func surveyInputs(b *testing.B, name string) (inputs []worksheet.Input) {
	table := survey.Generate(1)[name]
	for i, row := range table.Rows {
		cells := map[string]string{}
		for column, cell := range row {
			cells[table.Header[column]] = cell
		}
		data, err := json.Marshal(cells)
		if err != nil {
			b.Fatal(err)
		}
		inputs = append(inputs, worksheet.Input{ID: fmt.Sprint(i), Data: data, Upload: name + ".csv", Line: i + 2, Position: uint64(i), Received: received})
	}
	return inputs
}

// benchmarkBatch does a worker's part for batches of 1,000 records.
func benchmarkBatch(b *testing.B, workbook *worksheet.Workbook, table string, store sample.Store) {
	s := find(b, workbook, table)
	inputs := surveyInputs(b, s.Table())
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
	benchmarkBatch(b, load(b, surveyFiles(b)), survey.Quadrats, memoryStore{})
}

func BenchmarkBatchWithSamples(b *testing.B) {
	workbook := load(b, surveyFiles(b))
	var rows []*worksheet.Row
	for _, in := range surveyInputs(b, survey.Harvests) {
		rows = append(rows, find(b, workbook, survey.Harvests).Rows(in)...)
	}
	mustSettle(b, rows, nil)
	benchmarkBatch(b, workbook, survey.Biomass, storeOf(rows))
}

// largeWorkbook is the survey's under 84 products, with 150,000 more locations.
func largeWorkbook(b *testing.B) files {
	original := surveyFiles(b)
	var locations strings.Builder
	locations.WriteString(original[survey.LocationsFile])
	for i := range 150_000 {
		fmt.Fprintf(&locations, "%s_%06d.marshPlot,%s,%[1]s,\n", survey.Site, i, survey.PlotType)
	}
	f := files{survey.ListsFile: original[survey.ListsFile], survey.LocationsFile: locations.String()}
	for i := range 84 {
		f[fmt.Sprint(i, ".csv")] = strings.ReplaceAll(original[survey.RulesFile], survey.Product, fmt.Sprint("P", i))
	}
	return f
}

func BenchmarkBatchInLargeWorkbook(b *testing.B) {
	benchmarkBatch(b, load(b, largeWorkbook(b)), "P0/"+survey.Quadrats, memoryStore{})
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
