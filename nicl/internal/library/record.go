package library

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"slices"

	"github.com/google/uuid"

	"github.com/niclstream/niclstream/internal/spell"
	"github.com/niclstream/niclstream/nicl/internal/eval"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

func init() {
	define("Record",
		eval.Func{
			Name: "NOW", Aliases: []string{"systemDate", "UPLOAD_DATE"}, Returns: eval.Date, Uses: eval.UsesClock,
			Summary:  "When the record was received, so that a replay sees the same time.",
			Examples: []eval.Example{{Script: "NOW + 24hr", Want: `{"date":"2024-07-02T12:00:00Z"}`, Workbook: true}},
			Run:      func(c eval.Call) (value.Value, error) { return value.Date(c.Host.Received().UTC()) },
		},
		eval.Func{
			Name: "CREATE_UID", Returns: eval.Text, Uses: eval.UsesUID, Manual: true,
			Summary:  "A UUID derived from the table, the record's ID and the field, so that edits and replays keep it.",
			Examples: []eval.Example{{Script: "[CREATE_UID][MATCHES_EXACT('[-0-9a-f]{36}')]", Want: "true"}},
			Run:      createUID,
		},
		eval.Func{
			Name: "DEFAULT_TO_LAB_LOGGED_IN", Params: oneValue, Returns: eval.First, Uses: eval.UsesLab,
			Summary:  "The value, or for a blank the lab that sent the record.",
			Examples: []eval.Example{{Script: "[DEFAULT_TO_LAB_LOGGED_IN]", Want: `"Soil Lab"`, Workbook: true}},
			Run: func(c eval.Call) (value.Value, error) {
				if !c.Args[0].IsBlank() || c.Host.Lab() == "" {
					return c.Args[0], nil
				}
				return value.Text(c.Host.Lab()), nil
			},
		},
		eval.Func{
			Name: "CELL", Returns: eval.Text, Uses: eval.UsesRecord,
			Summary: "The field's own cell as it was typed, trimmed; VOID if it is empty or one of the `missingValues`. " +
				"A field whose create script reads it is converted to its `dataType` only after the script, so there `@` starts as text.",
			Examples: []eval.Example{{Script: "[IF CELL = 'trace', 0.001]", In: `"trace"`, Want: "0.001"}},
			Prepare: func(s *eval.Site) (eval.Run, error) {
				s.ReadCell()
				return func(c eval.Call) (value.Value, error) { return textOrVoid(c.Cell()), nil }, nil
			},
		},
		eval.Func{
			Name: "FIELD", Params: params(anyValue("field")), Returns: eval.Single, Uses: eval.UsesRecord,
			Summary: "The value of the field with this name, or at this position of `FIELD_NAMES`. " +
				"In a create script, a name that is worked out cannot lead to another field that is created so.",
			Examples: []eval.Example{{Script: "MAP(RANGE(1, 2), FIELD('depth' + @))", Set: `{"depth1":5,"depth2":12}`, Want: "[5,12]"}},
			Prepare:  prepareField,
		},
		eval.Func{
			Name: "FIELD_NAMES", Returns: eval.List, Uses: eval.UsesRecord,
			Summary:  "The names of the table's other fields, in the worksheet's order.",
			Examples: []eval.Example{{Script: "[FIELD_NAMES][FILTER(STARTS_WITH('depth'))][MAP(FIELD)][SUM]", Set: `{"depth1":5,"depth2":12,"mass":3}`, Want: "17"}},
			Prepare: func(s *eval.Site) (eval.Run, error) {
				names := otherFields(s)
				return func(c eval.Call) (value.Value, error) { return textList(c, names) }, nil
			},
		},
		eval.Func{
			Name: "FIELD_LABEL", Params: params(anyValue("field")), Returns: eval.Text, Uses: eval.UsesRecord,
			Summary:  "The description of a field, named as in `FIELD`, or its name if it has none.",
			Examples: []eval.Example{{Script: "FIELD_LABEL('mass')", Set: `{"mass":3}`, Want: `"mass"`}},
			Prepare: func(s *eval.Site) (eval.Run, error) {
				s.Scope().Reach.Descriptions = true
				return describingField(func(d *eval.Declaration) string { return cmp.Or(d.Description, d.Name) })(s)
			},
		},
		eval.Func{
			Name: "FIELD_TYPE", Params: params(anyValue("field")), Returns: eval.Text, Uses: eval.UsesRecord,
			Summary:  "The `dataType` of a field, named as in `FIELD`. Outside a worksheet a field has none, and `TYPE_OF` tells the kind of its value.",
			Examples: []eval.Example{{Script: "FIELD_TYPE('mass')", Set: `{"mass":3}`, Want: "null"}},
			Prepare: describingField(func(d *eval.Declaration) string {
				if d.Type == value.Untyped {
					return ""
				}
				return value.TypeNames[d.Type]
			}),
		},
		eval.Func{
			Name: "SIBLINGS", Params: params(eval.Param{Name: "field", Mode: eval.Field}), Returns: eval.List, Uses: eval.UsesSiblings,
			Summary: "The values of a field in every child of the same Fulcrum repeatable and parent, this one included, in order. " +
				"It fails, naming the row, if the field can't be created in one of them. Any other row has only its own. `SUM(SIBLINGS(mass))` is the total of the record.",
			Examples: []eval.Example{{Script: "mass / SUM(SIBLINGS(mass))", Set: `{"mass":3}`, Want: "1"}},
			Run:      siblingValues,
		},
		eval.Func{
			Name: "ROW_NUMBER", Returns: eval.Integer, Uses: eval.UsesSiblings,
			Summary:  "The position of this row among its `SIBLINGS`.",
			Examples: []eval.Example{{Script: "SUM(LEFT(SIBLINGS(mass), ROW_NUMBER))", Set: `{"mass":3}`, Want: "3"}},
			Run: func(c eval.Call) (value.Value, error) {
				self, err := c.Host.RowIndex()
				return value.Int(self + 1), err
			},
		},
	)
}

