package library

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/niclstream/niclstream/internal/period"
	"github.com/niclstream/niclstream/internal/spell"
	"github.com/niclstream/niclstream/nicl/internal/eval"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

func init() {
	define("Validators",
		eval.Func{
			Name: "NAMED_LOCATION_TYPE", Params: []eval.Param{{Name: "value"}, {Name: "types"}}, Uses: eval.UsesLocations,
			Summary: "Passes the name of a location in `reference/locations.csv` that has one of the types, at the record's start if it is [dated](../through-time.md#codes-and-locations).",
			Examples: []eval.Example{
				{Script: "[NAMED_LOCATION_TYPE('plot' OR 'SITE')]", In: `"TOOL_001"`, Want: `"TOOL_001"`, Workbook: true},
				{Script: "[NAMED_LOCATION_TYPE('SITE')]", In: `"TOOL_001"`, Fail: "NAMED_LOCATION_TYPE", Workbook: true},
			},
			PrepareValidator: prepareLocationType, Shortcut: locationTypeShortcut,
		},
	)
	define("Dates",
		eval.Func{
			Name: "CONVERT_TO_UTC", Params: []eval.Param{{Name: "date"}, {Name: "place"}}, Returns: eval.Date, Elementwise: true, Uses: eval.UsesLocations,
			Summary: "Reads a date that was typed without a zone as wall time at the place, or at its nearest ancestor with a time zone. " +
				"A date without a time is noon there. A repeated hour is its first occurrence, and a skipped one moves forward, each with a warning. " +
				"A date that was typed with a zone keeps its instant.",
			Examples: []eval.Example{
				{Script: "[CONVERT_TO_UTC('TOOL_001')]", In: `"2019-06-16T03:28"`, Want: `{"date":"2019-06-16T11:28:00Z"}`, Workbook: true},
				{Script: "[CONVERT_TO_UTC(namedLocation)][STRING]", In: `"2019-06-16"`, Want: `"2019-06-16T12:00-08:00[US/Alaska]"`, Workbook: true},
			},
			Shortcut: convertToUTCShortcut,
			Prepare:  func(s *eval.Site) (eval.Run, error) { return convertToUTC, needLocations(s) },
		},
	)
	define("Record",
		eval.Func{
			Name: "namedLocation", Returns: eval.Text, Uses: eval.UsesRecord,
			Summary:  "The value of the field with the role `location`.",
			Examples: []eval.Example{{Script: "namedLocation", Want: `"TOOL_001"`, Workbook: true}},
			Prepare:  prepareNamedLocation,
		},
		eval.Func{
			Name: "SITE", Returns: eval.Text, Uses: eval.UsesLocations,
			Summary:  "The nearest location of type `SITE` at or above the record's location, or else VOID.",
			Examples: []eval.Example{{Script: "SITE", Want: `"TOOL"`, Workbook: true}},
			Prepare:  prepareSite,
		},
	)
}

var errNoLocationRole = errors.New("no field of this table has the role location")

func needLocations(s *eval.Site) error {
	if scope := s.Scope(); !scope.HasLocations && !scope.ScriptsOnly {
		return errors.New("the workbook has no reference/locations.csv")
	}
	return nil
}

func prepareNamedLocation(s *eval.Site) (eval.Run, error) {
	slot, ok := s.ReadLocation()
	switch {
	case ok:
		return func(c eval.Call) (value.Value, error) { return c.Read(slot) }, nil
	case s.Scope().ScriptsOnly:
		return func(eval.Call) (value.Value, error) { return value.Void, errNoLocationRole }, nil
	}
	return nil, errNoLocationRole
}

func prepareSite(s *eval.Site) (eval.Run, error) {
	place, err := prepareNamedLocation(s)
	if err == nil {
		err = needLocations(s)
	}
	return func(c eval.Call) (value.Value, error) {
		name, err := place(c)
		if err != nil {
			return value.Void, err
		}
		if location, _ := c.Location(name.String()); location.Site != "" {
			return value.Text(location.Site), nil
		}
		return value.Void, nil
	}, err
}

