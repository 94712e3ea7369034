package worksheet

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/niclstream/niclstream/internal/option"
	"github.com/niclstream/niclstream/nicl"
	"github.com/niclstream/niclstream/worksheet/internal/flat"
	"github.com/niclstream/niclstream/worksheet/internal/jsontext"
	"github.com/niclstream/niclstream/worksheet/tabular"
)

// A codec is how a field's cell is read, and its value written.
type codec struct {
	number, date, boolean bool
	qualifies             int    // the slot of the number whose sign the field holds, or -1
	separator             string // what its create script splits by, if anything
	splitsVariously       bool   // by one thing in one period, and by another in another
	member                string // a comma, its name in JSON, and a colon
}

func newCodec(field *Field, dataType nicl.Type) codec {
	return codec{
		number: dataType.IsNumber(), date: field.IsDate(), boolean: field.IsBoolean(), qualifies: -1,
		member: string(jsontext.AppendString([]byte{','}, field.Name)) + ":",
	}
}

// fill gives an engine the cells of the wanted slots, or of all if that is nil.
func (e *evaluator) fill(engine *nicl.Engine, wanted []bool) {
	if a := e.row.Amendments; a != nil && len(a.Waivers) > 0 {
		engine.Waive(e.excuses)
	}
	for slot := range e.sheet.codecs {
		i := e.column(slot)
		switch {
		case wanted != nil && !wanted[slot]:
		case e.sheet.codecs[slot].qualifies >= 0:
			e.setQualifier(engine, slot)
		case e.correction(slot) != nil:
			e.set(engine, slot, e.cell(slot), 0)
		case i < 0:
		case i >= len(e.cells) || e.cells[i] == "":
			engine.Set(slot, nicl.Value{})
		case e.kinds == nil:
			e.set(engine, slot, e.cells[i], 0)
		default:
			e.set(engine, slot, e.cells[i], e.kinds[i])
		}
	}
}

func (e *evaluator) set(engine *nicl.Engine, slot int, cell string, kind flat.Kind) {
	cell = tabular.Trim(cell)
	if field := &e.sheet.fields[slot]; field.MissingValues != nil && field.isMissing(cell) {
		engine.Set(slot, nicl.Value{})
		return
	}
	plain, err := e.plain(slot, cell, kind, e.notation(slot))
	if err != nil {
		e.refuse(engine, slot, cell, err)
		return
	}
	engine.SetText(slot, plain)
	engine.SetCell(slot, cell)
	if kind.IsNumber() {
		engine.MarkPlain(slot)
	}
}

func (e *evaluator) refuse(engine *nicl.Engine, slot int, cell string, cause error) {
	// A failure is stored and published, so it has one wording for every reader.
	message := fmt.Sprintf("%s is %s; %s", e.sheet.fields[slot].Name, quote(cell), option.Word(cause, option.AsFlag))
	engine.Refuse(slot, nicl.RuleDataType, cell, message)
}

var errSpreadsheet = errors.New("correct its formula, or empty the cell")

// plain returns a trimmed cell as the engine takes it.
func (e *evaluator) plain(slot int, cell string, kind flat.Kind, notation Notation) (string, error) {
	codec, field := &e.sheet.codecs[slot], &e.sheet.fields[slot]
	if field.qualified {
		_, cell = cutQualifier(cell)
	}
	switch {
	case tabular.IsMarkedError(cell):
		return "", errSpreadsheet
	case cell == "NA" && (codec.number || codec.date || codec.boolean):
		return "", nil
	case codec.number && !field.convertsLate && kind.IsNumber():
		return tabular.Number(cell, tabular.DecimalPoint)
	case codec.number && !field.convertsLate:
		return readNumber(cell, notation.DecimalMark)
	case codec.date && !field.convertsLate:
		return tabular.Date(cell, notation.DateOrder)
	case kind.IsArray() && codec.splitsVariously:
		return "", errors.New("an array can't be read, since the field's periods split by different separators; send it as text")
	case kind.IsArray() && codec.separator != "":
		return joinArray(cell, codec.separator)
	}
	return cell, nil
}

// Respell reads text that a script made as the row's cells are read.
func (e *evaluator) Respell(kind nicl.Kind, text string) (string, error) {
	var plain string
	var err error
	if kind == nicl.KindDate {
		plain, err = tabular.Date(text, e.row.in.DateOrder)
	} else {
		plain, err = readNumber(text, e.row.in.DecimalMark)
	}
	if err != nil {
		return "", errors.New(option.Word(err, option.AsFlag))
	}
	return plain, nil
}

// isMissing reports whether a trimmed cell is one of the field's missing values.
// In a number field, -9999.0 is -9999.
func (f *Field) isMissing(cell string) bool {
	if slices.Contains(f.MissingValues, cell) {
		return true
	}
	number := withoutZeroPlaces(cell)
	return f.IsNumber() && slices.ContainsFunc(f.MissingValues, func(missing string) bool { return withoutZeroPlaces(missing) == number })
}

// withoutZeroPlaces drops the zeros that end a number's places, and gives it a decimal point.
func withoutZeroPlaces(number string) string {
	mark := strings.IndexAny(number, ".,")
	if mark <= 0 || strings.Trim(number[:mark], "-0123456789")+strings.Trim(number[mark+1:], "0123456789") != "" {
		return number
	}
	whole, places := number[:mark], number[mark+1:]
	if len(places) == 3 && len(strings.TrimPrefix(whole, "-")) <= 3 && whole[0] != '-' {
		return number // 999.000 may be a reading with a thousands separator.
	}
	if places = strings.TrimRight(places, "0"); places == "" {
		return whole
	}
	return whole + "." + places
}

// joinArray returns a JSON array as the text that a create script will split again.
func joinArray(array, separator string) (string, error) {
	elements, ok := flat.Elements(array)
	if !ok || slices.ContainsFunc(elements, func(element string) bool { return strings.Contains(element, separator) }) {
		return "", fmt.Errorf("the elements of the array must be plain values without %s", quote(separator))
	}
	return strings.Join(elements, separator), nil
}
