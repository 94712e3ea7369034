//go:build unix

package main

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/niclstream/niclstream/internal/shareddata"
	"github.com/niclstream/niclstream/internal/source/file"
	"github.com/niclstream/niclstream/worksheet"
)

// writeCopies writes a litterfall table many times over. Each copy has its own
// samples, and each row its own remarks.
func writeCopies(b *testing.B, source string, copies int) (path string, rows int) {
	lines := must(csv.NewReader(bytes.NewReader(must(os.ReadFile(source)))).ReadAll())
	opened := must(os.Create(filepath.Join(b.TempDir(), filepath.Base(source))))
	defer opened.Close()
	writer, cells := csv.NewWriter(opened), make([]string, len(lines[0]))
	_ = writer.Write(lines[0])
	for n := range copies {
		prefix := fmt.Sprintf("N%04d.LTR.", n)
		for _, line := range lines[1:] {
			for i, cell := range line {
				if cells[i] = strings.ReplaceAll(cell, "NEON.LTR.", prefix); lines[0][i] == "remarks" {
					cells[i] = fmt.Sprint("row ", rows)
				}
			}
			_ = writer.Write(cells)
			rows++
		}
	}
	if writer.Flush(); writer.Error() != nil {
		b.Fatal(writer.Error())
	}
	return opened.Name(), rows
}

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
	b.Run("traps", func(b *testing.B) { benchmarkCheck(b, "ltr_pertrap_in.csv", 3600) })
	b.Run("tree", func(b *testing.B) { benchmarkCheck(b, "*.csv", 120) })
}

func benchmarkCheck(b *testing.B, pattern string, copies int) {
	workbook := must(loadSound(shareddata.Path(b, "neon", "litterfall", "workbook")))
	var paths []string
	rows := 0
	for _, source := range must(filepath.Glob(filepath.Join(shareddata.Path(b, "neon", "litterfall", "records"), pattern))) {
		path, n := writeCopies(b, source, copies)
		paths, rows = append(paths, path), rows+n
	}
	for _, format := range []string{"text", "jsonl"} {
		b.Run(format, func(b *testing.B) {
			defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
			var reading, checking time.Duration
			for b.Loop() {
				reading += cpuTime(func() { readWithEncodingCSV(paths) })
				checking += cpuTime(func() {
					defer debug.SetGCPercent(debug.SetGCPercent(checkGCPercent))
					files := must(file.OpenAll(b.Context(), workbook, paths, file.Options{}, io.Discard))
					defer files.Close()
					out := &checkOutput{w: io.Discard, jsonl: format == "jsonl"}
					if err := checkFiles(b.Context(), workbook, files, time.Now(), out); err != nil || out.summary.Of(worksheet.Accepted) != rows {
						b.Fatal(err, out.summary.String())
					}
				})
			}
			b.ReportMetric(float64(checking)/float64(b.N*rows), "ns/row")
			b.ReportMetric(float64(checking)/float64(reading), "x-encoding/csv")
		})
	}
}
