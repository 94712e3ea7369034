package main

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/niclstream/niclstream/cmd/internal/cli/clitest"
	"github.com/niclstream/niclstream/cmd/internal/intake"
	"github.com/niclstream/niclstream/internal/shareddata"
	"github.com/niclstream/niclstream/worksheet"
)

func TestLint(t *testing.T) {
	testscript.Run(t, clitest.Params(t, "testdata/lint*.txtar"))
}

func TestCheck(t *testing.T) {
	testscript.Run(t, clitest.Params(t, "testdata/check*.txtar"))
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// writeTraps writes litterfall's traps again and again, with different remarks.
func writeTraps(b *testing.B, rows int) (path string) {
	const name, remarks = "ltr_pertrap_in.csv", 10
	traps := must(os.ReadFile(shareddata.Path(b, "neon", "litterfall", "records", name)))
	lines := must(csv.NewReader(bytes.NewReader(traps)).ReadAll())
	file := must(os.Create(filepath.Join(b.TempDir(), name)))
	defer file.Close()
	writer := csv.NewWriter(file)
	_ = writer.Write(lines[0])
	for i := range rows {
		line := lines[1+i%(len(lines)-1)]
		line[remarks] = fmt.Sprint("row ", i)
		_ = writer.Write(line)
	}
	if writer.Flush(); writer.Error() != nil {
		b.Fatal(writer.Error())
	}
	return file.Name()
}

// BenchmarkCheck sets nicl check, on one core, beside encoding/csv only reading
// the same file of 500,000 different rows.
func BenchmarkCheck(b *testing.B) {
	const rows = 500_000
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	workbook := must(loadSound(shareddata.Path(b, "neon", "litterfall", "workbook")))
	path := writeTraps(b, rows)
	for _, format := range []string{"text", "jsonl"} {
		b.Run(format, func(b *testing.B) {
			var reading, checking time.Duration
			for b.Loop() {
				start := time.Now()
				file := must(os.Open(path))
				for reader, err := csv.NewReader(file), error(nil); err == nil; {
					_, err = reader.Read()
				}
				file.Close()
				reading += time.Since(start)

				start = time.Now()
				files := must(intake.OpenAll(b.Context(), workbook, []string{path}, intake.Flags{}, io.Discard))
				out := &checkOutput{w: io.Discard, jsonl: format == "jsonl"}
				if err := checkFiles(b.Context(), workbook, files, start, out); err != nil || out.summary.Of(worksheet.Accepted) != rows {
					b.Fatal(err, out.summary.String())
				}
				files.Close()
				checking += time.Since(start)
			}
			b.ReportMetric(float64(checking)/float64(b.N*rows), "ns/row")
			b.ReportMetric(float64(checking)/float64(reading), "x-encoding/csv")
		})
	}
}
