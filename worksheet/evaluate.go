package worksheet

import (
	"cmp"
	"errors"
	"slices"

	"github.com/niclstream/niclstream/nicl"
	"github.com/niclstream/niclstream/worksheet/internal/flat"
	"github.com/niclstream/niclstream/worksheet/sample"
)

// An evaluator evaluates one row of a worksheet at a time, and is the host of its
// scripts. Evaluators are pooled, with their scratch space.
type evaluator struct {
	sheet  *Worksheet
	engine *nicl.Engine
	row    *Row
	keyed  Row // stands in for an input of which only the key is asked

	object flat.Object
	layout layout
	cells  []string
	kinds  []flat.Kind
	spans  []flat.Span // room for those of many rows
	bySlot bool        // cells has an element for each field, not for each column
	slab   []byte      // the values of many rows, so that each needs no allocation

	corrections []*Correction // by slot, or nil if none holds

	lastPlace knownPlace
	inFamily  bool // it creates a sibling's value, and its caller holds the family's lock
	sampling

	askedOfRows []*rowCall // the calls that have read other rows
	packed      []byte     // scratch space for listings

	omitted []int   // the slots whose scripts were left out
	over    overrun // of a field that the row read in its siblings
}

func (s *Worksheet) evaluator() *evaluator {
	if e, ok := s.evaluators.Get().(*evaluator); ok {
		return e
	}
	e := &evaluator{sheet: s, engine: s.frame().Engine()}
	if s.samples != nil {
		e.asked = make([]bool, len(s.samples.fields))
	}
	return e
}

func (e *evaluator) release() {
	e.engine.Reset()
	e.row, e.cells, e.view, e.mentions, e.inFamily = nil, nil, nil, nil, false
	e.corrections = nil
	e.omitted, e.over, e.askedOfRows = nil, withinBudget, e.askedOfRows[:0]
	e.sheet.evaluators.Put(e)
}

// evaluate sets a row's results, all but its claims and reads, and returns what that
// cost. A row that passes its allowance is rejected. view and mentions are nil if
// the worksheet has nothing to do with samples, or the row is only being weighed.
func (s *Worksheet) evaluate(row *Row, view *sample.View, mentions *mentions) (nicl.Cost, overrun) {
	e := s.evaluator()
	defer e.release()
	e.row, e.view, e.mentions = row, view, mentions
	row.clearResults()
	o := &row.Outcome

	if err := e.read(); err != nil {
		if over, ok := errors.AsType[overrun](err); ok {
			return nicl.Cost{}, over
		}
		o.Failures = []Failure{{Rule: RuleMessage, Message: clip("the record can't be read: "+err.Error(), 10*quoteBytes)}}
		return nicl.Cost{}, withinBudget
	}
	if view != nil {
		view.LimitWalk(int(row.allowance.Steps/ancestorWork), int(row.allowance.Bytes/readBytes))
	}
	failures := e.run(view == nil || !mentions.unreadable && view.Complete())
	if e.derivedFromNothing && slices.ContainsFunc(failures, e.isOfNeed) {
		failures = e.runUnderived(failures)
	}
	o.Warnings = append(e.unknownColumns(), convertFailures(e.nameOtherRows(e.engine.Warnings()))...)
	if !e.engine.Skipped() {
		o.Failures = convertFailures(e.nameOtherRows(failures))
	}
	cost := plus(e.cost(), failuresCost(o))
	if over := cmp.Or(e.over, overrunOf(cost, row.allowance)); over != withinBudget {
		over.reject(row)
		return cost, over
	}
	if row.Amendments != nil {
		e.noteAmendments()
	}
	if row.Explain {
		e.finishExplanation()
	}
	switch {
	case e.engine.Skipped():
		o.Status = Skipped
	case len(failures) > 0:
		e.dateFailingRow()
		if !slices.ContainsFunc(failures, func(f nicl.Failure) bool { return !errors.Is(f.Err, errNotArrived) }) {
			o.Status = Waiting
		}
		if view != nil {
			e.notePromises()
		}
	case view != nil || s.samples == nil:
		o.Warnings = e.appendLosses(append(o.Warnings, e.warnings...))
		e.accept()
	}
	return cost, withinBudget
}

