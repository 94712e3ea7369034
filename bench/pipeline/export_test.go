package pipeline

import (
	"bufio"
	"flag"
	"fmt"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"

	words "github.com/niclstream/niclstream/internal/report"
	"github.com/niclstream/niclstream/internal/survey"
	"github.com/niclstream/niclstream/internal/web"
	"github.com/niclstream/niclstream/internal/web/access"
)

var exportRows = flag.Int("export-rows", 1_000_000, "how many rows the exported table has")

// BenchmarkDataOut exports a table of a million rows in each format, releases it
// twice, and opens its Data page.
func BenchmarkDataOut(b *testing.B) {
	setup{workbook: survey.Workbook()}.with(b, func(r *rig) {
		conn, err := pgx.Connect(b.Context(), r.DatabaseURL)
		must(b, err)
		defer conn.Close(b.Context())
		r.fillQuadrats(conn)
		dir := b.TempDir()
		for _, format := range []string{"csv", "jsonl", "parquet", "xlsx"} {
			b.Run(format, func(b *testing.B) {
				copying := copyTypedView(b, conn, filepath.Join(dir, "copy.csv"))
				took := r.measurePublisher(b, "export", "--table", survey.Quadrats, "--out", filepath.Join(dir, "export."+format))
				b.ReportMetric(copying.Seconds(), "copy-s")
				b.ReportMetric(took.Seconds()/copying.Seconds(), "x-copy")
			})
		}
		for _, name := range []string{"first", "second"} {
			b.Run(name+" release", func(b *testing.B) { r.measurePublisher(b, "release", name, "--out", filepath.Join(dir, "release.zip")) })
		}
		r.measurePages(b)
	})
}

// fillQuadrats has the worker judge the survey's quadrats, and copies them in SQL, each with its own ID and UID.
func (r *rig) fillQuadrats(conn *pgx.Conn) {
	judged := 1 + r.preload(quadrats(r.b, len(generated[survey.Quadrats].Rows)))
	r.AwaitIdle()
	for _, statement := range []string{
		`set synchronous_commit = off`,
		fmt.Sprintf(`insert into nicl.record select copied.*
			from generate_series(1, %[1]d / %[2]d) n, nicl.record r, md5(r.record_id || n) id,
				jsonb_populate_record(r, jsonb_build_object('key', id, 'record_id', id, 'line', r.line + n * %[2]d,
					'data', r.data || jsonb_build_object('uid', md5(id)::uuid))) copied
			limit %[1]d - %[2]d`, *exportRows, judged),
		fmt.Sprintf(`update nicl.tally set count = %d where rule = ''`, *exportRows),
		`vacuum analyze`, `checkpoint`,
	} {
		_, err := conn.Exec(r.b.Context(), statement)
		must(r.b, err)
	}
}

func copyTypedView(b *testing.B, conn *pgx.Conn, path string) time.Duration {
	file, err := os.Create(path)
	must(b, err)
	defer file.Close()
	out, started := bufio.NewWriterSize(file, 64<<10), time.Now()
	copied, err := conn.PgConn().CopyTo(b.Context(), out, `copy (select * from nicl_data.`+survey.Quadrats+`) to stdout with csv header`)
	must(b, err)
	must(b, out.Flush())
	if copied.RowsAffected() != int64(*exportRows) {
		b.Fatalf("the view has %d rows", copied.RowsAffected())
	}
	return time.Since(started)
}

// measurePublisher runs a command that must tell of every row, and reports its time and memory.
func (r *rig) measurePublisher(b *testing.B, args ...string) time.Duration {
	var output strings.Builder
	command, started := r.command("publisher", args...), time.Now()
	command.Stdout, command.Stderr = &output, &output
	must(b, command.Start())
	done, peak := make(chan error), 0.0
	go func() { done <- command.Wait() }()
	for {
		select {
		case <-time.After(20 * time.Millisecond):
			if megabytes, err := peakMBOf(command.Process.Pid); err == nil { // It may just have ended.
				peak = megabytes
			}
		case err := <-done:
			took := time.Since(started)
			if err != nil || !strings.Contains(output.String(), words.Count(*exportRows, "row")) {
				b.Fatalf("%v: %s", err, &output)
			}
			b.ReportMetric(float64(took), "ns/op")
			b.ReportMetric((command.ProcessState.UserTime() + command.ProcessState.SystemTime()).Seconds(), "own-cpu-s")
			b.ReportMetric(peak, "peak-MB")
			return took
		}
	}
}

func (r *rig) measurePages(b *testing.B) {
	const token = "operator-0123456789"
	tokens, err := access.Parse(token, "")
	must(b, err)
	pages := web.New(web.Config{Tokens: tokens, Stream: r.Stream, Workbooks: r.Stream.Follow(), DB: r.DB, Log: slog.Default()})
	for _, page := range []struct{ name, query string }{
		{"page", ""}, {"page sorted", "&sort=uid"}, {"page filtered", "&since=2000-01-01"},
	} {
		b.Run(page.name, func(b *testing.B) {
			for b.Loop() {
				request, response := httptest.NewRequest(http.MethodGet, "/data?table="+survey.Quadrats+page.query, nil), httptest.NewRecorder()
				request.Header.Set("Authorization", "Bearer "+token)
				if pages.ServeHTTP(response, request); !strings.Contains(response.Body.String(), words.Count(*exportRows, "accepted row")) {
					b.Fatalf("status %d: %.500s", response.Code, response.Body)
				}
			}
		})
	}
}
