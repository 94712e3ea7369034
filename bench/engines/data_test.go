package engines

import (
	"crypto/sha256"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/niclstream/niclstream/internal/survey"
)

const table = survey.Biomass

// A record is a row of cells by column.
type record map[string]string

func byColumn(header []string, rows [][]string) []record {
	records := make([]record, len(rows))
	for i, row := range rows {
		records[i] = record{}
		for column, cell := range row {
			records[i][header[column]] = cell
		}
	}
	return records
}

func recordsOf(name string) []record {
	generated := survey.Generate(1)[name]
	return byColumn(generated.Header, generated.Rows)
}

func workbookRows(t testing.TB, name string) []record {
	t.Helper()
	rows, err := survey.WorkbookRows(name)
	if err != nil {
		t.Fatal(err)
	}
	return byColumn(rows[0], rows[1:])
}

// A parent is what a row derives from its bag.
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

const plotType = survey.PlotType

func newWorld(t testing.TB) *world {
	t.Helper()
	w := &world{lists: map[string][]string{}, plots: map[string]bool{}, parents: map[string]*parent{}}
	for _, field := range workbookRows(t, survey.RulesFile) {
		if field["table"] == table {
			w.fields = append(w.fields, field)
		}
	}
	for _, code := range workbookRows(t, survey.ListsFile) {
		w.lists[code["name"]] = append(w.lists[code["name"]], code["code"])
	}
	for _, location := range workbookRows(t, survey.LocationsFile) {
		w.plots[location["name"]] = location["type"] == plotType
	}
	var err error
	if w.zone, err = time.LoadLocation(survey.Zone); err != nil {
		t.Fatal(err)
	}
	for _, row := range recordsOf(survey.Harvests) {
		set, collect := w.toUTC(wallTime(t, row["markedDate"])), w.toUTC(wallTime(t, row["cutDate"]))
		w.parents[row["bagID"]] = &parent{plot: row["plotID"], set: set, collect: collect}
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
