package compat

import (
	"archive/zip"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/jackc/pgx/v5"

	"github.com/niclstream/niclstream/internal/eventually"
	"github.com/niclstream/niclstream/pipeline/localnats"
	"github.com/niclstream/niclstream/pipeline/localnats/natstest"
	"github.com/niclstream/niclstream/sink/localpg/pgtest"
)

var tables = []string{"cores_in", "moisture_in", "weather_in", "visits_in", "traps_in"}

func TestUpgrade(t *testing.T) {
	releases, err := os.ReadDir("testdata/releases")
	must(t, err)
	for _, release := range releases {
		t.Run(release.Name(), func(t *testing.T) { testUpgrade(t, filepath.Join("testdata/releases", release.Name())) })
	}
}

func testUpgrade(t *testing.T, release string) {
	d := restore(t, release)
	conn := openPostgres(t, d.databaseURL)
	stored := query(t, conn, outcomesWithSerials)

	d.startWorker()
	d.awaitIdle()
	drained := d.state(conn)
	checkPinned(t, filepath.Join(release, "drained.txt"), drained)
	serials := query(t, conn, outcomesWithSerials)
	if slices.Equal(stored, serials) {
		t.Fatal("the queue changed nothing")
	}
	unchanged := func(after string) {
		t.Helper()
		d.awaitIdle()
		if diff := cmp.Diff(slices.Concat(drained, serials), slices.Concat(d.state(conn), query(t, conn, outcomesWithSerials))); diff != "" {
			t.Fatalf("%s made a change (-before +after):\n%s", after, diff)
		}
	}

	d.publisher("workbook workbook")
	d.sendAgain()
	unchanged("sending again")

	if output := d.publisher("replay --dry-run"); !strings.Contains(output, ": 0 rows would change") {
		t.Errorf("the dry run expects a change: %s", output)
	}
	if output := d.publisher("replay"); !strings.Contains("\n"+output, "\n0 records changed") {
		t.Errorf("the replay reports a change: %s", output)
	}
	unchanged("a replay")

	// Later files edited rows of these two. Undoing and redoing the edits raises
	// those rows' serials, but all else must come back.
	d.publisher("send cores.csv weather.csv")
	d.publisher("send --table cores_in cores-edited.csv")
	d.publisher("send --table weather_in --upload weather.csv weather-corrected.csv")
	d.awaitIdle()
	checkPinned(t, filepath.Join(release, "drained.txt"), d.state(conn))
}

// A serial is the time of a change, so drained.txt has none.
const outcomesWithSerials = `select table_name, record_id, serial from nicl.outcome`

// restore starts servers with what a release stored.
func restore(t *testing.T, release string) *deployment {
	t.Helper()
	archive, err := zip.OpenReader(filepath.Join(release, "jetstream.zip"))
	must(t, err)
	defer archive.Close()
	store := t.TempDir()
	must(t, os.CopyFS(store, archive))

	sql, err := os.ReadFile(filepath.Join(release, "postgres.sql"))
	must(t, err)
	url := pgtest.Database(t)
	_, err = openPostgres(t, url).Exec(t.Context(), string(sql))
	must(t, err)
	return connect(t, natstest.StartWith(t, localnats.Options{StoreDir: store}).URL(), url)
}

// state is all that users can see of a deployment, and the keys that it is found by.
func (d *deployment) state(conn *pgx.Conn) lines {
	d.t.Helper()
	state := d.buckets()
	add := func(relation, columns string) {
		for _, row := range query(d.t, conn, "select "+columns+" from "+relation) {
			state.addf("%s %s", relation, row)
		}
	}
	add("nicl.outcome", "product, table_name, record_id, version, workbook, lab, upload, line, status, data, failures, warnings")
	add("nicl.activity", "table_name, record_id, start_date, end_date, location")
	add("nicl.failure", "table_name, record_id, field, rule, value")
	add("nicl.sample", "class, tag, barcode, shared, generation, table_name, record_id")
	add("nicl.sample_parent", "class, tag, parent_class, parent_tag")
	add("nicl.record", `table_name, record_id, key, parent, upload_key, digest, coalesce(position, sequence) as position,
		received, copies, reads, claims, coalesce(claim_digest, 0) as claim_digest`)
	add("nicl.tally", "key, table_name, lab, upload, status, field, rule, count")
	add("nicl.replaced", "upload, through")
	for _, table := range tables {
		add("nicl_data."+table, "record_id, uid")
	}
	return state
}

// startWorker runs a worker until stop is called or the test ends.
func (d *deployment) startWorker() (stop func()) {
	d.t.Helper()
	worker := d.command(d.t.Context(), "worker", "--listen", "127.0.0.1:0", "--log-level", "warn")
	worker.Stderr = d.t.Output()
	must(d.t, worker.Start())
	stop = sync.OnceFunc(func() {
		_ = worker.Process.Signal(os.Interrupt) // The end of the test has already killed it.
		_ = worker.Wait()
	})
	d.t.Cleanup(stop)
	return stop
}

// awaitIdle waits until the worker has nothing left to do.
func (d *deployment) awaitIdle() {
	d.t.Helper()
	eventually.True(d.t, "the worker to finish", func() bool {
		// Until the worker has migrated the database, the command may fail.
		status, _ := d.command(d.t.Context(), "publisher", "status", "--format", "json").Output()
		return strings.Contains(string(status), `"settled":true`)
	})
}
