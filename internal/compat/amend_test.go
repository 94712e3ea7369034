package compat

import (
	"regexp"
	"strings"
	"testing"
)

func TestRecordsThatTheReleaseStoredHaveAHistory(t *testing.T) {
	d := restore(t, "testdata/releases/bb280f0")
	if output := d.publisher("failures"); !strings.Contains(output, "minerel") {
		t.Errorf("before the migration, the failures are:\n%s", output)
	}
	stop := d.startWorker()
	d.awaitIdle()
	want := func(line, pattern string) {
		t.Helper()
		if output := d.publisher(line); !regexp.MustCompile("(?s)" + pattern).MatchString(output) {
			t.Errorf("publisher %s does not match %s:\n%s", line, pattern, output)
		}
	}
	want("history --table cores_in MESA_02-X", `version 1, from cores-lost.csv:2.*deletion`)
	d.publisher("restore --table cores_in ALDER_03-A 1 --reason test --wait")
	want("history --table cores_in ALDER_03-A", `version 1, from cores.csv:6.*version 2.*bottomDepth: "22" → "21".*restoration.*bottomDepth: "21" → "22"`)

	stop()
	d.publisher("correct --table cores_in ALDER_02-B horizon=mineral --reason typo")
	want("status", "Left for the workers: 1 queued")

	// A released worker may outlive the migration. What it does to an amended record must leave a mark that it can't take.
	conn := openPostgres(t, d.databaseURL)
	for _, statement := range []string{`delete from nicl.record where corrected is not null`, `delete from nicl.stale`} {
		_, err := conn.Exec(t.Context(), statement)
		must(t, err)
	}
	if marks := query(t, conn, `select source from nicl.stale`); len(marks) != 1 {
		t.Errorf("the stale marks are %v; want that of the amended record", marks)
	}
}
