package library

import (
	"fmt"
	"strings"
	"time"

	"github.com/niclstream/niclstream/nicl/internal/eval"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

func init() {
	define("Dates",
		eval.Func{
			Name: "DATE_OF", Params: params(anInteger("year"), anInteger("month"), anInteger("day")), Implied: eval.Never, Returns: eval.Date,
			Summary: "The calendar day with these numbers, or VOID if one is blank. A day that the calendar lacks fails, and so does a year of two digits.",
			Examples: []eval.Example{
				{Script: "DATE_OF(1977, 8, 21)", Want: `{"date":"1977-08-21T00:00:00Z"}`},
				{Script: "DATE_OF(2000, 4, day)", Set: `{"day":31}`, Fail: "DATE_OF"},
			},
			Run: dateOf,
		},
		eval.Func{
			Name: "DATE_ADD", Params: params(aDate("date"), anInteger("count"), aText("unit")), Returns: eval.Date,
			Summary: "The date so many units later, or earlier for a negative count. The unit is `year`, `quarter`, `month`, `week`, `day`, `hour`, `minute`, " +
				"`second` or `millisecond`, or its plural. From `day` up the clock time stays the same in the date's zone, and a short month gives its last day.",
			Examples: examples("DATE_ADD(2020-01-31, 1, 'month')", `{"date":"2020-02-29T00:00:00Z"}`),
			Prepare: parsing(2, timeUnitNamed, func(c eval.Call, unit timeUnit) (value.Value, error) {
				return unit.add(c.Args[0], c.Int64(1))
			}),
		},
		eval.Func{
			Name: "DATE_DIFF", Params: params(aDate("later"), aDate("earlier"), aText("unit")), Returns: eval.Integer,
			Summary:  "How many whole units, as in `DATE_ADD`, lie between two dates; negative if the first is the earlier.",
			Examples: examples("DATE_DIFF(2020-03-14, 2019-03-15, 'months')", "11"),
			Prepare: parsing(2, timeUnitNamed, func(c eval.Call, unit timeUnit) (value.Value, error) {
				later := c.Args[0].Time()
				return value.Int(unit.between(later, c.Args[1].Time().In(later.Location()))), nil
			}),
		},
		eval.Func{
			Name: "START_OF", Params: params(aDate("date"), aText("unit")), Returns: eval.Date,
			Summary:  "The first moment of the unit, as in `DATE_ADD`, that the date lies in. Weeks start on Monday.",
			Examples: examples("START_OF(2020-05-20T14:30, 'month')", `{"date":"2020-05-01T00:00:00Z"}`),
			Prepare: parsing(1, timeUnitNamed, func(c eval.Call, unit timeUnit) (value.Value, error) {
				return unit.start(c.Args[0])
			}),
		},
		eval.Func{
			Name: "DATE_PART", Params: params(aDate("date"), aText("part")), Returns: eval.Integer,
			Summary: "One part of a date, in its zone: `year`, `quarter`, `month`, `day`, `dayOfYear`, `weekday` (Monday is 1), `hour`, `minute`, `second`, " +
				"`millisecond`, `week` and `weekYear` (ISO 8601), or `sundayWeek` (weeks from Sunday, the first holding 1 January, as in the US).",
			Examples: examples("DATE_PART(2020-03-01, 'dayOfYear')", "61"),
			Prepare: parsing(1, choice("part", dateParts), func(c eval.Call, part func(time.Time) int) (value.Value, error) {
				return value.Int(part(c.Args[0].Time())), nil
			}),
		},
		eval.Func{
			Name: "TIME_OF_DAY", Params: params(aDate("date")), Returns: eval.Duration,
			Summary:  "The time that the clock shows in the date's zone, as a duration.",
			Examples: examples("HOURS(TIME_OF_DAY(2020-05-20T14:30))", "14.5"),
			Run: func(c eval.Call) (value.Value, error) {
				return value.Duration(0, int64(clockTime(c.Args[0].Time())))
			},
		},
	)
}

func dateOf(c eval.Call) (value.Value, error) {
	year, month, day := c.Int(0), c.Int(1), c.Int(2)
	if year < 100 || year > 9999 {
		return value.Void, fmt.Errorf("the year is %d; it must have its century, and be at most 9999", c.Int64(0))
	}
	t := time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC)
	if t.Year() != year || int(t.Month()) != month || t.Day() != day {
		return value.Void, fmt.Errorf("the calendar has no day %d in month %d of %d", c.Int64(2), c.Int64(1), year)
	}
	return value.Day(t)
}

