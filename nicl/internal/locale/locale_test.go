package locale

import (
	"slices"
	"testing"

	"github.com/niclstream/niclstream/nicl/internal/numpattern"
)

func TestMarks(t *testing.T) {
	for name, want := range map[string]numpattern.Marks{
		"en": {Group: ",", Decimal: "."}, "de": {Group: ".", Decimal: ","}, "es_MX": {Group: ",", Decimal: "."},
		"cs.CZ": {Group: "\u00a0", Decimal: ","}, "de-CH": {Group: "’", Decimal: "."}, "hi-IN": {Group: ",", Decimal: "."},
		"1_234.5": {Group: "_", Decimal: "."}, "1 234,5": {Group: " ", Decimal: ","},
		"": {}, "German": {}, "xx": {}, "1.234.5": {}, "1,5": {},
	} {
		if got, err := Marks(name); got != want || (err != nil) != (want == numpattern.Marks{}) {
			t.Errorf("Marks(%q) = %q, %v; want %q", name, got, err, want)
		}
	}
}

// Some languages of the locales module have gaps or shifted months, so each that is listed is looked at.
func TestEveryCalendarIsComplete(t *testing.T) {
	for name := range calendars {
		names, err := Names(name)
		if err != nil {
			t.Fatal(err)
		}
		for _, words := range [][]string{names.Months[:], names.ShortMonths[:], names.Days[:], names.ShortDays[:]} {
			if distinct := slices.Compact(slices.Sorted(slices.Values(words))); len(distinct) != len(words) || distinct[0] == "" {
				t.Errorf("%s has the names %q", name, words)
			}
		}
	}
}
