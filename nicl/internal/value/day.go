package value

import "time"

// Day makes the calendar day that t's own clock shows. It compares and subtracts
// as midnight in UTC, and is written without a time.
func Day(t time.Time) (Value, error) {
	year, month, day := t.Date()
	return makeDate(time.Date(year, month, day, 0, 0, 0, 0, time.UTC).Unix(), 0, zoneless|timeless|calendarDay, nil)
}

// IsDay reports whether v is a calendar day.
func (v Value) IsDay() bool { return v.Kind() == KindDate && v.flags()&calendarDay != 0 }

// asDateTime makes a calendar day a date that was typed without a time.
func (v Value) asDateTime() Value {
	v.tag = makeTag(v.Kind(), v.flags()&^calendarDay, v.small())
	return v
}

// toDay takes the day of a date. Text may have no time but midnight, which
// spreadsheets add, since any other would be lost.
func toDay(v Value) (Value, error) {
	date, err := ToDate(v)
	if err != nil {
		return Void, &Mismatch{Value: v, Wanted: "a real date, such as 2020-05-31"}
	}
	t := date.Time()
	if v.Kind() == KindText && t.Hour()+t.Minute()+t.Second()+t.Nanosecond() > 0 {
		return Void, &Mismatch{Value: v, Wanted: "a date without a time; to keep the time, make the field a dateTime"}
	}
	day, err := Day(t)
	if err != nil {
		return Void, mismatch(v, "a date", err)
	}
	return day, nil
}