var dateParts = map[string]func(time.Time) int{
	"year": time.Time.Year, "day": time.Time.Day, "dayOfYear": time.Time.YearDay, "weekday": isoWeekday,
	"hour": time.Time.Hour, "minute": time.Time.Minute, "second": time.Time.Second,
	"quarter":     func(t time.Time) int { return (int(t.Month()) + 2) / 3 },
	"month":       func(t time.Time) int { return int(t.Month()) },
	"millisecond": func(t time.Time) int { return t.Nanosecond() / 1e6 },
	"week":        func(t time.Time) int { _, week := t.ISOWeek(); return week },
	"weekYear":    func(t time.Time) int { year, _ := t.ISOWeek(); return year },
	"sundayWeek": func(t time.Time) int {
		saturday := wallClock(t).AddDate(0, 0, int(time.Saturday-t.Weekday()))
		return (saturday.YearDay() + 6) / 7
	},
}

func isoWeekday(t time.Time) int { return (int(t.Weekday())+6)%7 + 1 }

// A timeUnit is a number of months, of days on the calendar, or of elapsed milliseconds.
type timeUnit struct{ months, days, millis int64 }

const millisPerDay = 24 * 60 * 60 * 1000

var timeUnits = map[string]timeUnit{
	"year": {months: 12}, "quarter": {months: 3}, "month": {months: 1}, "week": {days: 7}, "day": {days: 1},
	"hour": {millis: 60 * 60 * 1000}, "minute": {millis: 60 * 1000}, "second": {millis: 1000}, "millisecond": {millis: 1},
}

func timeUnitNamed(name string) (timeUnit, error) {
	if unit, ok := timeUnits[strings.TrimSuffix(name, "s")]; ok {
		return unit, nil
	}
	return choice("unit", timeUnits)(name)
}

// wallClock returns the time in UTC that reads as t does in its own zone.
func wallClock(t time.Time) time.Time {
	_, offset := t.Zone()
	return t.UTC().Add(time.Duration(offset) * time.Second)
}

func clockTime(t time.Time) time.Duration {
	wall := wallClock(t)
	return wall.Sub(wall.Truncate(24 * time.Hour))
}

// atWallClock moves a date to another reading of the clock. It stays as
// zoneless or timeless as it was, so that CONVERT_TO_UTC may still follow.
func atWallClock(date value.Value, wall time.Time) (value.Value, error) {
	if wall.Equal(wallClock(date.Time())) {
		return date, nil // even in the second run of a repeated hour
	}
	if date.IsDay() {
		return value.Day(wall)
	}
	moved, err := value.WallDate(wall, !date.IsTimeless())
	if err != nil || date.IsZoneless() {
		return moved, err
	}
	return moved.InZone(date.Time().Location())
}

func (u timeUnit) add(date value.Value, count int64) (value.Value, error) {
	const tenThousandYears = 10_000 * 366 * millisPerDay
	if most := tenThousandYears / (u.millis + millisPerDay*(u.days+28*u.months)); count > most || count < -most {
		return value.Void, value.ErrYear
	}
	if u.millis == 0 {
		return atWallClock(date, addMonths(wallClock(date.Time()), count*u.months).AddDate(0, 0, int(count*u.days)))
	}
	elapsed, err := value.Duration(count*u.millis/1000, count*u.millis%1000*1e6)
	if err != nil {
		return value.Void, err
	}
	return value.Add(date, elapsed)
}

func addMonths(wall time.Time, months int64) time.Time {
	moved := wall.AddDate(0, int(months), 0)
	if moved.Day() != wall.Day() {
		return moved.AddDate(0, 0, -moved.Day()) // it ran over into the next month
	}
	return moved
}

func (u timeUnit) between(later, earlier time.Time) int64 {
	if later.Before(earlier) {
		return -u.between(earlier, later)
	}
	if u.millis != 0 {
		return millisBetween(later, earlier) / u.millis
	}
	later, earlier = wallClock(later), wallClock(earlier)
	if u.days != 0 {
		return millisBetween(later, earlier) / (u.days * millisPerDay)
	}
	months := int64(12*(later.Year()-earlier.Year())) + int64(later.Month()-earlier.Month())
	if months > 0 && addMonths(earlier, months).After(later) {
		months--
	}
	return months / u.months
}

// millisBetween avoids time.Duration, which ends at 292 years.
func millisBetween(later, earlier time.Time) int64 {
	return later.Add(-time.Duration(earlier.Nanosecond()%1e6)).UnixMilli() - earlier.UnixMilli()
}

func (u timeUnit) start(date value.Value) (value.Value, error) {
	wall := wallClock(date.Time())
	if u.millis != 0 {
		excess, err := value.Duration(0, int64(clockTime(wall)%(time.Duration(u.millis)*time.Millisecond)))
		if err != nil {
			return value.Void, err
		}
		return value.Subtract(date, excess)
	}
	year, month, day := wall.Date()
	if u.months != 0 {
		month, day = month-(month-1)%time.Month(u.months), 1
	} else {
		day -= (isoWeekday(wall) - 1) % int(u.days)
	}
	return atWallClock(date, time.Date(year, month, day, 0, 0, 0, 0, time.UTC))
}
