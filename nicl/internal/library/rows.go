package library

import (
	"errors"
	"fmt"
	"slices"

	"github.com/niclstream/niclstream/internal/spell"
	"github.com/niclstream/niclstream/nicl/internal/eval"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

func init() {
	field, keys := eval.Param{Name: "field", Mode: eval.Name}, eval.Param{Name: "key", Mode: eval.Name, Variadic: true}
	define("Other rows",
		eval.Func{
			Name: "GROUP", Params: params(field, keys), Implied: eval.Never, Returns: eval.List, Uses: eval.UsesRows,
			Summary: "The values of a field, blanks included, in all the rows of this table that have this row's keys, this one included, by position. " +
				"`GROUP('table.field', key…)` reads another table, whose key fields have the same names. " +
				"It fails if the field can't be created in one of the rows, or if there are over 10,000. See [rules across rows](../across-rows.md).",
			Examples: []eval.Example{{Script: "SUM(GROUP(cover, plot))", Set: `{"cover":40,"plot":"A"}`, Want: "40"}},
			Prepare:  prepareGroup,
		},
		eval.Func{
			Name: "PREVIOUS", Params: params(field, keys), Implied: eval.Never, Returns: eval.Single, Uses: eval.UsesRows,
			Summary: "The value of a field in the row just before this one among those with its keys: by `start` if the table has one, and then by position. " +
				"It is VOID for the first, and for a row with a blank key or start.",
			Examples: []eval.Example{{Script: "mass - PREVIOUS(mass, tag)", Set: `{"mass":40,"tag":"4A1B"}`, Want: "null"}},
			Prepare:  preparePrevious,
		},
		eval.Func{
			Name: "NO_DUPLICATE", Params: params(anyValue("value"), keys), Implied: eval.Always, Uses: eval.UsesRows,
			Summary: "Fails, naming the other row, if a row at an earlier position has the same keys. With none given, the key is this field. " +
				"A row with a blank key has no duplicate.",
			Examples:         []eval.Example{{Script: "[NO_DUPLICATE(plot, day)]", In: "7", Set: `{"plot":"A","day":3}`, Want: "7"}},
			PrepareValidator: prepareNoDuplicate,
		},
	)
	define("Samples", eval.Func{
		Name: "SAMPLE_VALUE", Params: params(eval.Param{Name: "class", Type: eval.Text}, eval.Param{Name: "field", Type: eval.Text}),
		Implied: eval.Never, Returns: eval.Single, Uses: eval.UsesSamples,
		Summary: "The accepted value of a field in the record that made the nearest sample of the class, among the needed samples and their ancestors. " +
			"It is a list if several are as near, and VOID if there is none. It waits as `DERIVE_FROM_SAMPLE_TREE` does.",
		Examples: []eval.Example{{Script: "[LESS_THAN(SAMPLE_VALUE('core_in.sampleID', 'freshMass'))]", In: "3", Want: "3", Workbook: true}},
		Prepare:  prepareSampleValue,
	})
}

// A rowReader is one call that reads other rows.
type rowReader struct {
	call int
	keys []int
}

// newRowReader notes a call whose keys are the arguments after the first.
func newRowReader(s *eval.Site, field string) (*rowReader, error) {
	r := &rowReader{}
	for i := 1; i < len(s.Args); i++ {
		slot, err := readNamed(s, i)
		if err != nil {
			return nil, err
		}
		r.keys = append(r.keys, slot)
	}
	if len(r.keys) == 0 && s.Func.IsValidator() {
		self, _ := s.Read(s.Self().Name)
		r.keys = []int{self}
	}
	r.call = s.ReadRows(eval.RowCall{Function: s.Func.Name, Field: field, Keys: r.keys})
	return r, nil
}

// readNamed makes the script depend on the field that argument i names.
func readNamed(s *eval.Site, i int) (int, error) {
	name := s.Args[i].Value.String()
	slot, ok := s.Read(name)
	if !ok {
		return 0, &eval.ArgError{Index: i, Err: fmt.Errorf("there is no field %s%s", value.Printable(name, 80), spell.Hint(name, slices.Values(otherFields(s))))}
	}
	return slot, nil
}

// ask returns the host's answer. answered is false if the host knows no other rows.
func (r *rowReader) ask(c eval.Call) (v value.Value, answered bool, err error) {
	for _, key := range r.keys {
		if _, err := c.Read(key); err != nil {
			return value.Void, true, err
		}
	}
	host, knows := c.Host.(eval.RowsHost)
	if !knows {
		return value.Void, false, nil
	}
	v, answered, err = host.OtherRows(c.Slot(), r.call)
	return v, answered, hostFault(c, value.Void, err)
}

func prepareGroup(s *eval.Site) (eval.Run, error) {
	field := s.Args[0].Value.String()
	r, err := newRowReader(s, field)
	own := slices.IndexFunc(s.Declarations(), func(d eval.Declaration) bool { return d.Name == field })
	return func(c eval.Call) (value.Value, error) {
		group, answered, err := r.ask(c)
		switch {
		case answered:
			return group, err
		case own < 0:
			return value.List(nil), nil
		}
		alone, err := c.Read(own)
		return value.List([]value.Value{alone}), err
	}, err
}

func preparePrevious(s *eval.Site) (eval.Run, error) {
	r, err := newRowReader(s, s.Args[0].Value.String())
	return r.value, err
}

func (r *rowReader) value(c eval.Call) (value.Value, error) {
	v, _, err := r.ask(c)
	return v, err
}

func prepareNoDuplicate(s *eval.Site) (*eval.Validator, error) {
	r, err := newRowReader(s, "")
	return &eval.Validator{Whole: true, Test: func(c eval.Call, v value.Value) (bool, error) {
		complaint, err := r.value(c)
		if err != nil || complaint.IsVoid() {
			return err == nil, err
		}
		return false, &eval.Fault{Rule: c.Site.Name, Value: v, Message: complaint.String(), Invalid: true}
	}}, err
}

func prepareSampleValue(s *eval.Site) (eval.Run, error) {
	class, knownClass := s.Constant(0)
	field, knownField := s.Constant(1)
	if !knownClass || !knownField {
		return nil, errors.New("its class and field must be written in quotes, since a sample keeps only the values that some rule names")
	}
	s.NameClasses([]string{class.String()})
	s.ReadNeeds()
	r := &rowReader{call: s.ReadRows(eval.RowCall{Function: s.Func.Name, Class: class.String(), Field: field.String()})}
	return r.value, nil
}
