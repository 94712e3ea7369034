package rulecount

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/niclstream/niclstream/internal/period"
	"github.com/niclstream/niclstream/worksheet"
)

func TestCountsAreTheSameInAnyOrder(t *testing.T) {
	// Each row is its start, and then each field and rule that it fails.
	rows := []string{
		"2015-06-01T12:00 trap:REQUIRE wind:REQUIRE count:dataType",
		"2016-06-01T12:00 trap:REQUIRE wind:REQUIRE",
		"2016-07-01T12:00 trap:LOV wind:REQUIRE", // hides whether REQUIRE would pass
		"- trap:REQUIRE",
		"2017-06-01T12:00 wind:REQUIRE mass:BETWEEN",
		"2017-06-01T15:00",
		"2020-06-01T12:00",
	}
	const want = `wind REQUIRE 4 2015-06-01 2017-06-01 2017-06-01T15:00:00Z
trap REQUIRE 3 2015-06-01 2016-06-01 2017-06-01
count dataType 1 2015-06-01 2015-06-01 0001-01-01
mass BETWEEN 1 2017-06-01 2017-06-01 0001-01-01
trap LOV 1 2016-07-01 2016-07-01 2017-06-01
`
	random := rand.New(rand.NewPCG(1, 2))
	for range 100 {
		random.Shuffle(len(rows), func(i, j int) { rows[i], rows[j] = rows[j], rows[i] })
		var counter Counter
		for _, row := range rows {
			words := strings.Fields(row)
			o := &worksheet.Outcome{Table: "t", Status: worksheet.Accepted}
			for _, failure := range words[1:] {
				field, rule, _ := strings.Cut(failure, ":")
				o.Status, o.Failures = worksheet.Rejected, append(o.Failures, worksheet.Failure{Field: field, Rule: rule})
			}
			start, _ := time.Parse("2006-01-02T15:04", words[0])
			counter.Add(o, 1, At(start))
			counter.Add(&worksheet.Outcome{Table: "other", Status: worksheet.Accepted}, 1, At(start))
			counter.Add(&worksheet.Outcome{Table: "t", Status: worksheet.Skipped}, 1, At(start))
		}
		var got strings.Builder
		for _, c := range counter.Counts() {
			fmt.Fprintln(&got, c.Field, c.Name, c.Failures, c.First.Format(time.DateOnly), c.Last.Format(time.DateOnly), period.Format(c.ValidFrom))
		}
		if got.String() != want {
			t.Fatalf("%q gives\n%swant\n%s", rows, &got, want)
		}
	}
}