// createUID makes a version 8 UUID from a SHA-256 hash, as RFC 9562 shows.
// Stored records depend on it never changing.
func createUID(c eval.Call) (value.Value, error) {
	var buffer [256]byte
	name := append(append(append(buffer[:0], c.Host.Identity()...), 0), c.Field()...)
	sum := sha256.Sum256(name)
	id := uuid.UUID(sum[:16])
	id[6], id[8] = id[6]&0x0f|0x80, id[8]&0x3f|0x80
	return value.Text(id.String()), nil
}

func otherFields(s *eval.Site) (names []string) {
	for _, d := range s.Declarations() {
		if d.Name != s.Self().Name {
			names = append(names, d.Name)
		}
	}
	return names
}

// fieldName takes a name, or a position among the other fields.
func fieldName(field value.Value, others []string) (string, error) {
	if field.Kind() != value.KindNumber {
		return field.String(), nil
	}
	i, err := indexWithin(field, len(others))
	if err != nil {
		return "", err
	}
	return others[i], nil
}

// onField hands run the name of the field that the first argument gives.
func onField(s *eval.Site, run func(c eval.Call, name string) (value.Value, error)) eval.Run {
	others := otherFields(s)
	return func(c eval.Call) (value.Value, error) {
		name, err := fieldName(c.Args[0], others)
		if err != nil || c.Args[0].IsBlank() {
			return value.Void, err
		}
		v, err := run(c, name)
		if err != nil {
			// The error suggests a near name, which took a comparison with every field.
			err = cmp.Or(c.Spend(failureSteps*len(others)), err)
		}
		return v, err
	}
}

func prepareField(s *eval.Site) (eval.Run, error) {
	field, constant := s.Constant(0)
	if !constant {
		s.ReadAny()
		return onField(s, func(c eval.Call, name string) (value.Value, error) { return c.ReadNamed(name) }), nil
	}
	name, err := fieldName(field, otherFields(s))
	if err != nil {
		return nil, &eval.ArgError{Err: err}
	}
	slot, ok := s.Read(name)
	if !ok {
		return nil, &eval.ArgError{Err: fmt.Errorf("there is no field %s%s", field.Describe(), spell.Hint(name, slices.Values(otherFields(s))))}
	}
	return func(c eval.Call) (value.Value, error) { return c.Read(slot) }, nil
}

func describingField(describe func(*eval.Declaration) string) preparer {
	return func(s *eval.Site) (eval.Run, error) {
		return onField(s, func(c eval.Call, name string) (value.Value, error) {
			slot, err := c.Named(name)
			if err != nil {
				return value.Void, err
			}
			return textOrVoid(describe(c.Declaration(slot))), nil
		}), nil
	}
}

func textOrVoid(text string) value.Value {
	if text == "" {
		return value.Void
	}
	return value.Text(text)
}

func siblingValues(c eval.Call) (value.Value, error) {
	list, err := c.Host.Siblings(c.Site.Field(0))
	if err != nil || !list.IsBlank() {
		return list, err
	}
	own, err := c.Read(c.Site.Field(0))
	return value.List([]value.Value{own}), err
}
