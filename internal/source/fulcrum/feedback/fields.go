package feedback

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/niclstream/niclstream/internal/source/fulcrum/fulcrumapi"
	"github.com/niclstream/niclstream/internal/spell"
	fulcrumjson "github.com/niclstream/niclstream/worksheet/fulcrum"
)

const (
	textField   = "TextField"
	choiceField = "ChoiceField"
	// maxMessage is the most characters of a message, which a crew reads on a tablet.
	maxMessage = 2000
)

// fields are the two elements of a form that take the feedback.
type fields struct{ status, message *fulcrumjson.Element }

// findFields finds the two elements by key or data name. It refuses any that
// can't take the feedback, since a mistyped key may be that of a crew's data.
func findFields(form *fulcrumjson.Form, statusName, messageName string, words Words) (f fields, err error) {
	if f.status, err = findField(form, statusName); err != nil {
		return f, err
	}
	if f.message, err = findField(form, messageName); err != nil {
		return f, err
	}
	switch {
	case f.status == f.message:
		return f, fmt.Errorf("the status and the message need a field each, but both are %s", describe(f.status))
	case !takesAnyText(f.status) && f.status.Type != choiceField:
		return f, fmt.Errorf("%s can't hold the status: it must be a choice, or text without a pattern", describe(f.status))
	case !takesAnyText(f.message) || f.message.Required:
		return f, fmt.Errorf("%s can't hold the message: it must be text that has no pattern and is not required", describe(f.message))
	}
	for _, word := range []string{words.Loaded, words.Failed, words.Pending} {
		if !offers(f.status, word) {
			return f, fmt.Errorf("%s can't hold the status %s", describe(f.status), word)
		}
	}
	return f, nil
}

func findField(form *fulcrumjson.Form, name string) (*fulcrumjson.Element, error) {
	named := map[string]*fulcrumjson.Element{}
	for _, e := range ownElements(form.Elements) {
		named[e.DataName] = cmp.Or(named[e.DataName], e)
		named[e.Key] = e
	}
	if e := named[name]; e != nil && name != "" {
		return e, nil
	}
	err := fmt.Errorf("form %q has no field %q outside its repeatables", cmp.Or(form.Name, form.ID), name)
	if near := spell.Nearest(name, maps.Keys(named)); near != "" {
		err = fmt.Errorf("%w; did you mean %s?", err, near)
	}
	return nil, err
}

// ownElements lists the elements of one level, those in its sections too.
func ownElements(elements []fulcrumjson.Element) (own []*fulcrumjson.Element) {
	for i := range elements {
		if e := &elements[i]; e.Type == fulcrumjson.Section {
			own = append(own, ownElements(e.Elements)...)
		} else {
			own = append(own, e)
		}
	}
	return own
}

func describe(e *fulcrumjson.Element) string {
	return fmt.Sprintf("the %s %q (key %s)", e.Type, cmp.Or(e.DataName, e.Label), e.Key)
}

func takesAnyText(e *fulcrumjson.Element) bool {
	return e.Type == textField && !e.Numeric && e.Pattern == ""
}

// offers is true also where the choices are in a shared list, which the form does not show.
func offers(e *fulcrumjson.Element, word string) bool {
	if e.Type == textField {
		return len([]rune(word)) <= room(e)
	}
	return e.ChoiceListID != "" || slices.ContainsFunc(e.Choices, func(c fulcrumjson.Choice) bool { return c.Code() == word })
}

// room returns how many characters may be written into a text field.
func room(e *fulcrumjson.Element) int {
	if limit, err := strconv.ParseFloat(string(e.MaxLength), 64); err == nil && limit >= 1 {
		return int(min(limit, maxMessage))
	}
	return maxMessage
}

type choiceValue struct {
	Choices []string `json:"choice_values"`
	Others  []string `json:"other_values"`
}

// read returns the text that a record's form values hold.
func (f fields) read(values fulcrumapi.Values) Text {
	return Text{textOf(values[f.status.Key]), textOf(values[f.message.Key])}
}

func textOf(value json.RawMessage) string {
	var text string
	var choice choiceValue
	switch {
	case value == nil, json.Unmarshal(value, &text) == nil:
		return strings.TrimSpace(strings.ReplaceAll(text, "\r\n", "\n"))
	case json.Unmarshal(value, &choice) == nil:
		return strings.Join(slices.Concat(choice.Choices, choice.Others), "|")
	}
	return string(value)
}

// values returns the form values that write a text.
func (f fields) values(text Text) fulcrumapi.Values {
	values := fulcrumapi.Values{f.status.Key: encode(text.Status), f.message.Key: json.RawMessage("null")}
	if f.status.Type == choiceField {
		values[f.status.Key] = encode(choiceValue{[]string{text.Status}, []string{}})
	}
	if text.Message != "" {
		values[f.message.Key] = encode(text.Message)
	}
	return values
}

func encode[T string | choiceValue](value T) json.RawMessage {
	data, _ := json.Marshal(value) // text always encodes
	return data
}
