package library

import (
	"strings"
	"time"

	"github.com/niclstream/niclstream/nicl/internal/datepattern"
	"github.com/niclstream/niclstream/nicl/internal/eval"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

func init() {
	params := []eval.Param{{Name: "date", Type: eval.Date}, {Name: "pattern", Type: eval.Text}}
	define("Dates",
		eval.Func{
			Name: "DATE_TIME_FORMAT", Params: params, Returns: eval.Text,
			Summary: "The date as text, by a pattern of Java's `DateTimeFormatter`. It is in UTC, unless the pattern shows the zone and the date carries one.",
			Examples: []eval.Example{
				{Script: `[2020-01-02T03:04:05][DATE_TIME_FORMAT('yyyyMMdd\'T\'HHmmssX')]`, Want: `"20200102T030405Z"`},
				{Script: "DATE_TIME_FORMAT(2020-01-02, 'EEE d MMMM')", Want: `"Thu 2 January"`},
			},
			Prepare: corePrepareDateFormat,
		},
		eval.Func{
			Name: "FORMAT_DATE", Params: params, Returns: eval.Text,
			Summary: "As `DATE_TIME_FORMAT`. The pattern may end in `(round)`, `(floor)` or `(ceiling)`, " +
				"which says how the date comes to the smallest unit that is shown. The default is `(floor)`.",
			Examples: []eval.Example{{Script: "FORMAT_DATE(2020-01-02T03:04:45, 'HH:mm(round)')", Want: `"03:05"`}},
			Prepare:  corePrepareDateFormat,
		},
	)
}

type coreDateFormat struct {
	pattern  *datepattern.Pattern
	rounding string
}

func coreCompileDateFormat(source string) (f coreDateFormat, err error) {
	for _, rounding := range []string{"(round)", "(floor)", "(ceiling)"} {
		if rest, ok := strings.CutSuffix(source, rounding); ok {
			source, f.rounding = rest, rounding
			break
		}
	}
	f.pattern, err = datepattern.Compile(source)
	return f, err
}

func corePrepareDateFormat(s *eval.Site) (eval.Run, error) {
	if source, ok := s.Constant(1); ok {
		if f, err := coreCompileDateFormat(source.String()); err == nil && f.pattern.Doubt() != "" {
			s.Warn("in a date pattern, %s", f.pattern.Doubt())
		}
	}
	compiled, err := eval.Prepared(s, 1, coreCompileDateFormat)
	return func(c eval.Call) (value.Value, error) {
		f, err := compiled(c)
		if err != nil {
			return value.Void, err
		}
		return value.Text(f.format(c.Args[0].Time(), nil)), c.Spend(len(c.Text(1)))
	}, err
}

func (f coreDateFormat) format(t time.Time, names *datepattern.Names) string {
	// Local digits without their zone would be read back as UTC, and so as another instant.
	if !f.pattern.HasZone() {
		t = t.UTC()
	}
	if f.rounding == "(round)" || f.rounding == "(ceiling)" {
		start, next := f.pattern.Bounds(t)
		if f.rounding == "(ceiling)" && t.After(start) || t.Sub(start) >= next.Sub(t) {
			t = next
		}
	}
	return f.pattern.Format(t, names)
}
