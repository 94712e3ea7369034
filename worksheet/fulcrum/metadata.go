package fulcrum

import (
	"strconv"
	"time"
)

// A fact reads one piece of metadata from a record or child.
type fact func(*node) string

// recordFacts and childFacts are the names that a path may end in, without their "_".
var recordFacts, childFacts = listFacts()

func listFacts() (record, child map[string]fact) {
	record, child = map[string]fact{}, map[string]fact{}
	both := func(name string, read fact) { record[name], child[name] = read, read }

	for _, name := range []string{
		"id", "version", "changeset_id", "created_by_id", "updated_by_id",
		"created_duration", "updated_duration", "edited_duration",
	} {
		both(name, member(name))
	}
	for _, name := range []string{
		"status", "form_id", "project_id", "created_by", "updated_by", "assigned_to", "assigned_to_id",
		"altitude", "speed", "course", "horizontal_accuracy", "vertical_accuracy",
	} {
		record[name] = member(name)
	}
	for _, event := range []string{"created", "updated"} {
		both(event+"_at", timestamp(event+"_at"))
		record["server_"+event+"_at"] = timestamp(event + "_at")
		record["client_"+event+"_at"] = timestamp("client_" + event + "_at")
		for _, part := range []string{"latitude", "longitude", "altitude", "horizontal_accuracy"} {
			both(event+"_"+part, func(n *node) string { return partText(n.metadata[event+"_location"], part) })
		}
	}
	both("longitude", coordinate("longitude", 0))
	both("latitude", coordinate("latitude", 1))
	both("geometry", func(n *node) string { return jsonText(n.metadata["geometry"]) })
	both("record_id", func(n *node) string {
		for n.parent != nil {
			n = n.parent
		}
		return scalarText(n.metadata["id"])
	})
	record["gps_device_capture"] = func(n *node) string { return jsonText(n.metadata["gps_device_capture"]) }
	child["parent_id"] = func(n *node) string { return scalarText(n.parent.metadata["id"]) }
	child["index"] = func(n *node) string { return strconv.Itoa(n.index) }
	return record, child
}

func member(name string) fact {
	return func(n *node) string { return scalarText(n.metadata[name]) }
}

// timestamp gives RFC 3339 for a child too, which holds seconds since 1970.
func timestamp(name string) fact {
	return func(n *node) string {
		text := scalarText(n.metadata[name])
		if t, ok := parseTime(text); ok {
			return t.Format(time.RFC3339Nano)
		}
		return text
	}
}

// coordinate falls back on a GeoJSON point, which is all that a child has.
func coordinate(name string, axis int) fact {
	return func(n *node) string {
		if text := scalarText(n.metadata[name]); text != "" {
			return text
		}
		geometry := membersOf(n.metadata["geometry"])
		if point := items(geometry["coordinates"]); scalarText(geometry["type"]) == "Point" && axis < len(point) {
			return scalarText(point[axis])
		}
		return ""
	}
}
