//go:build unix

package main

import (
	"encoding/csv"
	"io"
	"os"
	"runtime"
	"syscall"
	"testing"
	"time"

	"github.com/niclstream/niclstream/internal/report"
	"github.com/niclstream/niclstream/internal/source/file"
	"github.com/niclstream/niclstream/internal/survey"
	"github.com/niclstream/niclstream/worksheet"
)

// cpuTime returns the processor time that work takes, the system's included.
func cpuTime(work func()) time.Duration {
	used := func() time.Duration {
		var usage syscall.Rusage
		_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage) // It fails only for a bad argument.
		return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
	}
	runtime.GC()
	start := used()
	work()
	return used() - start
}

func readWithEncodingCSV(paths []string) {
	for _, path := range paths {
		opened := must(os.Open(path))
		for reader, err := csv.NewReader(opened), error(nil); err == nil; {
			_, err = reader.Read()
		}
		opened.Close()
	}
}

// BenchmarkCheck sets nicl check, on one core, beside encoding/csv only reading the
// same files: 500,000 rows of a table without samples, and 200,000 of the whole tree.
func BenchmarkCheck(b *testing.B) {
	b.Run("quadrats", func(b *testing.B) { benchmarkCheck(b, 3600, survey.Quadrats) })
	b.Run("tree", func(b *testing.B) { benchmarkCheck(b, 120, survey.ParentsFirst()...) })
}

func benchmarkCheck(b *testing.B, copies int, tables ...string) {
	if testing.Short() {
		copies = 2
	}
	rules := b.TempDir()
	if err := os.CopyFS(rules, survey.Workbook()); err != nil {
		b.Fatal(err)
	}
	workbook, _, err := loadSound(rules)
	if err != nil {
		b.Fatal(err)
	}
	records := survey.Generate(1)
	var paths []string
	rows := 0
	for _, table := range tables {
		paths = append(paths, must(records[table].WriteCSV(b.TempDir(), copies)))
		rows += copies * len(records[table].Rows)
	}
	for _, format := range []string{"text", "jsonl"} {
		b.Run(format, func(b *testing.B) {
			defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
			var reading, checking time.Duration
			for b.Loop() {
				reading += cpuTime(func() { readWithEncodingCSV(paths) })
				checking += cpuTime(func() {
					defer paceCollector()()
					files := must(file.OpenAll(b.Context(), workbook, paths, file.Options{}, io.Discard))
					defer files.Close()
					out := &report.Rows{To: io.Discard, JSONL: format == "jsonl"}
					if err := checkFiles(b.Context(), files, time.Now(), out); err != nil || out.Summary.Of(worksheet.Accepted) != rows {
						b.Fatal(err, out.Summary.String())
					}
				})
			}
			b.ReportMetric(float64(checking)/float64(b.N*rows), "ns/row")
			b.ReportMetric(float64(checking)/float64(reading), "x-encoding/csv")
		})
	}
}
