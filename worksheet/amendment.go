package worksheet

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/niclstream/niclstream/internal/spell"
	"github.com/niclstream/niclstream/nicl"
	"github.com/niclstream/niclstream/worksheet/internal/flat"
	"github.com/niclstream/niclstream/worksheet/tabular"
)

// A Signature says which amendment made a change, and who made it, when and why.
type Signature struct {
	Amendment string    `json:"amendment"`
	By        string    `json:"by"`
	At        time.Time `json:"at"`
	Reason    string    `json:"reason"`
}

// A Correction gives a field the cell To, while the input has the cell From.
type Correction struct {
	Field string `json:"field"`
	From  string `json:"from"`
	To    string `json:"to"`
	Signature
	// Notation is how To is read. An outcome leaves it out.
	Notation Notation `json:"-"`
}

// A Notation is how a cell writes a date or a number.
type Notation struct {
	DateOrder   tabular.DateOrder   `json:"date_order,omitempty"`
	DecimalMark tabular.DecimalMark `json:"decimal_mark,omitempty"`
}

// A Waiver excuses the failure with its field, rule and value.
type Waiver struct {
	Failure
	Signature
	// Cell is what the field's cell must be as well, where [Failure.HidesValue]. An outcome leaves it out.
	Cell string `json:"-"`
}

// HidesValue reports whether the failure's value is absent or cut short, so that
// it would stay the same if the cell changed.
func (f *Failure) HidesValue() bool { return f.Value == "" || strings.HasSuffix(f.Value, "…") }

// Amendments are those of one row that are not undone, oldest first.
type Amendments struct {
	Corrections []Correction
	Waivers     []Waiver
}

// A RowCell is what a row has for one field.
type RowCell struct {
	Field string
	// Sent is the input's cell, and Text is that or what a correction has put in its place. Both are trimmed.
	Sent, Text string
	// Notation is how Text is read.
	Notation Notation
}

// Cells returns a cell for each field, in the worksheet's order. It fails if the input can't be read.
func (r *Row) Cells() ([]RowCell, error) {
	e := r.sheet.evaluator()
	defer e.release()
	e.row = r
	if err := e.read(); err != nil {
		return nil, err
	}
	cells := make([]RowCell, len(r.sheet.fields))
	for slot := range cells {
		cell := RowCell{Field: r.sheet.fields[slot].Name, Sent: e.sentText(slot), Notation: e.notation(slot)}
		cell.Text = cell.Sent
		if c := e.correction(slot); c != nil {
			cell.Text = c.To
		} else if e.kind(slot).IsNumber() {
			cell.Notation.DecimalMark = tabular.DecimalPoint
		}
		cells[slot] = cell
	}
	return cells, nil
}

// CheckField returns an error that suggests a near name if the table has no such field.
func (s *Worksheet) CheckField(field string) error {
	if _, found := s.slots[field]; !found {
		return fmt.Errorf("table %s has no field %s%s", s.table, quote(field), spell.Hint(field, maps.Keys(s.slots)))
	}
	return nil
}

// CheckCorrectable returns why a field's cell can't be corrected, or nil.
func (s *Worksheet) CheckCorrectable(field string) error {
	slot, found := s.slots[field]
	switch {
	case !found:
		return s.CheckField(field)
	case s.fields[slot].Roles.Has(RoleKey):
		return fmt.Errorf("%s is a key field, which identifies the row; send the row with the right key, and delete this one", field)
	case s.key != nil && s.key.sources[slot]:
		return fmt.Errorf("the row's key is made from %s; send the row with the right cell, and delete this one", field)
	}
	return nil
}

// IsWaivable is false for the rules whose failures leave a row with nothing to accept.
func IsWaivable(rule string) bool {
	unwaivable := []string{nicl.RuleDataType, RuleKey, RuleMessage, RuleWorksheet, RuleInternal, RuleBudget}
	return !slices.Contains(unwaivable, rule) && !nicl.IsSampleFunction(rule)
}

