package sink_test

import (
	"encoding/json"
	"strings"
	"testing"
	"time"

	"github.com/niclstream/niclstream/sink"
	"github.com/niclstream/niclstream/worksheet"
)

func withValues(values string) func(*sink.Record) {
	return func(r *sink.Record) { r.Outcome.Values = json.RawMessage(values) }
}

func viewOf(fields ...worksheet.Field) sink.View {
	return sink.View{Product: product, Table: table, Fields: fields}
}

// syncViews returns how many views were refused.
func (s *store) syncViews(revision time.Time, views ...sink.View) int {
	s.t.Helper()
	refused, err := s.SyncViews(s.ctx, views, revision)
	must(s.t, err)
	return len(refused)
}

func (s *store) expectViews(want ...string) {
	s.t.Helper()
	got := s.texts(`select table_name || ': ' || string_agg(column_name, ' ' order by ordinal_position)
		from information_schema.columns where table_schema = 'nicl_data' group by table_name order by table_name`)
	equal(s.t, "views", strings.Join(got, "\n"), strings.Join(want, "\n"))
}

func TestViewTypesAcceptedValues(t *testing.T) {
	s := newStore(t)
	s.add(
		newRecord("a", withValues(`{"mass":0.1000000000000000000001,"n":9223372036854775807,"at":"2024-01-02T03:04:05Z","tags":["x","y"],"it's\\":"z"}`)),
		newRecord("older types", withValues(`{"mass":"heavy","n":9223372036854775808,"at":"noon","tags":"x"}`)),
		newRecord("rejected", withStatus(worksheet.Rejected)),
		newRecord("other product", func(r *sink.Record) { r.Outcome.Product = "DP0.2" }),
	)
	equal(t, "refused", s.syncViews(january, viewOf(
		worksheet.Field{Name: "mass", Type: "real"}, worksheet.Field{Name: "n", Type: "integer"}, worksheet.Field{Name: "at", Type: "dateTime"},
		worksheet.Field{Name: "tags", Type: "string", List: true}, worksheet.Field{Name: `it's\`, Type: "string"},
	)), 0)
	s.exec(`set timezone = 'UTC'`)
	equal(t, "rows", s.texts(`select v::text from nicl_data.core_in v order by record_id`), []string{
		`(a,0.1000000000000000000001,9223372036854775807,"2024-01-02 03:04:05+00","{x,y}",z)`,
		`("older types",,,,{x},)`,
	})
	equal(t, "types", s.texts(`select concat_ws(', ', pg_typeof(mass), pg_typeof(n), pg_typeof(at), pg_typeof(tags)) from nicl_data.core_in limit 1`),
		[]string{"numeric, bigint, timestamp with time zone, text[]"})
}

func TestViewsFollowTheNewestWorkbook(t *testing.T) {
	s := newStore(t)
	mass, depth := worksheet.Field{Name: "mass", Type: "real"}, worksheet.Field{Name: "depth", Type: "real"}
	s.syncViews(january, viewOf(mass))
	s.exec(`create view mine as select mass from nicl_data.core_in`)
	equal(t, "refused on adding a column", s.syncViews(february, viewOf(mass, depth)), 0)
	s.syncViews(january, viewOf(mass))
	s.expectViews("core_in: record_id mass depth")

	march := february.AddDate(0, 1, 0)
	equal(t, "refused while a user's view needs the column", s.syncViews(march, viewOf(depth)), 1)
	s.expectViews("core_in: record_id mass depth")
	s.exec(`drop view mine`)
	s.syncViews(march, viewOf(depth), sink.View{Product: "DP2", Table: table})
	s.expectViews("DP2_core_in: record_id", "core_in: record_id depth")

	s.syncViews(march.AddDate(0, 1, 0))
	s.expectViews()
}

func TestLongNamesStayDistinct(t *testing.T) {
	s := newStore(t)
	long := strings.Repeat("é", 40)
	fields := []worksheet.Field{{Name: long + "a", Type: "string"}, {Name: long + "b", Type: "string"}, {Name: "record_id", Type: "string"}}
	equal(t, "refused", s.syncViews(january,
		sink.View{Product: product, Table: long + "a", Fields: fields}, sink.View{Product: product, Table: long + "b", Fields: fields}), 0)
	equal(t, "columns of each view",
		s.texts(`select count(*)::text from information_schema.columns where table_schema = 'nicl_data' group by table_name`), []string{"4", "4"})
}
