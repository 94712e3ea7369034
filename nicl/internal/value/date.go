package value

import (
	"time"
	"unsafe"
)

// The flags of a date tell how it was typed, which CONVERT_TO_UTC needs to know.
const (
	zoneless uint8 = 1 << iota
	timeless
	calendarDay // the value of a date field, which is also zoneless and timeless
)

const (
	secondsPerDay = 86400
	firstSecond   = -62135596800 // 0001-01-01T00:00:00Z
	lastSecond    = 253402300799 // 9999-12-31T23:59:59Z
)

func makeDate(seconds int64, nanos int32, flags uint8, zone *time.Location) (Value, error) {
	if seconds < firstSecond || seconds > lastSecond {
		return Void, ErrYear
	}
	return Value{ptr: unsafe.Pointer(zone), n: seconds, tag: makeTag(KindDate, flags, nanos)}, nil
}

// Date makes the instant t. It carries t's zone, unless that is UTC or the machine's own.
func Date(t time.Time) (Value, error) {
	zone := t.Location()
	if zone == time.UTC || zone == time.Local {
		zone = nil
	}
	return makeDate(t.Unix(), int32(t.Nanosecond()), 0, zone)
}

// WallDate makes a date as if typed without a zone, from t's reading in UTC,
// and also without a time unless hasTime.
func WallDate(t time.Time, hasTime bool) (Value, error) {
	flags := zoneless
	if !hasTime {
		flags |= timeless
	}
	return makeDate(t.Unix(), int32(t.Nanosecond()), flags, nil)
}

// Time returns a date in the zone that it carries, or else in UTC.
func (v Value) Time() time.Time {
	if v.Kind() != KindDate {
		return time.Time{}
	}
	t := time.Unix(v.n, int64(v.small()))
	if v.ptr == nil {
		return t.UTC()
	}
	return t.In((*time.Location)(v.ptr))
}

// IsZoneless reports whether v is a date that was typed without a zone and has not been given one.
func (v Value) IsZoneless() bool { return v.flags()&zoneless != 0 }

// IsTimeless reports whether v is a zoneless date that was typed without a time.
func (v Value) IsTimeless() bool { return v.flags()&timeless != 0 }

// InZone gives a date a zone. A zoneless date is read as wall time there, and
// as noon if it has no time. Any other keeps its instant.
func (v Value) InZone(zone *time.Location) (Value, error) { return (*ZoneMemo)(nil).InZone(v, zone) }

// ZoneMemo remembers stretches of wall time in which a zone's offset does not
// change, since working one out from the zone's rules costs more than a whole row.
// A nil ZoneMemo remembers nothing.
type ZoneMemo struct {
	seasons [64][2]stretch // the last two met in each 97 days, which may hold a change
}

type stretch struct {
	zone             *time.Location
	from, to, offset int64
}

func (s *stretch) holds(wall int64, zone *time.Location) bool {
	return s.zone == zone && s.from <= wall && wall < s.to
}

// InZone is v.InZone(zone).
func (m *ZoneMemo) InZone(v Value, zone *time.Location) (Value, error) {
	seconds := v.n
	if v.IsTimeless() {
		seconds += secondsPerDay / 2
	}
	if v.IsZoneless() {
		seconds = m.instantOf(seconds, zone)
	}
	if zone == time.UTC {
		zone = nil
	}
	return makeDate(seconds, v.small(), 0, zone)
}

func (m *ZoneMemo) instantOf(wall int64, zone *time.Location) int64 {
	if m == nil {
		return instantOf(wall, zone)
	}
	season := &m.seasons[wall>>23&int64(len(m.seasons)-1)]
	for i := range season {
		if season[i].holds(wall, zone) {
			return wall - season[i].offset
		}
	}
	t := time.Unix(wall, 0).In(zone)
	start, end := t.ZoneBounds()
	_, offset := t.Zone()
	s := stretch{zone: zone, from: start.Unix() + secondsPerDay, to: end.Unix() - secondsPerDay, offset: int64(offset)}
	if end.IsZero() {
		s.to = lastSecond
	}
	if !s.holds(wall, zone) {
		return instantOf(wall, zone)
	}
	season[0], season[1] = s, season[0]
	return wall - s.offset
}

