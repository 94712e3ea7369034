package pipeline

import (
	"fmt"
	"io/fs"
	"testing"
	"testing/fstest"
	"time"

	"github.com/niclstream/niclstream/internal/survey"
	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/worksheet"
)

const (
	pourings = "pouring_in"
	assays   = "assay_in"
)

// A sharing is one way to make and to read a shared sample.
type sharing struct {
	name string
	// rule and role are those of the field that makes the sample, and class is what its readers ask for.
	rule, role, class string
	barcode           string
	derives           bool
}

var sharings = []sharing{
	{name: "might-exist", rule: "[MIGHT_EXIST]"},
	{name: "might-exist-derived", rule: "[MIGHT_EXIST]", class: "vat", derives: true},
	{name: "pooled-barcode", rule: "[DOES_NOT_EXIST]", role: "pooled", class: "vat", barcode: "B1"},
	{name: "pooled-barcode-derived", rule: "[DOES_NOT_EXIST]", role: "pooled", barcode: "B1", derives: true},
}

func (s sharing) workbook(b *testing.B) fs.FS {
	derive := ""
	if s.derives {
		derive = "[DERIVE_FROM_SAMPLE_TREE('vat')]"
	}
	files := observatory(b, 1, 0).(fstest.MapFS)
	files["vats.csv"] = &fstest.MapFile{Data: fmt.Appendf(nil, `productID,table,fieldName,dataType,parserToCreate,entryValidationRulesParser,role,sampleClass,barcodeOf
%[1]s,%[2]s,began,dateTime,,,start,,
%[1]s,%[2]s,ended,dateTime,,,end,,
%[1]s,%[2]s,vat,string,,%[4]s,%[5]s,vat,
%[1]s,%[2]s,code,string,,,,,vat
%[1]s,%[3]s,vat,string,,[EXISTS],,%[6]s,
%[1]s,%[3]s,began,dateTime,%[7]s,,start,,
%[1]s,%[3]s,ended,dateTime,%[7]s,,end,,
`, survey.Product, pourings, assays, s.rule, s.role, s.class, derive)}
	return files
}

// load is so many makers and readers of one sample. Each maker is later than the
// last, which is the worst case: it changes the end that every reader derives.
func (s sharing) load(count int, isMaker func(n, count int) bool) messages {
	return func(yield func(stream.Message) bool) {
		for n := range count {
			table, data := assays, []byte(`{"vat":"V1"}`)
			if isMaker(n, count) {
				at := time.Date(2020, 1, 1, 0, n, 0, 0, time.UTC).Format(time.RFC3339)
				table, data = pourings, fmt.Appendf(nil, `{"began":%q,"ended":%[1]q,"vat":"V1","code":%q}`, at, s.barcode)
			}
			if !yield(row(table, n, data)) {
				return
			}
		}
	}
}

// BenchmarkSharedSample sends ten times as many makers and readers of one sample, in each order.
func BenchmarkSharedSample(b *testing.B) {
	for _, order := range []struct {
		name    string
		isMaker func(n, count int) bool
	}{
		{"makers-first", func(n, count int) bool { return n < count/2 }},
		{"readers-first", func(n, count int) bool { return n >= count/2 }},
		{"alternating", func(n, _ int) bool { return n%2 == 0 }},
	} {
		for _, s := range sharings {
			b.Run(order.name+"/"+s.name, func(b *testing.B) {
				worker := setup{workbook: s.workbook(b)}
				small := worker.drain(b, s.load(*records/10, order.isMaker), worksheet.Accepted).cost.processorTime()
				large := worker.drain(b, s.load(*records, order.isMaker), worksheet.Accepted).cost.processorTime()
				report(b, map[string]float64{"small-cpu-s": small.Seconds(), "large-cpu-s": large.Seconds(), "cpu-x": large.Seconds() / small.Seconds()})
			})
		}
	}
}
