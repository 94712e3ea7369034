package web_test

import (
	"bufio"
	_ "embed"
	"fmt"
	"io"
	"net/http"
	"os"
	"runtime/metrics"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/cespare/xxhash/v2"
	"github.com/jackc/pgx/v5"
)

//go:embed testdata/million.sql
var millionSQL string

// fillMillion copies the example's rows until there are a million.
func fillMillion(b *testing.B, d *deployment) {
	conn, err := pgx.Connect(b.Context(), d.DatabaseURL)
	must(b, err)
	defer conn.Close(b.Context())
	names, keys := make([]string, 1000), make([]int64, 1000)
	for i := range names {
		names[i] = fmt.Sprintf("batch-%d.csv", i)
		keys[i] = int64(xxhash.Sum64String(names[i]))
	}
	_, err = conn.Exec(b.Context(), `create temporary table batch as
		select n - 1 as n, name, key from unnest($1::text[], $2::bigint[]) with ordinality as u(name, key, n)`, names, keys)
	must(b, err)
	for _, statement := range []string{millionSQL, "vacuum analyze"} {
		_, err = conn.Exec(b.Context(), statement)
		must(b, err)
	}
}

func BenchmarkPagesWithAMillionRecords(b *testing.B) {
	d := start(b)
	d.sendExample()
	d.StopWorkers()
	fillMillion(b, d)
	operator, lab := d.browser(operatorToken), d.browser(soilToken)
	operator.get("/").says("800,0")
	var file strings.Builder
	file.WriteString(coresHeader)
	for i := range 1000 {
		file.WriteString(core(fmt.Sprint("ALDER_01-new", i)))
	}
	const large = "/outcomes?table=cores&upload=cores.csv&lab=Field+crew"
	for _, page := range []struct {
		name       string
		as         client
		path, says string
	}{
		{"overview", operator, "/", "cores_in"},
		{"overview of a lab", lab, "/", "moisture_in"},
		{"upload", operator, "/upload?table=moisture", "All 1,001 files"},
		{"check of 1000 rows", operator, operator.postFile("/drafts", "new.csv", file.String()).location(), "1,000 ready"},
		{"sent files", operator, "/uploads", "batch-"},
		{"large upload", operator, large, "minerel"},
		{"large upload accepted", operator, large + "&status=accepted", "line 2"},
		{"failures", operator, "/failures", "minerel"},
		{"failures page 1000", operator, "/failures?page=1000", "line"},
		{"failures waiting", operator, "/failures?status=waiting", "Awaits"},
		{"failures of a rare rule", operator, "/failures?rule=LESS_THAN_OR_EQUAL_TO", "81.4"},
		{"failures of a rare rule in a large upload", operator, "/failures?table=cores&field=bottomDepth", "topDepth"},
		{"failures of an upload", operator, "/failures?upload=batch-500.csv", "Awaits"},
		{"failures of a small lab", lab, "/failures", "81.4"},
		{"what to fix first", operator, "/failures?rank=true", "to free"},
		{"warnings", operator, "/failures?status=warned", "Fahrenheit"},
		{"part of a tag", operator, "/sample?tag=re-4999", "core-49991"},
		{"part of a tag for a lab", lab, "/sample?tag=der_01", "ALDER_01-A"},
		{"samples with no result", operator, "/outstanding?table=moisture", "ALDER_03-A"},
		{"record", operator, "/record?table=moisture&id=ALDER_01-A", "Field by field"},
		{"sample", operator, "/sample?tag=ALDER_01-A", "Lineage"},
		{"sample of a lab", lab, "/sample?tag=ALDER_01-A", "Lineage"},
		{"export of all failures", operator, "/failures.csv", "batch-999.csv"},
	} {
		b.Run(page.name, func(b *testing.B) {
			var last response
			for b.Loop() {
				last = page.as.get(page.path)
			}
			if last.status != http.StatusOK || !strings.Contains(last.text(), page.says) {
				b.Fatalf("status %d, or the page lacks %q", last.status, page.says)
			}
		})
	}
}

// The rows have keys and make samples, which is the most that a check must remember.
func BenchmarkCheckOfALargeFile(b *testing.B) {
	d := startIdle(b, os.DirFS(examplePath(b, "workbook")))
	for _, rows := range []int{100_000, 400_000} {
		b.Run(fmt.Sprint(rows, " rows"), func(b *testing.B) {
			peak := watchHeap(b)
			for b.Loop() {
				body, writer := io.Pipe()
				go func() {
					out := bufio.NewWriter(writer)
					fmt.Fprint(out, "--edge\r\nContent-Disposition: form-data; name=file; filename=cores.csv\r\n\r\n", coresHeader)
					for i := range rows {
						fmt.Fprint(out, core(fmt.Sprint("ALDER_01-", i)))
					}
					fmt.Fprint(out, "\r\n--edge--\r\n")
					writer.CloseWithError(out.Flush())
				}()
				d.script(crewToken).with("Content-Type", "multipart/form-data; boundary=edge").do(http.MethodPost, "/check", body).says(",000 accepted")
			}
			b.ReportMetric(float64(peak.Load())/(1<<20), "live-MiB")
		})
	}
}

// watchHeap notes the most that any collection finds alive, until the benchmark ends.
func watchHeap(b *testing.B) *atomic.Uint64 {
	var peak atomic.Uint64
	go func() {
		for live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}; b.Context().Err() == nil; time.Sleep(20 * time.Millisecond) {
			metrics.Read(live)
			peak.Store(max(peak.Load(), live[0].Value.Uint64()))
		}
	}()
	return &peak
}
