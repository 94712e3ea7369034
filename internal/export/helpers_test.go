package export_test

import (
	"bytes"
	"fmt"
	"testing"
	"testing/fstest"

	"github.com/niclstream/niclstream/internal/export"
	"github.com/niclstream/niclstream/worksheet"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func load(t testing.TB, rules string) *worksheet.Workbook {
	t.Helper()
	workbook, findings, err := worksheet.Load(fstest.MapFS{"rules.csv": {Data: []byte(rules)}})
	if workbook == nil {
		t.Fatal(findings, err)
	}
	return workbook
}

// tableOf returns a table whose fields are given as name,dataType,parserToCreate.
func tableOf(t testing.TB, fields ...string) *export.Table {
	t.Helper()
	rules := "productID,table,fieldName,dataType,parserToCreate\n"
	for _, field := range fields {
		rules += "P,t," + field + "\n"
	}
	return export.NewTable(load(t, rules).Worksheets()[0])
}

// A source has outcomes in memory, and fails after them if it has an error.
type source struct {
	outcomes []worksheet.Outcome
	err      error
}

// rows returns a source of accepted outcomes with these values, and the IDs r1, r2 and so on.
func rows(values ...string) *source {
	s := &source{}
	for i, object := range values {
		s.outcomes = append(s.outcomes, worksheet.Outcome{RecordID: fmt.Sprint("r", i+1), Status: worksheet.Accepted, Values: []byte(object)})
	}
	return s
}

func (s *source) Count() (int, error) { return len(s.outcomes), nil }

func (s *source) Each(visit func(*worksheet.Outcome) error) error {
	for i := range s.outcomes {
		if err := visit(&s.outcomes[i]); err != nil {
			return err
		}
	}
	return s.err
}

func write(t testing.TB, format string, table *export.Table, from export.Source) []byte {
	t.Helper()
	var out bytes.Buffer
	must(t, export.FormatNamed(format).Write(&out, table, from))
	return out.Bytes()
}
