package engines

import (
	"fmt"
	"strconv"
	"strings"
	"testing"
	"time"
)

// The table's rules for the peers. Their languages agree on all of this but
// the spelling of two text tests. A blank is "", the time none, or a false hasMass.

var creates = []struct{ field, rule string }{
	{"uid", `newUID(identity)`},
	{"plotID", `plotOf(fieldSampleID)`},
	{"setDate", `startOf(fieldSampleID)`},
	{"collectDate", `endOf(fieldSampleID)`},
	{"weighDate", `toUTC(typed_weighDate, plotID)`},
	{"ovenStartDate", `toUTC(typed_ovenStartDate, plotID)`},
	{"ovenEndDate", `toUTC(typed_ovenEndDate, plotID)`},
	{"fieldSampleFate", `typed_fieldSampleFate == "" ? "processed" : typed_fieldSampleFate`},
	{"massSampleFate", `typed_massSampleFate == "" ? "discarded" : typed_massSampleFate`},
}

var checks = map[string]string{
	"plotID":        `isPlot(plotID)`,
	"trapID":        `trapID != ""`,
	"weighDate":     `!(dryMass > 0.0 && collectDate > endOf2019) || weighDate == none || weighDate > ovenEndDate`,
	"ovenStartDate": `ovenStartDate == none || ovenStartDate >= collectDate - halfDay`,
	"ovenEndDate":   `!(dryMass > 0.0) || ovenEndDate == none || ovenEndDate > ovenStartDate`,
	"eventID":       `eventID == "" ? !(collectDate > may2020) : MATCHES`,
	"fieldSampleID": `known(fieldSampleID) && fieldSampleID != ""`,

	"fieldSampleFate":         `fieldSampleFate in LIST && ascii(fieldSampleFate)`,
	"sampleCondition":         `sampleCondition == "" ? !(weighDate > march2020) : sampleCondition in LIST && ascii(sampleCondition)`,
	"massSampleID":            `massSampleID == "" ? !(sampleCondition in ["Condition OK", "Cold chain broken"]) : STARTS`,
	"massSampleFate":          `massSampleFate in LIST && massSampleFate != "" && ascii(massSampleFate)`,
	"samplingProtocolVersion": `samplingProtocolVersion == "" || samplingProtocolVersion in LIST && ascii(samplingProtocolVersion)`,
	"biogeoSample":            `biogeoSample == "" || biogeoSample in LIST && ascii(biogeoSample)`,
	"functionalGroup":         `functionalGroup == "" || functionalGroup in LIST && ascii(functionalGroup)`,
	"dryMass":                 `hasMass ? dryMass >= 0.0 : massSampleFate == "lost"`,
	"qaDryMass":               `qaDryMass in LIST && qaDryMass != "" && ascii(qaDryMass)`,
	"fulcrumPrimaryKey":       `ascii(fulcrumPrimaryKey)`,
}

const eventPattern = `"LTR.20[0-9]{2}.[A-Z]{4}.[0-9]{2}"`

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
	mass, err := strconv.ParseFloat(r["dryMass"], 64)
	variables := map[string]any{
		"identity": r["massSampleID"], "hasMass": err == nil, "none": time.Time{}, "halfDay": 12 * time.Hour,
		"endOf2019": wallTime(t, "2019-12-31T00:00"), "march2020": wallTime(t, "2020-03-01T00:00"), "may2020": wallTime(t, "2020-05-01T00:00"),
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
