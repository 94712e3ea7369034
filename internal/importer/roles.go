package importer

import (
	"cmp"
	"slices"
	"strings"
)

// inferRoles finds the fields that place a table's activity.
func (d *Draft) inferRoles(t *table) {
	if location := locationField(t); location != nil {
		location.roles = append(location.roles, "location")
	} else {
		d.todo("%s has no field that looks like a location: give one the role location, if it has any.", t.name)
	}
	start, end := dateFields(t)
	if start == nil {
		d.todo("%s has no dateTime field, so its activities have no start or end.", t.name)
		return
	}
	start.roles = append(start.roles, "start")
	end.roles = append(end.roles, "end")
}

// locationField passes over a field that may be blank, if another place never is.
func locationField(t *table) *field {
	best := bestPlace(t.fields)
	if best == nil || !t.mayBeBlank(best) {
		return best
	}
	neverBlank := where(t.fields, func(f *field) bool {
		return (f.isRequired() || f.create == "[DEFAULT_TO_LAB_LOGGED_IN]") && !t.mayBeBlank(f)
	})
	return cmp.Or(bestPlace(neverBlank), best)
}

// mayBeBlank goes by a condition on REQUIRE, or by the published rows. A field
// with no REQUIRE at all shows nothing, since a form often sees to it.
func (t *table) mayBeBlank(f *field) bool {
	if f.isRequired() || f.isDerived() {
		return false
	}
	return f.uses("REQUIRE") || slices.ContainsFunc(t.published, func(p *publishedTable) bool {
		return f.create == "" && p.columns[f.name] != nil && p.columns[f.name].hasBlank
	})
}

// bestPlace prefers where the sample came from to the site, and that to the lab.
func bestPlace(fields []*field) *field {
	isPlace := func(f *field) bool { return f.uses("NAMED_LOCATION_TYPE") }
	isLab := func(f *field) bool { return f.uses("DEFAULT_TO_LAB_LOGGED_IN") || f.name == "laboratoryName" }
	return first(fields,
		func(f *field) bool { return f.isDerived() && !f.isDate() },
		func(f *field) bool { return isPlace(f) && !isLab(f) && f.name != "siteID" },
		func(f *field) bool { return isPlace(f) && !isLab(f) },
		isPlace,
		named("namedLocation"), named("locationID"), named("plotID"), named("stationID"), named("siteID"), isLab)
}

// dateFields returns the start and the end, which may be one field, or nil without a date.
func dateFields(t *table) (start, end *field) {
	dates := where(t.fields, (*field).isDate)
	if derived := where(dates, (*field).isDerived); len(derived) > 0 {
		dates = derived // they take their values from their roles
	}
	if len(dates) == 0 {
		return nil, nil
	}
	twinOf := func(end *field) *field {
		twin := strings.NewReplacer("End", "Start", "end", "start").Replace(end.name)
		return first(dates, func(f *field) bool { return f != end && f.name == twin })
	}
	end = first(dates, named("endDate"), named("collectDate"), named("date"),
		func(f *field) bool { return twinOf(f) != nil && f.isRequired() },
		func(f *field) bool { return twinOf(f) != nil },
		func(f *field) bool { return f.isDerived() && f == dates[len(dates)-1] })
	if end == nil {
		only := cmp.Or(first(dates, named("startDate"), (*field).isRequired), dates[0])
		return only, only
	}
	others := slices.DeleteFunc(slices.Clone(dates), func(f *field) bool { return f == end })
	start = first(others, named("startDate"), named("setDate"), named("addDate"),
		func(f *field) bool { return f == twinOf(end) },
		func(f *field) bool { return slices.Contains(word.FindAllString(end.create, -1), f.name) },
		named("collectDate"), named("date"), (*field).isDerived)
	return cmp.Or(start, end), end
}
