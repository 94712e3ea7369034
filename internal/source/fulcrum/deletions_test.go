package fulcrum

import (
	"bytes"
	"fmt"
	"log/slog"
	"strings"
	"testing"
	"time"
)

// wantDeleted syncs, and checks how many records went and how many the stream then has alive.
func (f *fixture) wantDeleted(deleted, alive int) Result {
	f.t.Helper()
	result, err := f.sync()
	if err != nil {
		f.t.Fatal(err)
	}
	held, err := readStandings(f.t.Context(), f.Stream, Tables(f.workbook(), "f"), func(string) bool { return true })
	if err != nil || result.Deleted != deleted || held.live() != alive {
		f.t.Fatalf("%+v with %d alive (%v); want %d deleted and %d alive", result, held.live(), err, deleted, alive)
	}
	return result
}

func TestSyncDeletesOnlyWhatTheHistorySaysWasDeleted(t *testing.T) {
	f := newFixture(t, 10)
	f.server.HistoryOfAllForms = true
	f.wantDeleted(0, 10)
	f.server.Delete("r1")
	f.server.Hide("r2")
	f.server.Delete("r3")
	f.server.Put("f", "r3", 3, time.Now(), "{}") // restored
	f.server.Put("other", "r4", 2, time.Now(), "{}")
	f.server.Delete("r4")
	f.server.Put("f", "brief", 1, time.Now(), "{}")
	f.server.Delete("brief")
	f.wantDeleted(1, 9)
	f.want(0, 0, 13) // ten records, r3 again, and the deletes of r1 and brief

	f.Full = true
	f.wantDeleted(0, 9)
	f.server.Put("f", "r1", 3, time.Now(), "{}")
	f.wantDeleted(0, 10)
}

func TestSyncAsksBeforeDeletingALargeShare(t *testing.T) {
	f := newFixture(t, 20)
	f.wantDeleted(0, 20)
	for i := range 12 { // more than a page, within one second
		f.server.Delete(fmt.Sprint("r", i))
	}
	f.server.Put("f", "new", 1, time.Now(), "{}")
	for _, f.AllowDeletes = range []int{0, 11} {
		if got := f.wantDeleted(0, 21).Withheld; got == nil || !strings.Contains(got.Error(), "12 of the form's 21 records") {
			t.Errorf("withheld: %v", got)
		}
	}
	f.AllowDeletes = 12
	f.wantDeleted(12, 9)
}

func TestSyncGoesOnWithoutTheHistory(t *testing.T) {
	f := newFixture(t, 4)
	var log bytes.Buffer
	f.Log, f.server.NoHistory = slog.New(slog.NewTextHandler(&log, nil)), true
	f.wantDeleted(0, 4)
	f.server.Delete("r0")
	f.wantDeleted(0, 4)
	if !strings.Contains(log.String(), "can't read the history") {
		t.Errorf("no warning in %s", &log)
	}
	f.server.NoHistory = false
	f.wantDeleted(1, 3)
}