func prepareLocationType(s *eval.Site) (*eval.Validator, error) {
	if types, ok := s.Constant(1); ok && len(s.Scope().LocationTypes) > 0 {
		known, wanted := s.Scope().LocationTypes, filledTexts(types)
		// Rules are shared between workbooks, so an unknown type is worth a warning only if all are unknown.
		if !slices.ContainsFunc(wanted, func(t string) bool { return slices.Contains(known, t) }) && len(wanted) > 0 {
			s.Warn("no location has the type %s%s", value.DescribeAll(value.Flatten(nil, types), " or "), spell.Hint(wanted[0], slices.Values(known)))
		}
	}
	dated := s.Scope().DatedPlaces
	if dated != nil {
		s.UseDates()
	}
	return &eval.Validator{
		Test: func(c eval.Call, v value.Value) (bool, error) {
			if history := dated[v.String()]; history != nil {
				return testDatedLocation(c, v, history)
			}
			location, known := c.Location(v.String())
			return known && value.In(value.Text(location.Type), c.Args[1]), nil
		},
		Expect: func(c eval.Call, v value.Value) string {
			demand := "name a location of type " + value.DescribeAll(value.Flatten(nil, c.Args[1]), " or ")
			if location, known := c.Location(v.String()); known {
				return demand + ", not " + value.Text(location.Type).Describe()
			}
			return demand + ", but no location has that name"
		},
	}, needLocations(s)
}

func testDatedLocation(c eval.Call, name value.Value, history []eval.DatedPlace) (bool, error) {
	var periods []period.Period
	for _, place := range history {
		if value.In(value.Text(place.Type), c.Args[1]) {
			periods = append(periods, place.Period)
		}
	}
	if periods == nil {
		return false, nil
	}
	err := c.RequireValid(name, period.Join(periods...))
	return err == nil, err
}

func convertToUTC(c eval.Call) (value.Value, error) {
	if c.Args[0].IsBlank() {
		return value.Void, nil
	}
	place, known := c.Location(c.Text(1))
	if date := c.Args[0]; date.Kind() == value.KindDate && place.Zone != nil {
		return atPlace(c, date, place.Zone)
	}
	return value.Each(c.Args[0], func(v value.Value) (value.Value, error) {
		switch date, err := c.ReadDate(v); {
		case err != nil:
			return value.Void, err
		case place.Zone != nil:
			return atPlace(c, date, place.Zone)
		case !date.IsZoneless():
			return date, nil
		default:
			return value.Void, unknownZoneFault(c, date, known)
		}
	})
}

// atPlace gives a date a zone, with a warning if its clocks showed that time twice or never.
func atPlace(c eval.Call, date value.Value, zone *time.Location) (value.Value, error) {
	instant, err := c.Zones.InZone(date, zone)
	occurrences := c.Zones.Occurrences(date, zone)
	if err != nil || occurrences == 1 {
		return instant, err
	}
	what := "skipped that time"
	if occurrences > 1 {
		what = "showed that time twice"
	}
	message := fmt.Sprintf("%s; the clocks of %s %s, so it is taken as %s; type its offset to be sure",
		c.Introduce(-1, date), zone, what, instant.Time().Format("15:04-07:00"))
	return instant, c.Warn(c.Site.Name, date, message)
}

func unknownZoneFault(c eval.Call, date value.Value, known bool) error {
	place, slot := "the place", c.Site.Args[1].Slot
	if slot >= 0 {
		place = c.Name(slot)
	}
	fault := &eval.Fault{Rule: c.Site.Name, Value: date, Echo: slot + 1}
	fault.Message = c.Introduce(-1, date) + "; its time zone is unknown, because " + place + " is " + c.Args[1].Describe()
	switch {
	case known:
		fault.Message, fault.Echo = fault.Message+", which has no time zone in the workbook", 0
	case !c.Args[1].IsBlank():
		fault.Message += ", which is not a known location"
	}
	return fault
}

func convertToUTCShortcut(s *eval.Site, general eval.Expr) eval.Expr {
	slot := s.Args[1].Slot
	if slot < 0 {
		return general
	}
	return func(m *eval.Machine, in value.Value) (value.Value, error) {
		if name, _ := m.Result(slot); in.Kind() == value.KindDate && isShortText(name) {
			if place, _ := m.Location(name.String()); place.Zone != nil {
				if date, err := m.Zones.InZone(in, place.Zone); err == nil && m.Zones.Occurrences(in, place.Zone) == 1 {
					return date, nil
				}
			}
		}
		return general(m, in)
	}
}

func locationTypeShortcut(s *eval.Site, general eval.Expr) eval.Expr {
	wanted, ok := s.Constant(1)
	if !ok || !isShortText(wanted) || wanted.IsBlank() || s.Scope().DatedPlaces != nil {
		return general
	}
	return func(m *eval.Machine, in value.Value) (value.Value, error) {
		if isShortText(in) {
			if place, known := m.Location(in.String()); known && place.Type == wanted.String() {
				return in, nil
			}
		}
		return general(m, in)
	}
}
