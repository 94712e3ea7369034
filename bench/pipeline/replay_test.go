package pipeline

import (
	"fmt"
	"io/fs"
	"slices"
	"testing"
	"testing/fstest"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/niclstream/niclstream/internal/survey"
	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/sink"
)

const manyTables = 500

// withNewField gives the table of quadrats a field whose value is n, and so changes each of its outcomes.
func withNewField(workbook fs.FS, n int) fs.FS {
	workbook.(fstest.MapFS)["more.csv"] = &fstest.MapFile{Data: fmt.Appendf(nil,
		"productID,table,fieldName,dataType,parserToCreate\n%s,%s,edition,integer,[%d]\n", survey.Product, survey.Quadrats, n)}
	return workbook
}

// among cuts records into runs, and leaves every tenth run to the quadrats. It deals the rest out to the other tables.
func among(b *testing.B, count, run int) messages {
	return func(yield func(stream.Message) bool) {
		n, dealt := 0, 0
		for m := range quadrats(b, count) {
			if n/run%10 != 0 {
				m.Table = copyName(1 + dealt%(manyTables-1))
				dealt++
			}
			if n++; !yield(m) {
				return
			}
		}
	}
}

func (r *rig) selectNumber(sql string) (n int64) {
	conn, err := pgx.Connect(r.b.Context(), r.DatabaseURL)
	must(r.b, err)
	defer conn.Close(r.b.Context())
	must(r.b, conn.QueryRow(r.b.Context(), sql).Scan(&n))
	return n
}

// BenchmarkReplayOfUnchangedTables counts what a replay of everything does to the
// records of 499 tables, after the rules of one more have changed. Both counts should be 0.
func BenchmarkReplayOfUnchangedTables(b *testing.B) {
	for b.Loop() {
		workbook := observatory(b, manyTables, 0)
		setup{workbook: workbook}.with(b, func(r *rig) {
			r.preload(among(b, *records/10, 1))
			r.awaitDone()
			heard := len(r.Published())
			newest := r.selectNumber(`select max(xmin::text::bigint) from nicl.record`)
			r.Publish(withNewField(workbook, 1))
			r.Replay(sink.Scope{})

			published := map[bool]float64{}
			for _, o := range r.Published()[heard:] {
				published[o.Table == survey.Quadrats]++
			}
			if published[true] == 0 {
				b.Fatal("the replay did not change the quadrats")
			}
			rewritten := r.selectNumber(fmt.Sprintf(`select count(*) from nicl.record where table_name <> '%s' and xmin::text::bigint > %d`, survey.Quadrats, newest))
			b.ReportMetric(float64(rewritten), "others-rewritten")
			b.ReportMetric(published[false], "others-published")
		})
	}
}

// timeReplay publishes a workbook, and times all of "publisher replay" for the quadrats.
func (r *rig) timeReplay(workbook fs.FS) float64 {
	r.Publish(workbook)
	r.Send(row(survey.Quadrats, -1, rowsOf(r.b, survey.Quadrats)[0]))
	r.awaitDone() // The worker now has the workbook.
	replay := r.command("publisher", "replay", "--table", survey.Quadrats)
	replay.Stderr = nil
	started := time.Now()
	must(r.b, replay.Run())
	return time.Since(started).Seconds()
}

// BenchmarkReplayOfOneTable times the replay of a table that has a tenth of the records: among
// 499 others that have the rest, and alone. Its records come in files, or else singly, so
// that each shares its page in Postgres with those of other tables.
func BenchmarkReplayOfOneTable(b *testing.B) {
	b.Run("files", func(b *testing.B) { compareReplays(b, max(*records/200, 1)) })
	b.Run("singly", func(b *testing.B) { compareReplays(b, 1) })
}

// compareReplays has the two deployments take turns, and reports medians.
func compareReplays(b *testing.B, run int) {
	const turns = 3
	one, many := observatory(b, 1, 0), observatory(b, manyTables, 0)
	for b.Loop() {
		var timesAlone, timesAmong []float64
		setup{workbook: one}.with(b, func(alone *rig) {
			alone.preload(quadrats(b, *records/10))
			alone.awaitDone()
			setup{workbook: many}.with(b, func(crowded *rig) {
				crowded.preload(among(b, *records, run))
				crowded.awaitDone()
				for turn := range turns {
					timesAlone = append(timesAlone, alone.timeReplay(withNewField(one, turn)))
					timesAmong = append(timesAmong, crowded.timeReplay(withNewField(many, turn)))
				}
			})
		})
		slices.Sort(timesAlone)
		slices.Sort(timesAmong)
		b.ReportMetric(timesAlone[turns/2], "s-alone")
		b.ReportMetric(timesAmong[turns/2], "s-among-500")
		b.ReportMetric(timesAmong[turns/2]/timesAlone[turns/2], "x-alone")
	}
}
