// Package period is the stretch of time in which a rule, a code or a location is valid.
package period

import (
	"slices"
	"strings"
	"time"
)

// A Period begins at From and ends just before Until. A zero time leaves that side open.
type Period struct{ From, Until time.Time }

// IsAlways reports whether both sides are open.
func (p Period) IsAlways() bool { return p.From.IsZero() && p.Until.IsZero() }

// Contains reports whether t lies in the period.
func (p Period) Contains(t time.Time) bool { return !t.Before(p.From) && p.endsAfter(t) }

// Overlaps reports whether some time lies in both periods.
func (p Period) Overlaps(other Period) bool {
	return p.endsAfter(other.From) && other.endsAfter(p.From)
}

func (p Period) endsAfter(t time.Time) bool { return p.Until.IsZero() || p.Until.After(t) }

// Compare orders periods by their beginnings.
func (p Period) Compare(other Period) int { return p.From.Compare(other.From) }

// String returns words that can follow "valid", such as "from 2019-01-01 until 2021-01-01".
func (p Period) String() string {
	switch {
	case p.IsAlways():
		return "at all times"
	case p.From.IsZero():
		return "until " + Format(p.Until)
	case p.Until.IsZero():
		return "from " + Format(p.From)
	}
	return "from " + Format(p.From) + " until " + Format(p.Until)
}

// Format writes a time as validFrom takes it: midnight in UTC as a day, and any other with its zone.
func Format(t time.Time) string {
	if t = t.UTC(); t.Equal(Day(t)) {
		return t.Format(time.DateOnly)
	}
	return t.Format(time.RFC3339Nano)
}

// Day returns the midnight in UTC at or before t.
func Day(t time.Time) time.Time { return t.UTC().Truncate(24 * time.Hour) }

// A Set is periods in order, with a gap between each and the next.
type Set []Period

// Join returns the set of the times that lie in any of the periods.
func Join(periods ...Period) (set Set) {
	for _, p := range slices.SortedFunc(slices.Values(periods), Period.Compare) {
		last := len(set) - 1
		switch {
		case last < 0 || !set[last].Until.IsZero() && set[last].Until.Before(p.From):
			set = append(set, p)
		case !set[last].Until.IsZero() && p.endsAfter(set[last].Until):
			set[last].Until = p.Until
		}
	}
	return set
}

// IsAlways reports whether the set holds all time.
func (s Set) IsAlways() bool { return len(s) == 1 && s[0].IsAlways() }

// Contains reports whether t lies in one of the periods.
func (s Set) Contains(t time.Time) bool {
	return slices.ContainsFunc(s, func(p Period) bool { return p.Contains(t) })
}

// String joins the words of the periods.
func (s Set) String() string {
	words := make([]string, len(s))
	for i, p := range s {
		words[i] = p.String()
	}
	return strings.Join(words, " and ")
}
