package export

import (
	"encoding/json"
	"slices"

	"github.com/niclstream/niclstream/worksheet"
)

const flagsDescription = "The fields to look at twice, each as FIELD:REASON. The reason is warned if a rule let the value pass with a warning, " +
	"corrected if a person replaced the cell that was sent, and waived if a person excused its failure"

// A Flag says why a field of an accepted row deserves a second look.
type Flag struct{ Field, Reason string }

func (f Flag) String() string { return f.Field + ":" + f.Reason }

// appendFlags appends an outcome's flags, each once. A warning about no field, such
// as one of an unknown column, is no flag. sink/queries/flagged.sql finds the same rows.
func (t *Table) appendFlags(flags []Flag, o *worksheet.Outcome) []Flag {
	add := func(field, reason string) {
		if flag := (Flag{field, reason}); t.Field(field) != nil && !slices.Contains(flags, flag) {
			flags = append(flags, flag)
		}
	}
	for _, warning := range o.Warnings {
		add(warning.Field, "warned")
	}
	for _, correction := range o.Corrected {
		add(correction.Field, "corrected")
	}
	for _, waiver := range o.Waived {
		add(waiver.Field, "waived")
	}
	return flags
}

func flagsValue(flags []Flag) Value {
	if len(flags) == 0 {
		return Blank
	}
	items := make([]string, len(flags))
	for i, flag := range flags {
		items[i] = flag.String()
	}
	list, _ := json.Marshal(items) // Strings always encode.
	return Value(list)
}
