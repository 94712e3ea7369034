package engines

import (
	"crypto/sha256"
	"encoding/csv"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/niclstream/niclstream/internal/shareddata"
)

const table = "ltr_massdata_in"

// A record is a row of cells by column.
type record map[string]string

func readCSV(t testing.TB, path ...string) []record {
	t.Helper()
	data, err := os.ReadFile(shareddata.Path(t, append([]string{"neon", "litterfall"}, path...)...))
	if err != nil {
		t.Fatal(err)
	}
	rows, err := csv.NewReader(strings.NewReader(string(data))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	records := make([]record, len(rows)-1)
	for i, row := range rows[1:] {
		records[i] = record{}
		for column, cell := range row {
			records[i][rows[0][column]] = cell
		}
	}
	return records
}

// A parent is what a row derives from its field sample.
type parent struct {
	plot         string
	set, collect time.Time
}

// A world is the workbook and the samples that every engine works with.
type world struct {
	fields  []record
	lists   map[string][]string
	plots   map[string]bool
	zone    *time.Location
	parents map[string]*parent
}

const plotType = "OS Plot - ltr"

func newWorld(t testing.TB) *world {
	t.Helper()
	w := &world{lists: map[string][]string{}, plots: map[string]bool{}, parents: map[string]*parent{}}
	for _, field := range readCSV(t, "workbook", "litterfall.csv") {
		if field["table"] == table {
			w.fields = append(w.fields, field)
		}
	}
	for _, code := range readCSV(t, "workbook", "reference", "lovs.csv") {
		w.lists[code["name"]] = append(w.lists[code["name"]], code["code"])
	}
	for _, location := range readCSV(t, "workbook", "reference", "locations.csv") {
		w.plots[location["name"]] = location["type"] == plotType
	}
	var err error
	if w.zone, err = time.LoadLocation("US/Central"); err != nil {
		t.Fatal(err)
	}
	for _, row := range readCSV(t, "records", "ltr_fielddata_in.csv") {
		set, collect := w.toUTC(wallTime(t, row["setDate"])), w.toUTC(wallTime(t, row["collectDate"]))
		w.parents[row["fieldSampleID"]] = &parent{plot: row["plotID"], set: set, collect: collect}
	}
	return w
}

// wallTime reads a cell for the peers, which are spared the rule that a bare date is noon.
func wallTime(t testing.TB, cell string) time.Time {
	t.Helper()
	if cell == "" {
		return time.Time{}
	}
	if len(cell) == len(time.DateOnly) {
		cell += "T12:00"
	}
	wall, err := time.Parse("2006-01-02T15:04", cell)
	if err != nil {
		t.Fatal(err)
	}
	return wall
}

func (w *world) toUTC(wall time.Time) time.Time {
	if wall.IsZero() {
		return wall
	}
	year, month, day := wall.Date()
	hour, minute, second := wall.Clock()
	return time.Date(year, month, day, hour, minute, second, 0, w.zone).UTC()
}

func newUID(identity string) string {
	var buffer [128]byte
	sum := sha256.Sum256(append(append(buffer[:0], identity...), "\x00uid"...))
	sum[6], sum[8] = sum[6]&0x0f|0x80, sum[8]&0x3f|0x80
	return uuid.UUID(sum[:16]).String()
}

func isASCII(s string) bool {
	for i := range len(s) {
		if s[i] >= 0x80 {
			return false
		}
	}
	return true
}