// instantOf finds when the clocks of a zone showed wall. Preferring the offset
// from before a change picks the first of a repeated hour and moves a skipped one forward.
func instantOf(wall int64, zone *time.Location) int64 {
	before, after := offsetAt(wall-secondsPerDay, zone), offsetAt(wall+secondsPerDay, zone)
	if before != after && offsetAt(wall-before, zone) != before && offsetAt(wall-after, zone) == after {
		return wall - after
	}
	return wall - before
}

// Occurrences counts how often the clocks of a zone showed a time that was typed
// without a zone: 0 if they skipped it, and 2 if they repeated it. For any other date it is 1.
func (m *ZoneMemo) Occurrences(v Value, zone *time.Location) int {
	wall := v.n
	season := &m.seasons[wall>>23&int64(len(m.seasons)-1)]
	if !v.IsZoneless() || v.IsTimeless() || season[0].holds(wall, zone) || season[1].holds(wall, zone) {
		return 1
	}
	before, after := offsetAt(wall-secondsPerDay, zone), offsetAt(wall+secondsPerDay, zone)
	if before == after {
		return 1
	}
	count := 0
	for _, offset := range [...]int64{before, after} {
		if offsetAt(wall-offset, zone) == offset {
			count++
		}
	}
	return count
}

func offsetAt(seconds int64, zone *time.Location) int64 {
	_, offset := time.Unix(seconds, 0).In(zone).Zone()
	return int64(offset)
}

func (v Value) shifted(by Value) (Value, error) {
	seconds, nanos := v.n+by.n, v.small()+by.small()
	if nanos >= nanosPerSecond {
		seconds, nanos = seconds+1, nanos-nanosPerSecond
	}
	flags := v.flags()
	if by.n%secondsPerDay != 0 || by.small() != 0 {
		flags &^= timeless | calendarDay
	}
	return makeDate(seconds, nanos, flags, (*time.Location)(v.ptr))
}

// appendDate writes the text of a date: as Java's Instant without a zone, and as its ZonedDateTime with one.
func (v Value) appendDate(dst []byte) []byte {
	if v.IsDay() {
		return v.Time().AppendFormat(dst, time.DateOnly)
	}
	if v.ptr == nil {
		return v.appendUTC(dst)
	}
	t := v.Time()
	dst = t.AppendFormat(dst, "2006-01-02T15:04")
	if t.Second() != 0 || t.Nanosecond() != 0 {
		dst = appendFraction(t.AppendFormat(dst, ":05"), v.small())
	}
	if _, offset := t.Zone(); offset%60 != 0 {
		dst = t.AppendFormat(dst, "Z07:00:00")
	} else {
		dst = t.AppendFormat(dst, "Z07:00")
	}
	if name := t.Location().String(); name != "" {
		dst = append(append(append(dst, '['), name...), ']')
	}
	return dst
}

// appendUTC writes RFC 3339.
func (v Value) appendUTC(dst []byte) []byte {
	year, month, day := time.Unix(v.n, 0).UTC().Date()
	clock := int((v.n - firstSecond) % secondsPerDay)
	dst = append(dst, "0000-00-00T00:00:00"...)
	text := (*[19]byte)(dst[len(dst)-19:])
	put := func(at, n int) { text[at], text[at+1] = '0'+byte(n)/10, '0'+byte(n)%10 }
	put(0, year/100)
	put(2, year%100)
	put(5, int(month))
	put(8, day)
	put(11, clock/3600)
	put(14, clock/60%60)
	put(17, clock%60)
	return append(appendFraction(dst, v.small()), 'Z')
}

func appendPair(dst []byte, n int) []byte { return append(dst, byte('0'+n/10), byte('0'+n%10)) }

// appendFraction writes as many groups of three digits as nanos needs.
func appendFraction(dst []byte, nanos int32) []byte {
	if nanos != 0 {
		dst = append(dst, '.')
	}
	for ; nanos != 0; nanos = nanos % 1e6 * 1e3 {
		group := int(nanos / 1e6)
		dst = appendPair(append(dst, byte('0'+group/100)), group%100)
	}
	return dst
}
