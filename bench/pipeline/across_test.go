package pipeline

import (
	"encoding/csv"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"github.com/niclstream/niclstream/internal/survey"
	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/worksheet"
)

const captures = "capture_in"

// captureWorkbook is the survey's, and a table of captured animals with two scripts.
func captureWorkbook(b *testing.B, gain, tagCheck string) fs.FS {
	files := observatory(b, 1, 0).(fstest.MapFS)
	rows := [][]string{{"productID", "table", "fieldName", "dataType", "parserToCreate", "entryValidationRulesParser", "role"}}
	for _, field := range [][]string{
		{"day", "dateTime", "", "[REQUIRE]", "start"}, {"visit", "integer", "", "[REQUIRE]", ""}, {"plot", "integer", "", "[GREATER_THAN(0)]", ""},
		{"species", "string", "", "[REQUIRE]", ""}, {"sex", "string", "", "", ""}, {"foot", "real", "", "[LESS_THAN(80)]", ""},
		{"mass", "real", "", "[GREATER_THAN(0)]", ""}, {"tag", "string", "", tagCheck, ""}, {"gain", "real", gain, "", ""},
	} {
		rows = append(rows, append([]string{survey.Product, captures}, field...))
	}
	var text strings.Builder
	must(b, csv.NewWriter(&text).WriteAll(rows))
	files["captures.csv"] = &fstest.MapFile{Data: []byte(text.String())}
	return files
}

// recaptures deals captures out to so many animals. order gives the place in time of each.
func recaptures(count, animals int, order func(n int) int) messages {
	return func(yield func(stream.Message) bool) {
		for n := range count {
			at := order(n)
			day := time.Date(1990, 1, 1, 0, at, 0, 0, time.UTC).Format(time.RFC3339)
			data := fmt.Appendf(nil, `{"day":%q,"visit":"%d","plot":"%d","species":"DM","sex":"F","foot":"36","mass":"%d","tag":"%06X"}`,
				day, at/animals, 1+at%24, 30+at%17, at%animals)
			if !yield(row(captures, n, data)) {
				return
			}
		}
	}
}

func inTime(n int) int { return n }

func withRulesAcrossRows(b *testing.B) setup {
	return setup{workbook: captureWorkbook(b, "[mass - PREVIOUS(mass, tag)]", "[NO_DUPLICATE(visit, tag)]")}
}

// BenchmarkAcrossRows sets a table with PREVIOUS and NO_DUPLICATE, and one with GROUP, beside the same table without.
func BenchmarkAcrossRows(b *testing.B) {
	all := recaptures(*records, max(*records/10, 1), inTime)
	plain := setup{workbook: captureWorkbook(b, "[mass - 30]", "[REQUIRE]")}.drain(b, all, worksheet.Accepted)
	chained := withRulesAcrossRows(b).drain(b, all, worksheet.Accepted)
	grouped := setup{workbook: captureWorkbook(b, "[SUM(GROUP(mass, visit, plot))]", "[REQUIRE]")}.drain(b, recaptures(*records, 500, inTime), worksheet.Accepted)
	report(b, map[string]float64{
		"plain/s": plain.perSecond, "chained/s": chained.perSecond, "chained-%-of-plain": 100 * chained.perSecond / plain.perSecond,
		"grouped-%-of-plain": 100 * grouped.perSecond / plain.perSecond, "MB": max(chained.peakMB, grouped.peakMB),
	})
}

// BenchmarkOneKey sends ten times as many captures of one animal, in each order.
func BenchmarkOneKey(b *testing.B) {
	for _, order := range []struct {
		name string
		of   func(count int) func(n int) int
	}{
		{"oldest-first", func(int) func(int) int { return inTime }},
		{"newest-first", func(count int) func(int) int { return func(n int) int { return count - n } }},
		{"shuffled", func(count int) func(int) int {
			places := rand.New(rand.NewPCG(1, 1)).Perm(count)
			return func(n int) int { return places[n] }
		}},
	} {
		b.Run(order.name, func(b *testing.B) {
			worker, few := withRulesAcrossRows(b), *records/10
			small := worker.drain(b, recaptures(few, 1, order.of(few)), worksheet.Accepted)
			large := worker.drain(b, recaptures(*records, 1, order.of(*records)), worksheet.Accepted)
			report(b, map[string]float64{"small-s": small.seconds, "large-s": large.seconds, "time-x": large.seconds / small.seconds, "MB": large.peakMB})
		})
	}
}
