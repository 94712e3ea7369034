package ctl

import (
	"slices"
	"strings"

	"github.com/niclstream/niclstream/nicl/internal/dialect"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

// A dataType is a static type. Containers and records have parts; every other type is one of the variables below.
type dataType struct {
	name string
	// key is a map's, and element a list's or a map's.
	key, element *dataType
	// fields are a record's. The output's grow as a case assigns to new ones.
	fields []field
}

type field struct {
	name, label string
	*dataType
}

var (
	booleanType = &dataType{name: "boolean"}
	byteType    = &dataType{name: "byte"}
	dateType    = &dataType{name: "date"}
	integerType = &dataType{name: "integer"}
	longType    = &dataType{name: "long"}
	numberType  = &dataType{name: "number"}
	decimalType = &dataType{name: "decimal"}
	stringType  = &dataType{name: "string"}
	voidType    = &dataType{name: "void"}
	nullType    = &dataType{name: "null"}
	unitType    = &dataType{name: "unit"}
	levelType   = &dataType{name: "level"}
	// unknownType is that of an expression with an error, and draws no further complaint.
	unknownType = &dataType{name: "unknown"}

	// numericTypes lists each type before those that it widens to.
	numericTypes = []*dataType{integerType, longType, numberType, decimalType}

	namedTypes = map[string]*dataType{
		"boolean": booleanType, "byte": byteType, "cbyte": byteType, "date": dateType, "integer": integerType, "long": longType,
		"number": numberType, "double": numberType, "decimal": decimalType, "string": stringType, "void": voidType,
	}
)

func listOf(element *dataType) *dataType {
	return &dataType{name: element.name + "[]", element: element}
}

func mapOf(key, element *dataType) *dataType {
	return &dataType{name: "map[" + key.name + ", " + element.name + "]", key: key, element: element}
}

func (t *dataType) String() string  { return t.name }
func (t *dataType) isList() bool    { return t.element != nil && t.key == nil }
func (t *dataType) isMap() bool     { return t.key != nil }
func (t *dataType) isRecord() bool  { return t.fields != nil }
func (t *dataType) isNumeric() bool { return slices.Contains(numericTypes, t) }
func (t *dataType) isWhole() bool   { return t == integerType || t == longType }
func (t *dataType) isOrdered() bool { return t.isNumeric() || t == stringType || t == dateType }

// isMutable reports whether a value of the type can change in place.
func (t *dataType) isMutable() bool { return t.element != nil || t.isRecord() }

func (t *dataType) fieldIndex(name string) int {
	return slices.IndexFunc(t.fields, func(f field) bool { return f.name == name })
}

func (t *dataType) fieldNames(yield func(string) bool) {
	for _, f := range t.fields {
		if !yield(f.name) {
			return
		}
	}
}

// accepts reports whether a value of another type can be assigned to one of t.
func (t *dataType) accepts(other *dataType) bool {
	switch {
	case t == unknownType || other == unknownType:
		return true
	case t == voidType || other == voidType:
		return false
	case t == other || other == nullType:
		return true
	case t.isNumeric() && other.isNumeric():
		return slices.Index(numericTypes, other) < slices.Index(numericTypes, t)
	case t.isList() && other.isList():
		return t.element.accepts(other.element)
	case t.isMap() && other.isMap():
		return t.key.accepts(other.key) && t.element.accepts(other.element)
	}
	return t.isRecord() && other.isRecord() && t.name == other.name
}

// common returns the type that accepts both, or nil.
func common(a, b *dataType) *dataType {
	switch {
	case b == unknownType:
		return b
	case a.accepts(b):
		return a
	case b.accepts(a):
		return b
	}
	return nil
}

// typeOfField gives a worksheet's field the CTL type that the most scripts can read.
func typeOfField(f dialect.Field) *dataType {
	if f.Type == value.Untyped {
		return typeOfValue(f.Given)
	}
	t := kindTypes[f.Type.Kind()]
	if t == numberType && f.Type != value.TypeReal {
		t = integerType
	}
	if f.IsList {
		return listOf(t)
	}
	return t
}

var kindTypes = map[value.Kind]*dataType{
	value.KindBool: booleanType, value.KindNumber: numberType, value.KindDate: dateType, value.KindText: stringType,
}

func typeOfValue(v value.Value) *dataType {
	if n, whole := v.Int64(); whole {
		return typeOfWhole(n)
	}
	if !v.IsCollection() {
		if t := kindTypes[v.Kind()]; t != nil {
			return t
		}
		return stringType
	}
	element := nullType
	for _, item := range v.Items() {
		if !item.IsVoid() && element != nil {
			element = common(element, typeOfValue(item))
		}
	}
	if element == nil || element == nullType {
		element = stringType
	}
	if v.Kind() == value.KindMap {
		return mapOf(stringType, element)
	}
	return listOf(element)
}

func typeOfWhole(n int64) *dataType {
	if n == int64(int32(n)) {
		return integerType
	}
	return longType
}

func describeTypes(args []expr) string {
	names := make([]string, len(args))
	for i, arg := range args {
		names[i] = arg.name
	}
	return strings.Join(names, ", ")
}
