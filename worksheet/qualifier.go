package worksheet

import (
	"errors"
	"fmt"
	"strings"

	"github.com/niclstream/niclstream/nicl"
	"github.com/niclstream/niclstream/worksheet/tabular"
)

// A qualifier is the sign with which a lab reports a detection limit, as in <0.01.

// qualifiers has each sign as it is typed, and as it is kept.
var qualifiers = [...][2]string{{"<=", "<="}, {">=", ">="}, {"≤", "<="}, {"≥", ">="}, {"<", "<"}, {">", ">"}}

var errUnqualified = errors.New("it is a limit, not a number; to keep both, add a text field whose qualifierOf names this field")

// cutQualifier parts a trimmed cell into its sign, if it has one, and the rest.
func cutQualifier(cell string) (sign, number string) {
	for _, q := range qualifiers {
		if rest, ok := strings.CutPrefix(cell, q[0]); ok && strings.ContainsAny(rest, "0123456789") {
			return q[1], tabular.Trim(rest)
		}
	}
	return "", cell
}

// readNumber is tabular.Number, with advice for a number that has a qualifier.
func readNumber(cell string, mark tabular.DecimalMark) (string, error) {
	plain, err := tabular.Number(cell, mark)
	if err == nil {
		return plain, nil
	}
	if sign, _ := cutQualifier(cell); sign != "" {
		return "", errUnqualified
	}
	return "", err
}

// setQualifier gives a field the sign of the number that it qualifies. Where that
// has none, the field keeps its own cell, so that exported rows read back the same.
func (e *evaluator) setQualifier(engine *nicl.Engine, slot int) {
	of := e.sheet.codecs[slot].qualifies
	number, own := tabular.Trim(e.cell(of)), tabular.Trim(e.cell(slot))
	sign, _ := cutQualifier(number)
	switch {
	case e.lacks(of) && e.lacks(slot):
	case sign == "" || e.sheet.fields[of].isMissing(number):
		e.set(engine, slot, own, 0)
	case own == "" || own == sign || e.sheet.fields[slot].isMissing(own):
		engine.SetText(slot, sign)
	default:
		e.refuse(engine, slot, own, fmt.Errorf("that contradicts %s, which is %s", e.sheet.fields[of].Name, quote(number)))
	}
}

func (d *draft) linkQualifiers() {
	for slot, def := range d.definitions {
		name := def.cells[columnQualifierOf]
		if name == "" {
			continue
		}
		here := def.at(columnQualifierOf, "")
		switch of := d.slotNamed(def, columnQualifierOf, name); {
		case of < 0:
		case d.registers[slot].Type != nicl.TypeString:
			d.errorf(here, "qualifierOf belongs on a text field, which holds the < or > of the number field that it names")
		case !d.codecs[of].number:
			d.errorf(here, "%s is not a number field, so it has no qualifier", name)
		case d.fields[of].qualified:
			d.errorf(here, "another field already holds the qualifier of %s", name)
		default:
			d.codecs[slot].qualifies, d.fields[slot].Derived, d.fields[of].qualified = of, true, true
			d.fields[slot].QualifierOf = d.fields[of].Name
		}
	}
}
