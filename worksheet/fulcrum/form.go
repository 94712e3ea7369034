package fulcrum

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
)

// A Form is the definition of a Fulcrum app.
type Form struct {
	ID       string    `json:"id"`
	Name     string    `json:"name"`
	Status   Element   `json:"status_field"`
	Elements []Element `json:"elements"`

	GeometryRequired Flag `json:"geometry_required"`
}

// The element types that hold no value of their own.
const (
	Section    = "Section"
	Repeatable = "Repeatable"
	Label      = "Label"
)

// An Element is a field of a form, or a section or repeatable that holds others.
type Element struct {
	Type        string    `json:"type"`
	Key         string    `json:"key"`
	DataName    string    `json:"data_name"`
	Label       string    `json:"label"`
	Description string    `json:"description"`
	Elements    []Element `json:"elements"`

	Enabled  bool `json:"enabled"` // of the status field
	Hidden   bool `json:"hidden"`
	Required bool `json:"required"`
	Disabled Flag `json:"disabled"` // read-only

	// Of a repeatable: whether each child needs a location, and the fields that name a child in the app.
	GeometryRequired Flag `json:"geometry_required"`
	TitleKeys        Keys `json:"title_field_keys"`

	RequiredMatch      string      `json:"required_conditions_type"` // "all" or "any"
	RequiredConditions []Condition `json:"required_conditions"`
	VisibleMatch       string      `json:"visible_conditions_type"`
	VisibleConditions  []Condition `json:"visible_conditions"`
	WhenInvisible      Scalar      `json:"visible_conditions_behavior"` // "clear" or "preserve"

	Numeric   bool    `json:"numeric"`
	Format    string  `json:"format"` // "decimal" or "integer"
	Min       Scalar  `json:"min"`
	Max       Scalar  `json:"max"`
	MinLength Scalar  `json:"min_length"`
	MaxLength Scalar  `json:"max_length"`
	Pattern   string  `json:"pattern"`
	Display   Display `json:"display"`

	Choices        []Choice `json:"choices"`
	ChoiceListID   string   `json:"choice_list_id"`
	Multiple       bool     `json:"multiple"`
	AllowOther     bool     `json:"allow_other"`
	Positive       Choice   `json:"positive"`
	Negative       Choice   `json:"negative"`
	Neutral        Choice   `json:"neutral"`
	NeutralEnabled bool     `json:"neutral_enabled"`
}

// A Condition makes an element required or visible.
type Condition struct {
	FieldKey string `json:"field_key"`
	Operator string `json:"operator"`
	Value    Scalar `json:"value"`
}

// A Choice is one option of a choice, yes/no or status field.
type Choice struct {
	Label Scalar `json:"label"`
	Value Scalar `json:"value"`
}

// Code returns what a record stores for the choice: its value, or its label if it has none.
func (c Choice) Code() string {
	if c.Value != "" {
		return string(c.Value)
	}
	return string(c.Label)
}

// A Scalar is the text of a setting that Fulcrum writes as a string, a number or null.
type Scalar string

// UnmarshalJSON implements [json.Unmarshaler].
func (s *Scalar) UnmarshalJSON(data []byte) error {
	*s = Scalar(scalarText(data))
	return nil
}

// A Flag is a setting that is off unless it is true, whatever else the definition has there.
type Flag bool

// UnmarshalJSON implements [json.Unmarshaler].
func (f *Flag) UnmarshalJSON(data []byte) error {
	*f = scalarText(data) == "true"
	return nil
}

// Keys are the keys of some elements. Anything but an array has none.
type Keys []string

// UnmarshalJSON implements [json.Unmarshaler].
func (k *Keys) UnmarshalJSON(data []byte) error {
	*k = nil
	for _, item := range items(data) {
		*k = append(*k, scalarText(item))
	}
	return nil
}

// Display is how an element is shown. For a calculated field, it is the type
// of the result: "text", "number", "date" or "currency".
type Display string

// UnmarshalJSON implements [json.Unmarshaler]. A section gives a string, a calculation an object.
func (d *Display) UnmarshalJSON(data []byte) error {
	*d = Display(partText(data, "style") + scalarText(data))
	return nil
}

// ParseForm reads a form definition: bare, as the API returns it, or in a form event.
func ParseForm(data []byte) (*Form, error) {
	data, err := io.ReadAll(decodeText(bytes.NewReader(data)))
	if err != nil {
		return nil, err
	}
	if err := checkDepth(data); err != nil {
		return nil, err
	}
	var wrapped struct {
		Form
		Single *Form             `json:"form"`
		Data   *Form             `json:"data"`
		Many   []json.RawMessage `json:"forms"`
	}
	if err := unmarshalObject(data, &wrapped); err != nil {
		return nil, fmt.Errorf("not a Fulcrum form definition: %w", err)
	}
	form := &wrapped.Form
	switch {
	case wrapped.Single != nil:
		form = wrapped.Single
	case wrapped.Data != nil:
		form = wrapped.Data
	case len(wrapped.Many) == 1:
		return ParseForm(wrapped.Many[0])
	case len(wrapped.Many) > 1:
		return nil, fmt.Errorf("it lists %d forms; save each in a file of its own", len(wrapped.Many))
	}
	if form.Elements == nil {
		return nil, errors.New(`not a Fulcrum form definition: it has no "elements"`)
	}
	return form, nil
}
