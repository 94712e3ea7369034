package sink_test

import (
	"testing"

	"github.com/niclstream/niclstream/worksheet"
)

func TestViewTypesDaysAndBooleans(t *testing.T) {
	s := newStore(t)
	s.add(
		newRecord("a", withValues(`{"day":"1977-08-21","ok":false}`)),
		newRecord("leap", withValues(`{"day":"2000-02-29","ok":true}`)),
		newRecord("older text", withValues(`{"day":"1900-02-29","ok":"maybe"}`)),
	)
	equal(t, "refused", s.syncViews(january, viewOf(worksheet.Field{Name: "day", Type: "date"}, worksheet.Field{Name: "ok", Type: "boolean"})), 0)
	s.exec(`set timezone = 'America/Denver'`)
	equal(t, "rows", s.texts(`select v::text from nicl_data.core_in v order by record_id`),
		[]string{`(a,1977-08-21,f)`, `(leap,2000-02-29,t)`, `("older text",,)`})
	equal(t, "types", s.texts(`select concat_ws(', ', pg_typeof(day), pg_typeof(ok)) from nicl_data.core_in limit 1`), []string{"date, boolean"})
}
