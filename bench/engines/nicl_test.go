package engines

import (
	"errors"
	"testing"
	"time"

	"github.com/niclstream/niclstream/nicl"
)

type cell struct {
	slot  int
	value nicl.Value
}

type niclEngine struct {
	nicl.EmptyHost
	*world
	frame  *nicl.Frame
	engine *nicl.Engine
	roles  []nicl.Role
	rows   [][]cell
	ids    []string

	sampleSlot, row int
}

func newNicl(t testing.TB, w *world, records []record) engine {
	e := &niclEngine{world: w}
	var reference nicl.Reference
	reference.AddLocationTypes(plotType)
	for name, codes := range w.lists {
		reference.AddList(name, codes, nil)
	}
	registers := make([]nicl.Register, len(w.fields))
	for slot, field := range w.fields {
		dataType, err := nicl.ParseType(field["dataType"])
		if err != nil {
			t.Fatal(err)
		}
		e.roles = append(e.roles, map[string]nicl.Role{"start": nicl.RoleStart, "end": nicl.RoleEnd, "location": nicl.RoleLocation}[field["role"]])
		registers[slot] = nicl.Register{
			Name: field["fieldName"], Type: dataType, List: field["lovName"], Role: e.roles[slot],
			Create: field["parserToCreate"], Check: field["entryValidationRulesParser"],
		}
	}
	frame, diagnostics := nicl.Compile(registers, nicl.Options{Reference: &reference})
	if frame == nil {
		t.Fatal(diagnostics)
	}
	e.frame, e.engine = frame, frame.Engine()
	e.sampleSlot, _ = frame.Slot("bagID")
	for _, r := range records {
		var cells []cell
		for slot, register := range registers {
			v, err := register.Type.Parse(r[register.Name])
			if err != nil {
				t.Fatal(err)
			}
			if !v.IsBlank() {
				cells = append(cells, cell{slot, v})
			}
		}
		e.rows, e.ids = append(e.rows, cells), append(e.ids, r["fractionID"])
	}
	return e
}

func (e *niclEngine) judge(row int) (failed uint32) {
	e.row = row
	e.engine.Reset()
	for _, c := range e.rows[row] {
		e.engine.Set(c.slot, c.value)
	}
	e.engine.Run(e)
	for _, failure := range e.engine.Failures() {
		failed |= 1 << failure.Slot
	}
	return failed
}

func (e *niclEngine) created(field string) string {
	slot, _ := e.frame.Slot(field)
	v := e.engine.Value(slot)
	if v.Kind() == nicl.KindDate {
		return v.Time().UTC().Format(time.RFC3339)
	}
	return v.String()
}

func (e *niclEngine) Identity() string { return e.ids[e.row] }

func (e *niclEngine) Location(name string) (nicl.Location, bool) {
	return nicl.Location{Type: plotType, Zone: e.zone}, e.plots[name]
}

var errNoSample = errors.New("no such sample")

func (e *niclEngine) CheckSample(_ int, use nicl.SampleUse, _ string, tag nicl.Value) error {
	if use == nicl.NeedsSample && e.parents[tag.String()] == nil {
		return errNoSample
	}
	return nil
}

func (e *niclEngine) Derive(slot int, _ []string) (nicl.Value, error) {
	switch p := e.parents[e.engine.Value(e.sampleSlot).String()]; {
	case p == nil:
		return nicl.Value{}, nicl.ErrUnavailable
	case e.roles[slot] == nicl.RoleStart:
		return nicl.Date(p.set), nil
	case e.roles[slot] == nicl.RoleEnd:
		return nicl.Date(p.collect), nil
	default:
		return nicl.Text(p.plot), nil
	}
}
