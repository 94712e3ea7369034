package nicl

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/niclstream/niclstream/nicl/internal/value"
)

// CaseResult is what came of one case.
type CaseResult struct {
	// Script is the case's script, if it could be read.
	Script string
	// Answer is one line of JSON: {"value": V}, {"ok": true}, {"skipped": true},
	// {"fail": RULE, "message": …} or {"error": …}. Beside "ok", a script in another language has the "fields" that it set.
	Answer json.RawMessage
	// Want is the case's own right answer, or nil.
	Want json.RawMessage
	// Passed says that Answer is what Want asks for.
	Passed bool
	// Omitted marks a line that says why it holds no case.
	Omitted bool
}

// RunCase evaluates a case: a JSON object with "script", and optionally "in",
// "set", "check", "language" and "want", as the language reference describes. A case that
// cannot be read has an error as its answer, and never passes. The host may be nil.
func RunCase(line []byte, options Options, host Host) CaseResult {
	var c testCase
	if err := c.read(line); err != nil {
		return CaseResult{Answer: answer{Error: "the case cannot be read: " + err.Error()}.encode(), Want: c.Want, Omitted: c.Omitted != ""}
	}
	got := c.run(options, host)
	return CaseResult{Script: *c.Script, Answer: got.encode(), Want: c.Want, Passed: got.satisfies(c.Want)}
}

type testCase struct {
	Script   *string         `json:"script"`
	Language string          `json:"language"`
	Check    bool            `json:"check"`
	In       caseValue       `json:"in"`
	Set      caseValues      `json:"set"`
	Want     json.RawMessage `json:"want"`
	Omitted  string          `json:"omitted"`

	// The rest stand in for a workbook and a record.
	Type      string                `json:"dataType"`
	List      string                `json:"lovName"`
	Functions string                `json:"functions"`
	Lists     map[string][]caseCode `json:"lists"`
	Tables    map[string][][]string `json:"tables"`
	Siblings  []caseValues          `json:"siblings"`
	Row       int                   `json:"row"`
	Now       time.Time             `json:"now"`
	Lab       string                `json:"lab"`
}

func (c *testCase) read(line []byte) error {
	if err := json.Unmarshal(line, c); err != nil {
		if mistyped, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
			return fmt.Errorf("%s cannot be a JSON %s", strings.TrimSpace("it, or its key "+mistyped.Field), mistyped.Value)
		}
		return err
	}
	switch {
	case c.Script == nil:
		return errors.New(`it has no "script"`)
	case c.Row < 0 || c.Row > max(len(c.Siblings), 1):
		return errors.New(`"row" is not one of the "siblings"`)
	}
	return nil
}

type caseValue struct{ value.Value }

func (v *caseValue) UnmarshalJSON(data []byte) (err error) {
	v.Value, err = value.ParseCaseJSON(data)
	return err
}

// caseValues is an object of registers, as a map that keeps their order.
type caseValues struct{ value.Value }

func (v *caseValues) UnmarshalJSON(data []byte) (err error) {
	if string(data) == "null" {
		return nil
	}
	if !bytes.HasPrefix(data, []byte("{")) {
		return errors.New("registers must be given as an object")
	}
	v.Value, err = value.ParseCaseJSON(slices.Concat([]byte(`{"map":`), data, []byte("}")))
	return err
}

// caseCode is "code", or {"code": …, "label": …}.
type caseCode struct{ Code, Label string }

func (c *caseCode) UnmarshalJSON(data []byte) error {
	if bytes.HasPrefix(data, []byte("{")) {
		return json.Unmarshal(data, (*struct{ Code, Label string })(c))
	}
	return json.Unmarshal(data, &c.Code)
}

// caseField names the register of a case's script. No script can spell it.
const caseField = "the value"

func (c *testCase) run(options Options, host Host) answer {
	if host == nil {
		host = EmptyHost{}
	}
	switch language, err := ParseLanguage(c.Language); {
	case err != nil:
		return answer{Error: err.Error()}
	case language != nil:
		return c.runIn(language, options, host)
	}
	registers, set, err := c.registers()
	if err == nil {
		options, err = c.extend(options)
	}
	if err != nil {
		return answer{Error: err.Error()}
	}
	frame, diagnostics := Compile(registers, options)
	if frame == nil {
		return answer{Error: joinErrors(diagnostics)}
	}
	engine, own := frame.Engine(), len(registers)-1
	for slot, v := range set {
		engine.Set(slot, Value(v))
	}
	engine.Set(own, Value(c.In.Value))
	engine.Run(caseHost{host, c, registers})
	return c.answer(engine, own)
}

// registers lists those of "set" and of the row's own sibling, with their values, and last the script's.
func (c *testCase) registers() (registers []Register, set []value.Value, err error) {
	var all value.MapBuilder
	for i, row := range append(slices.Clip(c.Siblings), c.Set) {
		for k, name := range row.Keys() {
			if _, seen := all.Get(name); i == max(c.Row-1, 0) || i == len(c.Siblings) {
				all.Put(name, row.Items()[k])
			} else if !seen {
				all.Put(name, value.Void)
			}
		}
	}
	values := all.Map()
	for _, name := range values.Keys() {
		registers = append(registers, Register{Name: name})
	}
	own := Register{Name: caseField, Create: *c.Script, List: c.List}
	if c.Check {
		own.Create, own.Check = "", own.Create
	}
	if c.Type != "" {
		own.Type, err = ParseType(c.Type)
	}
	return append(registers, own), values.Items(), err
}

// extend adds the case's own functions and reference data to a copy of the options.
func (c *testCase) extend(options Options) (Options, error) {
	reference := Reference{*options.scope()}
	if len(c.Lists)+len(c.Tables) > 0 {
		reference.scope.Lists, reference.scope.Tables = maps.Clone(reference.scope.Lists), maps.Clone(reference.scope.Tables)
	}
	for name, list := range c.Lists {
		codes, labels := make([]string, len(list)), make([]string, len(list))
		for i, entry := range list {
			codes[i], labels[i] = entry.Code, entry.Label
		}
		reference.AddList(name, codes, labels)
	}
	for name, rows := range c.Tables {
		if len(rows) > 0 {
			reference.AddTable(name, rows[0], rows[1:])
		}
	}
	options.Reference = &reference
	if c.Functions != "" {
		var diagnostics []Diagnostic
		if options.Functions, diagnostics = options.Functions.Extend(c.Functions); joinErrors(diagnostics) != "" {
			return options, errors.New("functions:" + joinErrors(diagnostics))
		}
	}
	return options, nil
}

func joinErrors(diagnostics []Diagnostic) string {
	var messages []string
	for _, d := range diagnostics {
		if d.Severity == SeverityError {
			messages = append(messages, fmt.Sprintf("%d:%d: %s", d.Line, d.Column, d.Message))
		}
	}
	return strings.Join(messages, "\n")
}

// caseHost answers from the case where that says anything.
type caseHost struct {
	Host
	c         *testCase
	registers []Register
}

func (h caseHost) Received() time.Time {
	if h.c.Now.IsZero() {
		return h.Host.Received()
	}
	return h.c.Now
}

func (h caseHost) Lab() string {
	if h.c.Lab == "" {
		return h.Host.Lab()
	}
	return h.c.Lab
}

func (h caseHost) Siblings(slot int) (values []Value, self int, err error) {
	if slot < 0 {
		return nil, max(h.c.Row-1, 0), nil
	}
	for _, row := range h.c.Siblings {
		v, _ := row.Get(h.registers[slot].Name)
		values = append(values, Value(v))
	}
	return values, max(h.c.Row-1, 0), nil
}
