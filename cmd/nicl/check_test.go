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

// BenchmarkCheck sets nicl check, on one core, beside encoding/csv only reading
// the same file of 200,000 different rows.
func BenchmarkCheck(b *testing.B) {
	const rows, remarks = 200_000, 10
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	litterfall := shareddata.Path(b, "neon", "litterfall")
	workbook := must(loadSound(filepath.Join(litterfall, "workbook")))
	lines := must(csv.NewReader(bytes.NewReader(must(os.ReadFile(filepath.Join(litterfall, "records", "ltr_pertrap_in.csv"))))).ReadAll())
	var content bytes.Buffer
	writer := csv.NewWriter(&content)
	_ = writer.Write(lines[0])
	for i := range rows {
		line := lines[1+i%(len(lines)-1)]
		line[remarks] = fmt.Sprint("row ", i)
		_ = writer.Write(line)
	}
	writer.Flush()
	path := filepath.Join(b.TempDir(), "ltr_pertrap_in.csv")
	if err := os.WriteFile(path, content.Bytes(), 0o600); err != nil {
		b.Fatal(err)
	}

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
