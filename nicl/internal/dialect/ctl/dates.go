package ctl

import (
	"slices"
	"strings"
	"time"

	"github.com/niclstream/niclstream/nicl/internal/dialect"
	"github.com/niclstream/niclstream/nicl/internal/eval"
	"github.com/niclstream/niclstream/nicl/internal/locale"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

var (
	addMillis  = dialect.Library("DATE_ADD", "millisecond")
	addYears   = dialect.Library("DATE_ADD", "year")
	randomDate = dialect.Library("RANDOM_DATE")
)

func dateFunctions() []builtin {
	return []builtin{
		{"date dateAdd(date, long, unit)", same("DATE_ADD")},
		{"long dateDiff(date, date, unit)", same("DATE_DIFF")},
		{"integer date2num(date, unit)", date2num},
		{"integer date2num(date, unit, string)", date2num},
		{"string date2str(date, string)", same("FORMAT_DATE")},
		{"string date2str(date, string, string)", same("FORMAT_DATE_IN")},
		{"date str2date(string, string)", str2date},
		{"date str2date(string, string, string)", str2date},
		{"boolean isDate(string?, string)", succeeds(str2date)},
		{"boolean isDate(string?, string, string)", succeeds(str2date)},
		{"boolean isDate(string?, string, string, boolean)", strictly(succeeds(str2date))},
		{"long date2long(date)", plain(func(c call) datum { return whole(c.args[0].Time().UnixMilli()) })},
		{"date long2date(long)", plain(func(c call) datum { return c.apply(addMillis, epoch, c.args[0].Value) })},
		{"date extractDate(date)", same("START_OF", "day")},
		{"date extractTime(date)", onFirstDayOf(1970)},
		{"date trunc(date)", inPlace(same("START_OF", "day"))},
		{"date truncDate(date)", inPlace(onFirstDayOf(1))},
		{"date zeroDate()", plain(func(call) datum { return scalar(epoch) })},
		{"date today()", using(eval.UsesClock, plain(today))},
		{"date randomDate(date, date)", random(same("RANDOM_DATE"))},
		{"date randomDate(long, long)", random(same("RANDOM_INTEGER").then(func(c call, d datum) datum { return c.apply(addMillis, epoch, d.Value) }))},
		{"date randomDate(string, string, string)", random(randomBetweenTexts)},
		{"date randomDate(string, string, string, string)", random(randomBetweenTexts)},
	}
}

func using(uses eval.Uses, prepare preparer) preparer {
	return func(s *site) func(call) datum {
		s.Uses |= uses
		return prepare(s)
	}
}

func random(prepare preparer) preparer { return using(eval.UsesRandom, prepare) }

// succeeds makes a test of whether a conversion would work.
func succeeds(convert preparer) preparer {
	return func(s *site) func(call) datum {
		run := convert(s)
		return func(c call) datum {
			if c.args[0].isNull() {
				return boolean(false)
			}
			run(c)
			return boolean(c.Recover() == nil)
		}
	}
}

// strictly is for a last argument that would allow such dates as 30 February.
func strictly(prepare preparer) preparer {
	return func(s *site) func(call) datum {
		last := len(s.args) - 1
		if lenient := s.args[last]; lenient.known.isNull() || lenient.known.IsTrue() {
			s.Refuse(lenient.at, "a lenient date", "dates are read strictly, so this must be false")
		}
		run := prepare(&site{s.parser, s.at, s.args[:last]})
		return func(c call) datum {
			c.args = c.args[:last]
			return run(c)
		}
	}
}

// inPlace is for the two old functions that also change the variable that they are given.
func inPlace(prepare preparer) preparer {
	return func(s *site) func(call) datum {
		target := s.args[0]
		if !target.whole {
			return prepare(s)
		}
		s.noteChange(s.at, target.root)
		return prepare.then(func(c call, d datum) datum {
			c.store(c.at, target, d)
			return d
		})(s)
	}
}

func today(c call) datum {
	now, err := value.Date(c.Host.Received().UTC())
	c.Check(c.at, err)
	return scalar(now)
}

func onFirstDayOf(year int) preparer {
	return plain(func(c call) datum {
		t := c.args[0].Time()
		moved, err := value.Date(time.Date(year, time.January, 1, t.Hour(), t.Minute(), t.Second(), t.Nanosecond(), time.UTC))
		c.Check(c.at, err)
		return scalar(moved)
	})
}

// sundayRegions start their weeks on Sunday, with 1 January in the first. The others count as ISO 8601 does.
var sundayRegions = strings.Fields("US CA MX BR CO PE VE PR JP KR TW HK PH TH IN IL ZA")

func date2num(s *site) func(call) datum {
	if s.args[1].known.String() != "week" {
		part := s.library("DATE_PART", s.args[:2]...)
		return func(c call) datum { return c.apply(part, c.args[0].Value, c.args[1].Value) }
	}
	isoWeek, sundayWeek := dialect.Library("DATE_PART", "week"), dialect.Library("DATE_PART", "sundayWeek")
	return func(c call) datum {
		if len(c.args) > 2 {
			tag, err := locale.Parse(c.text(2))
			if region, _ := tag.Region(); c.Pay(c.at, 50) && c.Check(c.at, err) && !slices.Contains(sundayRegions, region.String()) {
				return c.apply(isoWeek, c.args[0].Value)
			}
		}
		return c.apply(sundayWeek, c.args[0].Value)
	}
}

func hasShortYear(pattern string) bool {
	return strings.Contains(pattern, "yy") && !strings.Contains(pattern, "yyy")
}

// str2date puts a year of two digits within the 80 years before the record's receipt and the 20 after, as Java does.
func str2date(s *site) func(call) datum {
	if pattern := s.args[1].known; pattern.isNull() || hasShortYear(pattern.String()) {
		s.Uses |= eval.UsesClock
	}
	parse := same("PARSE_DATE")
	if len(s.args) > 2 {
		parse = same("PARSE_DATE_IN")
	}
	return parse.then(func(c call, date datum) datum {
		switch {
		case date.isNull():
			return c.failf("the text is blank")
		case hasShortYear(c.text(1)) && date.Time().After(c.Host.Received().AddDate(20, 0, 0)):
			date = c.apply(addYears, date.Value, value.Int(-100))
		}
		return c.imported(c.at, dateType, date.Value)
	})(s)
}

func randomBetweenTexts(s *site) func(call) datum {
	parse := str2date(&site{s.parser, s.at, append([]expr{{}}, s.args[2:]...)})
	return func(c call) datum {
		var bounds [2]value.Value
		for i := range bounds {
			one := c
			one.args = append([]datum{c.args[i]}, c.args[2:]...)
			bounds[i] = parse(one).Value
		}
		return c.apply(randomDate, bounds[:]...)
	}
}
