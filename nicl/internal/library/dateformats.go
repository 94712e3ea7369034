package library

import (
	"errors"
	"strings"
	"time"

	"github.com/niclstream/niclstream/nicl/internal/datepattern"
	"github.com/niclstream/niclstream/nicl/internal/eval"
	"github.com/niclstream/niclstream/nicl/internal/locale"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

func init() {
	dateAndPattern := params(aDate("date"), aText("pattern"))
	define("Dates",
		eval.Func{
			Name: "DATE_TIME_FORMAT", Params: dateAndPattern, Returns: eval.Text,
			Summary: "The date as text, by a pattern of Java's `DateTimeFormatter`. It is in UTC, unless the pattern shows the zone and the date carries one.",
			Examples: []eval.Example{
				{Script: `[2020-01-02T03:04:05][DATE_TIME_FORMAT('yyyyMMdd\'T\'HHmmssX')]`, Want: `"20200102T030405Z"`},
				{Script: "DATE_TIME_FORMAT(2020-01-02, 'EEE d MMMM')", Want: `"Thu 2 January"`},
			},
			Prepare: prepareDateFormat,
		},
		eval.Func{
			Name: "FORMAT_DATE", Params: dateAndPattern, Returns: eval.Text,
			Summary: "As `DATE_TIME_FORMAT`. The pattern may end in `(round)`, `(floor)` or `(ceiling)`, " +
				"which says how the date comes to the smallest unit that is shown. The default is `(floor)`.",
			Examples: []eval.Example{{Script: "FORMAT_DATE(2020-01-02T03:04:45, 'HH:mm(round)')", Want: `"03:05"`}},
			Prepare:  prepareDateFormat,
		},
	)
	define("Formats",
		eval.Func{
			Name: "FORMAT_DATE_IN", Params: params(aDate("date"), aText("pattern"), aText("locale")), Returns: eval.Text,
			Summary:  "As `FORMAT_DATE`, with the month and day names of a language.",
			Examples: examples("FORMAT_DATE_IN(2020-05-20, 'EEEE d MMMM', 'es')", `"miércoles 20 mayo"`),
			Prepare:  parsingTwo(compileDateFormat, locale.Names, formatDate),
		},
		eval.Func{
			Name: "PARSE_DATE", Params: params(aText("text"), aText("pattern")), Returns: eval.Date,
			Summary: "The date in a text that fits a pattern of `DATE_TIME_FORMAT`. Without a zone in the text it is as if typed without one, so `CONVERT_TO_UTC` may follow. " +
				"A pattern with `h` needs `a`.",
			Examples: examples("PARSE_DATE('20 May 2020 14:30', 'd MMM yyyy HH:mm')", `{"date":"2020-05-20T14:30:00Z"}`),
			Prepare: checkingPattern(parsing(1, datepattern.Compile, func(c eval.Call, p *datepattern.Pattern) (value.Value, error) {
				return parseDate(c, p, nil)
			})),
		},
		eval.Func{
			Name: "PARSE_DATE_IN", Params: params(aText("text"), aText("pattern"), aText("locale")), Returns: eval.Date,
			Summary:  "As `PARSE_DATE`, with the month and day names of a language.",
			Examples: examples("PARSE_DATE_IN('20 mai 2020', 'd MMMM yyyy', 'fr')", `{"date":"2020-05-20T00:00:00Z"}`),
			Prepare:  checkingPattern(parsingTwo(datepattern.Compile, locale.Names, parseDate)),
		},
	)
}

type dateFormat struct {
	pattern  *datepattern.Pattern
	rounding string
}

func compileDateFormat(source string) (f dateFormat, err error) {
	for _, rounding := range []string{"(round)", "(floor)", "(ceiling)"} {
		if rest, ok := strings.CutSuffix(source, rounding); ok {
			source, f.rounding = rest, rounding
			break
		}
	}
	f.pattern, err = datepattern.Compile(source)
	return f, err
}

func prepareDateFormat(s *eval.Site) (eval.Run, error) {
	if source, ok := s.Constant(1); ok {
		if f, err := compileDateFormat(source.String()); err == nil && f.pattern.Doubt() != "" {
			s.Warn("in a date pattern, %s", f.pattern.Doubt())
		}
	}
	compiled, err := eval.Prepared(s, 1, compileDateFormat)
	return func(c eval.Call) (value.Value, error) {
		f, err := compiled(c)
		if err != nil {
			return value.Void, err
		}
		return value.Text(f.format(c.Args[0].Time(), nil)), c.Spend(len(c.Text(1)))
	}, err
}

func (f dateFormat) format(t time.Time, names *datepattern.Names) string {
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

func formatDate(c eval.Call, f dateFormat, names *datepattern.Names) (value.Value, error) {
	if err := payForPattern(c, c.Args[0], c.Text(1)); err != nil {
		return value.Void, err
	}
	return value.Text(f.format(c.Args[0].Time(), names)), nil
}

var errHalfOfDay = errors.New("h is the hour of a 12-hour clock, which can't be read without AM or PM; add a to the pattern, or write H")

// checkingPattern finds the slips in a written pattern to parse by.
func checkingPattern(prepare preparer) preparer {
	return func(s *eval.Site) (eval.Run, error) {
		source, _ := s.Constant(1)
		switch p, err := datepattern.Compile(source.String()); {
		case err != nil:
		case p.LacksHalfOfDay():
			s.Forbid(errHalfOfDay.Error())
		case p.Doubt() != "":
			s.Warn("in a date pattern, %s", p.Doubt())
		}
		return prepare(s)
	}
}

func parseDate(c eval.Call, p *datepattern.Pattern, names *datepattern.Names) (value.Value, error) {
	if !c.Site.Args[1].Constant && p.LacksHalfOfDay() {
		return value.Void, errHalfOfDay
	}
	if err := payForPattern(c, c.Args[0], c.Text(1)); err != nil || c.Args[0].IsBlank() {
		return value.Void, err
	}
	return p.Parse(strings.TrimSpace(c.Text(0)), names)
}
