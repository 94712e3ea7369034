package ctl

import (
	"fmt"

	"github.com/niclstream/niclstream/internal/spell"
)

// This file is the functions that reach a record's fields by a name or a number that may be computed.

func recordFunctions() []builtin {
	functions := []builtin{
		{"void copyByName(record!, record)", copying(func(to, from *dataType, i int) int { return from.fieldIndex(to.fields[i].name) })},
		{"void copyByPosition(record!, record)", copying(func(_, _ *dataType, i int) int { return i })},
		{"integer length(record)", plain(func(c call) datum { return whole(len(c.args[0].ref.layout.fields)) })},
		{"integer getFieldIndex(record, string)", plain(func(c call) datum { return whole(c.args[0].ref.layout.fieldIndex(c.text(1))) })},
	}
	accessors := []struct {
		word string
		*dataType
	}{
		{"Bool", booleanType}, {"Byte", byteType}, {"Date", dateType}, {"Decimal", decimalType}, {"Int", integerType},
		{"Integer", integerType}, {"Long", longType}, {"Num", numberType}, {"String", stringType},
	}
	for _, by := range []string{"integer", "string"} {
		params := "(record, " + by + ")"
		functions = append(functions,
			builtin{"string getFieldName" + params, describing(func(f field) string { return f.name })},
			builtin{"string getFieldLabel" + params, describing(func(f field) string { return f.label })},
			builtin{"string getFieldType" + params, describing(func(f field) string { return f.dataType.name })},
			builtin{"string getValueAsString" + params, getting(unknownType).then(asString)},
			builtin{"boolean isNull" + params, getting(unknownType).then(func(_ call, d datum) datum { return boolean(d.isNull()) })},
			builtin{fmt.Sprintf("integer compare(record, %s, record, %[1]s)", by), comparing},
		)
		for _, a := range accessors {
			functions = append(functions,
				builtin{fmt.Sprintf("%s get%sValue%s", a.name, a.word, params), getting(a.dataType)},
				builtin{fmt.Sprintf("void set%sValue(record!, %s, %s?)", a.word, by, a.name), setting(a.dataType)},
			)
		}
	}
	return functions
}

// indexIn returns the field of a record that a name or a number means, or an error.
func indexIn(layout *dataType, key datum) (int, error) {
	if _, isNumber := key.Int64(); isNumber {
		if i := key.position(); 0 <= i && i < len(layout.fields) {
			return i, nil
		}
		return 0, fmt.Errorf("there is no field %s, as the record has %d", key.String(), len(layout.fields))
	}
	if i := layout.fieldIndex(key.String()); i >= 0 {
		return i, nil
	}
	return 0, fmt.Errorf("there is no field %s%s", key.Describe(), spell.Hint(key.String(), layout.fieldNames))
}

// reachable returns the fields that argument i and the one after it can mean: one for a literal, or else all that fit.
func (s *site) reachable(i int, fits func(*dataType) bool) (fields []int) {
	record, key := s.args[i], s.args[i+1].known
	named, err := indexIn(record.dataType, key)
	for index, f := range record.fields {
		if fits(f.dataType) && (key.isNull() || err == nil && index == named) {
			fields = append(fields, index)
		}
	}
	return fields
}

// locate finds the field that argument i and the one after it mean.
func (c call) locate(i int, fits func(*dataType) bool) (record *container, index int, ok bool) {
	record = c.args[i].ref
	c.Owe(len(record.layout.fields) / 4)
	index, err := indexIn(record.layout, c.args[i+1])
	switch {
	case err != nil:
		c.Owe(20 * len(record.layout.fields)) // for the search of a near name
	case !fits(record.layout.fields[index].dataType):
		err = fmt.Errorf("%s is of the type %s", record.layout.fields[index].name, record.layout.fields[index].dataType)
	}
	return record, index, c.Check(c.at, err)
}

func describing(describe func(field) string) preparer {
	return plain(func(c call) datum {
		if record, i, ok := c.locate(0, unknownType.accepts); ok {
			return text(describe(record.layout.fields[i]))
		}
		return null
	})
}

// reader prepares to read the field that argument i and the one after it mean.
func (s *site) reader(i int, t *dataType) func(call) datum {
	for _, index := range s.reachable(i, t.accepts) {
		s.readField(s.args[i], index)
	}
	return func(c call) datum {
		if record, index, ok := c.locate(i, t.accepts); ok {
			return c.field(record, index)
		}
		return null
	}
}

func getting(t *dataType) preparer { return func(s *site) func(call) datum { return s.reader(0, t) } }

func asString(c call, d datum) datum {
	if record, i, ok := c.locate(0, unknownType.accepts); ok && !d.isNull() {
		return c.made(c.show(c.at, record.layout.fields[i].dataType, d))
	}
	return null
}

func comparing(s *site) func(call) datum {
	first, second := s.reader(0, unknownType), s.reader(2, unknownType)
	return func(c call) datum {
		a, b := first(c), second(c)
		if a.ref != nil || b.ref != nil || a.Kind() != b.Kind() && !a.isNull() && !b.isNull() {
			return c.failf("the fields are of types that cannot be compared")
		}
		c.Reading(c.at, a.Value, b.Value)
		return whole(min(max(order(a, b), -1), 1))
	}
}

func setting(t *dataType) preparer {
	fits := func(target *dataType) bool {
		return target.accepts(t) || target.isWhole() && t.isWhole() || target == numberType && t.isNumeric()
	}
	return func(s *site) func(call) datum {
		for _, i := range s.reachable(0, fits) {
			s.setField(s.args[0], i)
		}
		return func(c call) datum {
			if record, i, ok := c.locate(0, fits); ok && c.Allocate(c.at, 0, c.args[2].Weight()) {
				*c.fieldPlace(record, i) = c.args[2]
			}
			return null
		}
	}
}

// copying copies the fields that source pairs, where their types allow it.
func copying(source func(to, from *dataType, i int) int) preparer {
	return func(s *site) func(call) datum {
		to, from := s.args[0], s.args[1]
		if to.isPort() && to.port == outputPort && from.isPort() && from.port != outputPort {
			return mirror
		}
		var pairs [][2]int
		for i, f := range to.fields {
			if k := source(to.dataType, from.dataType, i); k >= 0 && k < len(from.fields) && f.accepts(from.fields[k].dataType) {
				pairs = append(pairs, [2]int{i, k})
				s.readField(from, k)
				s.setField(to, i)
			}
		}
		return func(c call) datum {
			for _, pair := range pairs {
				if d := c.clone(c.at, c.field(c.args[1].ref, pair[1])); c.Pay(c.at, 1) {
					*c.fieldPlace(c.args[0].ref, pair[0]) = d
				}
			}
			return null
		}
	}
}

func mirror(c call) datum {
	c.mirrors = true
	c.Owe(len(c.loaded) / movedPerStep)
	clear(c.assigned[:len(c.loaded)])
	return null
}
