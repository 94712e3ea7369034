package profile_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/niclstream/niclstream/internal/export"
	"github.com/niclstream/niclstream/internal/web/profile"
	"github.com/niclstream/niclstream/sink"
	"github.com/niclstream/niclstream/worksheet"
)

func fieldOf(kind export.Kind, values ...export.Value) *profile.Field {
	field := profile.NewField(export.Column{Kind: kind})
	for _, value := range values {
		field.Add(value)
	}
	return field
}

func titles(bars []profile.Bar) (text string) {
	for _, bar := range bars {
		text += "[" + bar.Title + "]"
	}
	return text
}

func TestHistograms(t *testing.T) {
	for want, field := range map[string]*profile.Field{
		"1 to 3 [50%][25%][25%]":          fieldOf(export.Integer, "1", "[1,2]", "3", export.Blank),
		"7 to 7 [100%]":                   fieldOf(export.Decimal, "7", "7"),
		"-1 to ≈0.33333 [50%][50%]":       fieldOf(export.Decimal, "-1", "0.33333333333333", export.Value("1"+strings.Repeat("0", 400))),
		"1965-05-01 to 1965-05-01 [100%]": fieldOf(export.Date, `"1965-05-01"`),
	} {
		h := field.Histogram()
		if got := fmt.Sprint(h.Least, " to ", h.Greatest, " ", titles(h.Bars)); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestOneBlankAmongManyShows(t *testing.T) {
	field := fieldOf(export.Text, append(slices.Repeat([]export.Value{`"a"`}, 999), export.Blank)...)
	if got := fmt.Sprint(field.Blank(), field.Commonest()); got != "<1%[{a 100% 100.00%}]" {
		t.Error(got)
	}
}

func TestALongTimelineJoinsDays(t *testing.T) {
	day := func(n int) time.Time { return time.Date(2024, 1, n, 0, 0, 0, 0, time.UTC) }
	line := profile.NewTimeline([]sink.Arrival{
		{Day: day(1), Status: worksheet.Accepted, Rows: 5},
		{Day: day(99), Status: worksheet.Rejected, Rows: 1},
		{Day: day(100), Status: worksheet.Rejected, Rows: 2},
	}, 10)
	if got := titles(line.Bars); line.DaysPerBar != 2 || got != "[2024-01-01: about 50 accepted][2024-04-08: about 30 rejected]" {
		t.Errorf("%d days to a bar: %s", line.DaysPerBar, got)
	}
}