// run runs the scripts, and returns all that is wrong. complete tells whether the
// row has the samples that it needs.
func (e *evaluator) run(complete bool) []nicl.Failure {
	e.resetSampling(complete)
	if e.row.Explain {
		e.startExplanation()
	} else if e.row.OmitValues {
		e.omitted = e.sheet.idleUIDs
		for _, slot := range e.omitted {
			e.engine.Omit(slot) //nolint:staticcheck // Row.OmitValues is built on it
		}
	}
	e.fill(e.engine, nil)
	e.engine.Limit(e.row.allowance.Steps)
	e.engine.Run(e)
	failures := e.engine.Failures()
	if e.view != nil {
		failures = e.askUnasked(failures)
	}
	if e.sheet.key != nil && e.row.in.isFlat() {
		for _, slot := range e.sheet.key.slots {
			if e.isSound(slot, failures) && e.engine.Value(slot).IsBlank() {
				message := e.sheet.fields[slot].Name + " is blank; it is part of the key that identifies the row"
				failures = e.insert(failures, nicl.Failure{Slot: slot, Rule: RuleKey, Message: message})
			}
		}
	}
	return failures
}

// runUnderived runs again a row that lacks a required tag, this time skipping what
// would be derived from it. The tag is the mistake; the rest would be noise.
func (e *evaluator) runUnderived(before []nicl.Failure) []nicl.Failure {
	e.engine.Reset()
	e.view.Restart()
	failures := e.run(false)
	for _, failure := range before {
		if e.isOfNeed(failure) && e.isSound(failure.Slot, failures) { // Its own check was skipped.
			failures = e.insert(failures, failure)
		}
	}
	return failures
}

// isSound reports whether a field has its value, and no failure.
func (e *evaluator) isSound(slot int, failures []nicl.Failure) bool {
	return e.engine.State(slot) == nicl.Created && !slices.ContainsFunc(failures, func(f nicl.Failure) bool { return f.Slot == slot })
}

// insert adds a failure where one of the field's check would stand.
func (e *evaluator) insert(failures []nicl.Failure, failure nicl.Failure) []nicl.Failure {
	at := slices.IndexFunc(failures, func(f nicl.Failure) bool {
		return f.Slot > failure.Slot && e.engine.State(f.Slot) == nicl.Created
	})
	if at < 0 {
		at = len(failures)
	}
	failure.Field = e.sheet.fields[failure.Slot].Name
	return slices.Insert(failures, at, failure)
}

func convertFailures(failures []nicl.Failure) (converted []Failure) {
	for _, f := range failures {
		if fault, ok := errors.AsType[*sampleError](f.Err); ok {
			f.Value = fault.value
		}
		converted = append(converted, Failure{Field: f.Field, Rule: f.Rule, Value: f.Value, Message: f.Message})
	}
	return converted
}

// accept sets the values and the activity of a row with no failure.
func (e *evaluator) accept() {
	row, s := e.row, e.sheet
	for slot := range s.fields {
		if e.engine.State(slot) != nicl.Created {
			name := s.fields[slot].Name
			row.Outcome.Failures = []Failure{{Field: name, Rule: RuleInternal, Message: name + " has no value and no failure, which is a bug in the engine"}}
			return
		}
	}
	if row.Outcome.Status = Accepted; !row.OmitValues {
		row.Outcome.Values = e.values()
	}
	if s.location >= 0 {
		row.Location = e.engine.Value(s.location).String()
	}
	if s.start >= 0 {
		row.Start = s.workbook.locations.instant(e.engine.Value(s.start), row.Location)
	}
	if s.end >= 0 {
		row.End = s.workbook.locations.instant(e.engine.Value(s.end), row.Location)
	}
	if row.When = row.Start; s.start < 0 {
		row.When = row.End
	}
	if e.view != nil {
		e.view.Accept(row.Start, row.End, row.Location)
		e.keepSampleValues()
	}
}

// dateFailingRow sets When, as accept would have.
func (e *evaluator) dateFailingRow() {
	s, location := e.sheet, ""
	if s.location >= 0 {
		location = e.engine.Value(s.location).String()
	}
	if s.clock() >= 0 {
		e.row.When = s.workbook.locations.instant(e.engine.Value(s.clock()), location)
	}
}

// values returns the JSON object of the fields that are not blank.
func (e *evaluator) values() []byte {
	const slabBytes, usualBytes = 32 << 10, 2 << 10
	if cap(e.slab) < usualBytes {
		e.slab = make([]byte, 0, slabBytes)
	}
	values := e.slab
	for slot := range e.sheet.codecs {
		if v := e.engine.Value(slot); !v.IsBlank() {
			values = v.AppendJSON(append(values, e.sheet.codecs[slot].member...))
		}
	}
	if len(values) == 0 {
		values = append(values, ',')
	}
	values = append(values, '}')
	values[0] = '{' // over the first comma
	e.slab = values[len(values):]
	return slices.Clip(values)
}
