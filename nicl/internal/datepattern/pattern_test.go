package datepattern

import (
	"testing"

	"github.com/niclstream/niclstream/nicl/internal/value"
)

func mustCompile(t *testing.T, source string) *Pattern {
	t.Helper()
	p, err := Compile(source)
	if err != nil {
		t.Fatalf("%s: %v", source, err)
	}
	return p
}

func TestFormat(t *testing.T) {
	date, _ := value.ParseDate("2019-12-30T00:05:09.12-09:00[US/Alaska]")
	for source, want := range map[string]string{
		"yyyy-MM-dd'T'HH:mm:ss.SSSXXX":  "2019-12-30T00:05:09.120-09:00",
		"EEEE d MMM yy, h 'o''clock' a": "Monday 30 Dec 19, 12 o'clock AM",
		"YYYY-'W'ww D QQQ k K":          "2020-W01 364 Q4 24 0",
		"X Z z O VV":                    "-09 -0900 AKST GMT-9 US/Alaska",
		"d·M[/y]":                       "30·12/2019",
	} {
		if got := mustCompile(t, source).Format(date.Time(), nil); got != want {
			t.Errorf("%s: got %s, want %s", source, got, want)
		}
	}
}

func TestParse(t *testing.T) {
	for _, c := range []struct{ pattern, text, want string }{
		{"yyyyMMddHHmm", "202402291405", "2024-02-29 14:05"},
		{"d MMM yy", "5 january 24", "2024-01-05"},
		{"M/d/yyyy[ h:mm a]", "7/4/2024 12:30 am", "2024-07-04 00:30"},
		{"M/d/yyyy[ h:mm a]", "7/4/2024", "2024-07-04"},
		{"yyyy-DDD", "2024-060", "2024-02-29"},
		{"yyyy-MM-dd HH:mm:ss.SSSX", "2024-01-01 10:00:00.250-0330", "2024-01-01 10:00:00.25 -0330"},
		{"yyyy-MM-dd HH:mm VV", "2024-07-01 10:00 America/Denver", "2024-07-01 10:00 MDT"},
		{"yyyyMMdd", "20230229", ""}, {"M/d/yyyy", "7/4/24", ""}, {"HH:mm", "24:00", ""}, {"h a", "13 PM", ""},
		{"EEE yyyy-MM-dd", "Tue 2024-07-01", ""}, {"yyyy", "2024 ", ""},
	} {
		date, err := mustCompile(t, c.pattern).Parse(c.text, nil)
		if (err != nil) != (c.want == "") || err == nil && date.Describe() != c.want {
			t.Errorf("%s as %s: got %s, %v; want %q", c.text, c.pattern, date.Describe(), err, c.want)
		}
	}
}

func TestBadAndDoubtfulPatterns(t *testing.T) {
	for _, source := range []string{"yyyy-MM-ddTHH", "'open", "ddd", "]"} {
		if _, err := Compile(source); err == nil {
			t.Errorf("%s compiled", source)
		}
	}
	for source, doubtful := range map[string]bool{"YYYY-MM-dd": true, "yyyy-mm-dd": true, "yyyy-MM-DD": true, "hh:mm": true, "yyyy-MM-dd HH:mm": false} {
		if got := mustCompile(t, source).Doubt(); (got != "") != doubtful {
			t.Errorf("%s: %q", source, got)
		}
	}
}