// findCorrections finds, for each field of the row just read, the newest correction of the cell that it has.
func (e *evaluator) findCorrections() {
	e.corrections = nil
	if e.row.Amendments == nil {
		return
	}
	for i := range e.row.Amendments.Corrections {
		c := &e.row.Amendments.Corrections[i]
		slot := e.sheet.slots[c.Field]
		if e.sheet.CheckCorrectable(c.Field) != nil || c.From != e.sentText(slot) {
			continue
		}
		if e.corrections == nil {
			e.corrections = make([]*Correction, len(e.sheet.fields))
		}
		e.corrections[slot] = c
	}
}

// correction returns the one that holds for a field, or nil.
func (e *evaluator) correction(slot int) *Correction {
	if e.corrections == nil {
		return nil
	}
	return e.corrections[slot]
}

// sentText returns a field's cell in the input as a person would type it.
func (e *evaluator) sentText(slot int) string {
	cell := tabular.Trim(e.sentCell(slot))
	if separator := e.sheet.codecs[slot].separator; separator != "" && e.sentKind(slot).IsArray() {
		if joined, err := joinArray(cell, separator); err == nil {
			return joined
		}
	}
	return cell
}

// kind returns the kind of JSON value that a field's cell is, if it is one.
func (e *evaluator) kind(slot int) flat.Kind {
	if e.correction(slot) != nil {
		return 0
	}
	return e.sentKind(slot)
}

func (e *evaluator) sentKind(slot int) flat.Kind {
	if i := e.column(slot); i >= 0 && i < len(e.kinds) {
		return e.kinds[i]
	}
	return 0
}

func (e *evaluator) notation(slot int) Notation {
	if c := e.correction(slot); c != nil {
		return c.Notation
	}
	return Notation{e.row.in.DateOrder, e.row.in.DecimalMark}
}

// waiver returns the oldest one that excuses a failure, or nil.
func (e *evaluator) waiver(slot int, rule, value string) *Waiver {
	for i := range e.row.Amendments.Waivers {
		w := &e.row.Amendments.Waivers[i]
		matches := w.Field == e.sheet.fields[slot].Name && w.Rule == rule && w.Value == value && IsWaivable(rule)
		if matches && (!w.HidesValue() || w.Cell == e.text(slot)) {
			return w
		}
	}
	return nil
}

// text returns a field's [RowCell.Text].
func (e *evaluator) text(slot int) string {
	if c := e.correction(slot); c != nil {
		return c.To
	}
	return e.sentText(slot)
}

func (e *evaluator) excuses(slot int, rule, value string) bool {
	return e.waiver(slot, rule, value) != nil
}

// noteAmendments puts in the outcome of a row that has been run the amendments that counted.
func (e *evaluator) noteAmendments() {
	o := &e.row.Outcome
	for slot, c := range e.corrections {
		// A correction back to the input's own cell only sets an earlier one aside.
		if c != nil && (c.To != c.From || e.rereads(slot)) {
			o.Corrected = append(o.Corrected, Correction{Field: c.Field, From: c.From, To: c.To, Signature: c.Signature})
		}
	}
	if e.engine.Skipped() {
		return
	}
	waived := e.nameOtherRows(e.engine.Waived())
	for i, f := range convertFailures(waived) {
		isSame := func(w Waiver) bool { return w.Field == f.Field && w.Rule == f.Rule && w.Value == f.Value }
		if w := e.waiver(waived[i].Slot, f.Rule, f.Value); w != nil && !slices.ContainsFunc(o.Waived, isSame) {
			o.Waived = append(o.Waived, Waiver{Failure: f, Signature: w.Signature})
		}
	}
}

// rereads reports whether a field's correction reads its cell otherwise than the input would.
func (e *evaluator) rereads(slot int) bool {
	c, in := e.corrections[slot], &e.row.in
	corrected, _ := e.plain(slot, c.To, 0, c.Notation) // A cell that can't be read gives "".
	sent, _ := e.plain(slot, tabular.Trim(e.sentCell(slot)), e.sentKind(slot), Notation{in.DateOrder, in.DecimalMark})
	return corrected != sent
}

// appendAmended appends a member of an outcome's JSON, unless its list is empty.
func appendAmended[T Correction | Waiver](b []byte, name string, list []T) []byte {
	if len(list) == 0 {
		return b
	}
	text, _ := json.Marshal(list) // Strings always encode, as do the times of a stream.
	return append(append(b, name...), text...)
}
