package nicl

import (
	"bytes"
	"encoding/json"
	"slices"
	"strings"

	"github.com/niclstream/niclstream/nicl/internal/value"
)

// answer is how a case came out. With nothing else set, it is Value.
type answer struct {
	Error         string
	Failure       *Failure
	Skipped, OK   bool
	Value, Fields value.Value
	Warnings      []Failure
}

func (c *testCase) answer(engine *Engine, slot int) answer {
	a := answer{Warnings: engine.Warnings(), Value: value.Value(engine.Value(slot))}
	switch failures := engine.Failures(); {
	case engine.Skipped():
		a.Skipped = true
	case failures != nil:
		a.Failure = &failures[0]
	default:
		a.OK = c.Check
	}
	return a
}

func (a answer) encode() json.RawMessage {
	var out []byte
	switch {
	case a.Error != "":
		out = value.AppendJSONString([]byte(`{"error":`), a.Error)
	case a.Failure != nil:
		out = value.AppendJSONString([]byte(`{"fail":`), a.Failure.Rule)
		out = value.AppendJSONString(append(out, `,"message":`...), a.Failure.Message)
	case a.Skipped:
		out = []byte(`{"skipped":true`)
	case a.OK:
		out = []byte(`{"ok":true`)
		if !a.Fields.IsBlank() {
			wrapped := a.Fields.AppendCaseJSON(nil)
			out = slices.Concat(out, []byte(`,"fields":`), wrapped[len(`{"map":`):len(wrapped)-1])
		}
	default:
		out = a.Value.AppendCaseJSON([]byte(`{"value":`))
	}
	return append(out, '}')
}

// satisfies compares an answer with a "want". Every key of that must hold, and
// its texts under "error", "message" and "warning" need only be part of the answer's.
func (a answer) satisfies(want json.RawMessage) bool {
	var wanted map[string]json.RawMessage
	if json.Unmarshal(want, &wanted) != nil || len(wanted) == 0 {
		return false
	}
	for key, raw := range wanted {
		if key == "fields" {
			raw = slices.Concat([]byte(`{"map":`), raw, []byte("}"))
		}
		v, err := value.ParseCaseJSON(raw)
		if err != nil || !a.has(key, v) {
			return false
		}
	}
	return true
}

func (a answer) has(key string, wanted value.Value) bool {
	mentioned := func(text string) bool { return wanted.IsTrue() || strings.Contains(text, wanted.String()) }
	switch key {
	case "value":
		return a.Error == "" && a.Failure == nil && !a.Skipped && !a.OK && sameInJSON(a.Value, wanted)
	case "fields":
		return a.OK && !slices.ContainsFunc(wanted.Keys(), func(name string) bool {
			got, isSet := a.Fields.Get(name)
			want, _ := wanted.Get(name)
			return !isSet || !sameInJSON(got, want)
		})
	case "ok":
		return a.OK == wanted.IsTrue()
	case "skipped":
		return a.Skipped == wanted.IsTrue()
	case "error":
		return a.Error != "" && mentioned(a.Error)
	case "fail":
		return a.Failure != nil && a.Failure.Rule == wanted.String()
	case "message":
		return a.Failure != nil && mentioned(a.Failure.Message)
	case "warning":
		return slices.ContainsFunc(a.Warnings, func(w Failure) bool { return mentioned(w.Message) })
	}
	return false
}

// sameInJSON compares values as a case holds them: a set is a list, and the order of a map does not count.
func sameInJSON(v, wanted value.Value) bool {
	got, err := value.ParseCaseJSON(v.AppendCaseJSON(nil))
	return err == nil && bytes.Equal(got.AppendKey(nil), wanted.AppendKey(nil))
}
