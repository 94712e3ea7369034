package engines

import (
	"fmt"
	"strconv"
	"strings"
	"testing"
	"time"
)

// The table's rules for the peers. Their languages agree on all of this but
// the spelling of two text tests. A blank is "", the time none, or a false hasWeight.

var creates = []struct{ field, rule string }{
	{"uid", `newUID(identity)`},
	{"plotID", `plotOf(bagID)`},
	{"markedDate", `startOf(bagID)`},
	{"cutDate", `endOf(bagID)`},
	{"weighedDate", `toUTC(typed_weighedDate, plotID)`},
	{"dryingStart", `toUTC(typed_dryingStart, plotID)`},
	{"dryingEnd", `toUTC(typed_dryingEnd, plotID)`},
	{"bagFate", `typed_bagFate == "" ? "sorted" : typed_bagFate`},
	{"fractionFate", `typed_fractionFate == "" ? "composted" : typed_fractionFate`},
}

var checks = map[string]string{
	"plotID":      `isPlot(plotID)`,
	"quadratID":   `quadratID != ""`,
	"weighedDate": `!(dryWeight > 0.0 && cutDate > january2023) || weighedDate == none || weighedDate > dryingEnd`,
	"dryingStart": `dryingStart == none || dryingStart >= cutDate - halfDay`,
	"dryingEnd":   `!(dryWeight > 0.0) || dryingEnd == none || dryingEnd > dryingStart`,
	"campaign":    `campaign == "" ? !(cutDate > april2023) : MATCHES`,
	"bagID":       `known(bagID) && bagID != ""`,

	"bagFate":      `bagFate in LIST && ascii(bagFate)`,
	"bagState":     `bagState == "" ? !(weighedDate > february2023) : bagState in LIST && ascii(bagState)`,
	"fractionID":   `fractionID == "" ? !(bagState in ["intact", "thawed"]) : STARTS`,
	"fractionFate": `fractionFate in LIST && fractionFate != "" && ascii(fractionFate)`,
	"protocol":     `protocol == "" || protocol in LIST && ascii(protocol)`,
	"forChemistry": `forChemistry == "" || forChemistry in LIST && ascii(forChemistry)`,
	"fraction":     `fraction == "" || fraction in LIST && ascii(fraction)`,
	"dryWeight":    `hasWeight ? dryWeight >= 0.0 : fractionFate == "spilled"`,
	"reweighed":    `reweighed in LIST && reweighed != "" && ascii(reweighed)`,
	"balance":      `ascii(balance)`,
}

const campaignPattern = `"20[0-9]{2}-[A-Z]{4}-[0-9]{2}"`

// allChecks joins the checks into one sum, with a bit for each field that fails.
func (w *world) allChecks(matches, starts string) string {
	var terms []string
	for slot, field := range w.fields {
		if rule, ok := checks[field["fieldName"]]; ok {
			list := `["` + strings.Join(w.lists[field["lovName"]], `", "`) + `"]`
			rule = strings.NewReplacer("LIST", list, "MATCHES", matches, "STARTS", starts).Replace(rule)
			terms = append(terms, fmt.Sprintf("((%s) ? 0 : %d)", rule, 1<<slot))
		}
	}
	return strings.Join(terms, " + ")
}

// variables types a record for the peers.
func (w *world) variables(t testing.TB, r record) map[string]any {
	mass, err := strconv.ParseFloat(r["dryWeight"], 64)
	variables := map[string]any{
		"identity": r["fractionID"], "hasWeight": err == nil, "none": time.Time{}, "halfDay": 12 * time.Hour,
		"january2023": wallTime(t, "2023-01-01T00:00"), "february2023": wallTime(t, "2023-02-01T00:00"), "april2023": wallTime(t, "2023-04-01T00:00"),
	}
	for _, field := range w.fields {
		switch name := field["fieldName"]; field["dataType"] {
		case "real":
			variables[name] = mass
		case "dateTime":
			variables[name] = wallTime(t, r[name])
		default:
			variables[name] = r[name]
		}
	}
	for _, create := range creates {
		if strings.Contains(create.rule, "typed_") {
			variables["typed_"+create.field] = variables[create.field]
		}
	}
	return variables
}

func (w *world) toUTCAt(wall time.Time, plot string) time.Time {
	if !w.plots[plot] {
		return wall
	}
	return w.toUTC(wall)
}

func show(v any) string {
	date, ok := v.(time.Time)
	switch {
	case !ok:
		return fmt.Sprint(v)
	case date.IsZero():
		return ""
	}
	return date.Format(time.RFC3339)
}
