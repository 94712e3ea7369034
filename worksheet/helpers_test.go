package worksheet_test

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"github.com/niclstream/niclstream/worksheet"
	"github.com/niclstream/niclstream/worksheet/sample"
)

// files are a workbook's, by name.
type files map[string]string

func (f files) fs() fstest.MapFS {
	fsys := fstest.MapFS{}
	for name, content := range f {
		fsys[name] = &fstest.MapFile{Data: []byte(content)}
	}
	return fsys
}

// sheet returns a worksheet file of product P. Each line is a table, a field and
// a type, then any of column=value, all parted by " ; ".
func sheet(lines ...string) string {
	header := []string{"productID", "table", "fieldName", "dataType", "parserToCreate", "entryValidationRulesParser",
		"lovName", "role", "sampleClass", "barcodeOf", "csvHeader", "fulcrumForm", "fulcrumPath", "validFrom", "validUntil"}
	short := []string{"", "", "", "", "create", "check", "list", "role", "class", "barcodeOf", "header", "form", "path", "from", "until"}
	text := strings.Join(header, ",") + "\n"
	for _, line := range lines {
		parts := strings.Split(line, " ; ")
		cells := append([]string{"P"}, parts[:3]...)
		cells = append(cells, make([]string, len(header)-len(cells))...)
		for _, part := range parts[3:] {
			column, value, _ := strings.Cut(part, "=")
			cells[slices.Index(short, column)] = value
		}
		text += `"` + strings.Join(cells, `","`) + "\"\n"
	}
	return text
}

const places = `name,type,parent,timeZone
D1,DOMAIN,,
HARV,SITE,D1,America/New_York
HARV_1,PLOT,HARV,
HARV_2,PLOT,HARV,
BART,SITE,D1,America/New_York
MARS,SITE,,
`

func load(t testing.TB, f files) *worksheet.Workbook {
	t.Helper()
	workbook, findings, err := worksheet.Load(f.fs())
	if err != nil || workbook == nil {
		t.Fatalf("Load: %v %v", err, findings)
	}
	return workbook
}

func find(t testing.TB, workbook *worksheet.Workbook, table string) *worksheet.Worksheet {
	t.Helper()
	s, err := workbook.Find(table)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

var received = time.Date(2024, 6, 1, 0, 0, 0, 0, time.UTC)

// settle settles records such as `table {"a":1}` together. The first has ID r1.
func settle(t testing.TB, workbook *worksheet.Workbook, records ...string) []*worksheet.Row {
	t.Helper()
	var rows []*worksheet.Row
	for i, record := range records {
		table, data, _ := strings.Cut(record, " ")
		in := worksheet.Input{ID: fmt.Sprint("r", i+1), Data: []byte(data), Position: uint64(i), Received: received}
		rows = append(rows, find(t, workbook, table).Rows(in)...)
	}
	mustSettle(t, rows, nil)
	return rows
}

func mustSettle(t testing.TB, rows []*worksheet.Row, store sample.Store) {
	t.Helper()
	if err := worksheet.Settle(t.Context(), rows, store); err != nil {
		t.Fatal(err)
	}
}

// verdict returns an outcome in short: its status, then its values or failures.
func verdict(row *worksheet.Row) string {
	text := strings.TrimSpace(string(row.Outcome.Status) + " " + string(row.Outcome.Values))
	for _, f := range row.Outcome.Failures {
		text += fmt.Sprintf(" %s/%s: %s", f.Field, f.Rule, f.Message)
	}
	for _, f := range row.Outcome.Warnings {
		text += fmt.Sprintf(" warning %s/%s: %s", f.Field, f.Rule, f.Message)
	}
	return text
}

// like reports whether text is pattern, in which … stands for anything.
func like(text, pattern string) bool {
	first, rest, more := strings.Cut(pattern, "…")
	text, ok := strings.CutPrefix(text, first)
	if !ok || !more {
		return ok && text == ""
	}
	for i := range len(text) + 1 {
		if like(text[i:], rest) {
			return true
		}
	}
	return false
}

// expect settles records such as `table {"a":1} => accepted …`, and checks each verdict.
func expect(t *testing.T, workbook *worksheet.Workbook, cases ...string) []*worksheet.Row {
	t.Helper()
	records, wants := make([]string, len(cases)), make([]string, len(cases))
	for i, c := range cases {
		records[i], wants[i], _ = strings.Cut(c, " => ")
	}
	rows := settle(t, workbook, records...)
	for i, row := range rows {
		if got := verdict(row); !like(got, wants[i]) {
			t.Errorf("%.200s\n got %.1000s\nwant %s", records[i], got, wants[i])
		}
	}
	return rows
}

// A memoryStore holds the claims of some rows.
type memoryStore map[sample.Key][]sample.Claim

func storeOf(rows []*worksheet.Row) memoryStore {
	store := memoryStore{}
	for _, row := range rows {
		for _, claim := range row.Claims {
			tag, barcode := claim.Keys()
			store[tag], store[barcode] = append(store[tag], claim), append(store[barcode], claim)
		}
	}
	return store
}

func (s memoryStore) Claims(_ context.Context, keys []sample.Key) (claims []sample.Claim, _ error) {
	for _, key := range keys {
		claims = append(claims, s[key]...)
	}
	return claims, nil
}
