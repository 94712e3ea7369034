package worksheet

import "github.com/niclstream/niclstream/nicl"

// An Explanation tells how one field of a row came by its value. Values are
// written as a script would write them, and cut if they are long.
type Explanation struct {
	Field string `json:"field"`
	// Typed is the field's cell, or its correction. Absent tells that the input has no such column.
	Typed  string `json:"typed"`
	Absent bool   `json:"absent,omitempty"`
	// Period tells, for a dated field, which of its rows is in force. Description is that row's.
	Period      string `json:"period,omitempty"`
	Description string `json:"description,omitempty"`
	Create      []Step `json:"create,omitempty"`
	// Value is "" if the field could not be created.
	Value string `json:"value,omitempty"`
	Check []Step `json:"check,omitempty"`
	// OtherRows are the first of the other rows that its scripts read, and MoreRows counts the rest.
	OtherRows []OtherRow `json:"other_rows,omitempty"`
	MoreRows  int        `json:"more_rows,omitempty"`
}

// IsIdle reports whether there is nothing to tell: the field is blank, and has no script or period.
func (e *Explanation) IsIdle() bool {
	isBlank := e.Value == "" || e.Value == nicl.Value{}.Literal()
	return isBlank && e.Typed == "" && e.Period == "" && len(e.Create)+len(e.Check) == 0
}

// A Step is what one block of a script gave, or why the script stopped there.
type Step struct {
	Block   string `json:"block"`
	Value   string `json:"value,omitempty"`
	Stopped string `json:"stopped,omitempty"`
}

const explainedBytes = 1000

func (e *evaluator) startExplanation() {
	fields := make([]Explanation, len(e.sheet.fields))
	for slot := range fields {
		fields[slot] = Explanation{Field: e.sheet.fields[slot].Name, Typed: clip(e.cell(slot), explainedBytes), Absent: e.lacks(slot)}
	}
	e.row.Explanation = fields
	e.engine.Trace(func(traced nicl.Step) {
		step := Step{Block: traced.Source, Stopped: traced.Stopped}
		if step.Stopped == "" {
			step.Value = clip(traced.Value.Literal(), explainedBytes)
		}
		if field := &fields[traced.Slot]; traced.Check {
			field.Check = append(field.Check, step)
		} else {
			field.Create = append(field.Create, step)
		}
	})
}

func (e *evaluator) finishExplanation() {
	e.explainOtherRows()
	e.explainPeriods()
	for slot := range e.row.Explanation {
		if e.engine.State(slot) == nicl.Created {
			e.row.Explanation[slot].Value = clip(e.engine.Value(slot).Literal(), explainedBytes)
		}
	}
}
