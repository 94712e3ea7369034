package pipeline

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"time"

	"github.com/niclstream/niclstream/internal/rulecount"
	"github.com/niclstream/niclstream/sink"
	"github.com/niclstream/niclstream/worksheet"
)

const maxExamples = 3

// An EffectKind is a way in which a row would change.
type EffectKind int

// The kinds of effect, the gravest first.
const (
	NewlyFailing  EffectKind = iota // an accepted or new row would be rejected, or wait
	ChangedValue                    // an accepted row would have another value
	NewlyAccepted                   // a row would pass a rule that it fails, and be accepted
	OtherFailure                    // a failing row would fail a rule that it passes
	NewWarning                      // a row would get a warning
)

// An Effect counts the rows of a table that would change alike.
type Effect struct {
	Kind           EffectKind
	Product, Table string
	// Rule is empty for a changed value.
	Field, Rule string
	Rows        int
	// First and Last are the rows' earliest and latest start, or zero if none has one.
	First, Last time.Time
	// ValidFrom is set if all the rows that the rule would reject are older than those that
	// would pass it. Dating the rule from then would free them.
	ValidFrom time.Time
	Examples  []Example
}

// An Example is one row of an Effect.
type Example struct {
	RecordID, Upload string
	Line             int
	// Detail is the failure's message, or the old and the new value.
	Detail string
}

type effectKey struct {
	kind                        EffectKind
	product, table, field, rule string
}

type rowEffect struct {
	effectKey
	example Example
}

// A rowChange is how one row would differ.
type rowChange struct {
	transition sink.Transition
	effects    []rowEffect
	start      time.Time
	// failures are all that the row would have, without their texts.
	failures []worksheet.Failure
}

func compareRows(rewrite sink.Rewrite) (change rowChange, differs bool) {
	old, o := cmp.Or(rewrite.Old, &sink.Record{}), &rewrite.New.Outcome
	if o.Status == "" || old.Digest == rewrite.New.Digest || rewrite.Old == nil && o.Status == worksheet.Deleted {
		return rowChange{}, false
	}
	was := &old.Outcome
	change.transition = sink.Transition{Product: o.Product, Table: o.Table, From: was.Status, To: o.Status, Changed: true}
	change.start = startOf(rewrite.New)
	for _, f := range o.Failures {
		change.failures = append(change.failures, worksheet.Failure{Field: f.Field, Rule: f.Rule})
	}
	add := func(kind EffectKind, field, rule, detail string) {
		change.effects = append(change.effects,
			rowEffect{effectKey{kind, o.Product, o.Table, field, rule}, Example{o.RecordID, o.Upload, o.Line, detail}})
	}
	addMissing := func(kind EffectKind, failures, from []worksheet.Failure) {
		for _, f := range failures {
			if !slices.ContainsFunc(from, func(g worksheet.Failure) bool { return g.Field == f.Field && g.Rule == f.Rule }) {
				add(kind, f.Field, f.Rule, f.Message)
			}
		}
	}
	switch {
	case was.Status == worksheet.Accepted && o.Status == worksheet.Accepted:
		compareValues(was.Values, o.Values, func(field, detail string) { add(ChangedValue, field, "", detail) })
	case o.Status == worksheet.Accepted:
		addMissing(NewlyAccepted, was.Failures, nil)
	case len(was.Failures) == 0:
		addMissing(NewlyFailing, o.Failures, nil)
	default:
		addMissing(OtherFailure, o.Failures, was.Failures)
	}
	addMissing(NewWarning, o.Warnings, was.Warnings)
	return change, true
}

func startOf(row *sink.Record) time.Time {
	if row.Start.IsZero() {
		return row.End
	}
	return row.Start
}

func compareValues(before, after json.RawMessage, differ func(field, detail string)) {
	var old, values map[string]json.RawMessage
	_, _ = json.Unmarshal(before, &old), json.Unmarshal(after, &values) // both are objects of our own making
	fields := slices.AppendSeq(slices.Collect(maps.Keys(old)), maps.Keys(values))
	slices.Sort(fields)
	for _, field := range slices.Compact(fields) {
		if !sameJSON(old[field], values[field]) {
			differ(field, fmt.Sprintf("%s → %s", showValue(old[field]), showValue(values[field])))
		}
	}
}

// sameJSON sees past the spacing and escapes that Postgres changes.
func sameJSON(a, b json.RawMessage) bool {
	decode := func(text []byte) (value any) {
		decoder := json.NewDecoder(bytes.NewReader(text))
		decoder.UseNumber()
		_ = decoder.Decode(&value) // a blank stays nil
		return value
	}
	return bytes.Equal(a, b) || reflect.DeepEqual(decode(a), decode(b))
}

func showValue(value json.RawMessage) string {
	if len(value) == 0 {
		return "blank"
	}
	return fmt.Sprintf("%.120s", value)
}

// summarize adds up the changes. rules has counted the rows that would not change.
func summarize(examined int, changes map[sink.Key][]rowChange, rules *rulecount.Counter) *Forecast {
	transitions, effects := map[sink.Transition]int64{}, map[effectKey]*Effect{}
	for _, rows := range changes {
		for _, row := range rows {
			t := row.transition
			transitions[t]++
			rules.Add(&worksheet.Outcome{Product: t.Product, Table: t.Table, Status: t.To, Failures: row.failures}, 1, rulecount.At(row.start))
			for _, e := range row.effects {
				if effects[e.effectKey] == nil {
					effects[e.effectKey] = &Effect{Kind: e.kind, Product: e.product, Table: e.table, Field: e.field, Rule: e.rule}
				}
				effects[e.effectKey].add(e.example, row.start)
			}
		}
	}
	forecast := &Forecast{Examined: examined}
	for transition, rows := range transitions {
		transition.Records = rows
		forecast.Transitions = append(forecast.Transitions, transition)
	}
	slices.SortFunc(forecast.Transitions, func(a, b sink.Transition) int {
		return cmp.Or(cmp.Compare(a.Product, b.Product), cmp.Compare(a.Table, b.Table), cmp.Compare(a.From, b.From), cmp.Compare(a.To, b.To))
	})
	for _, effect := range effects {
		if effect.Kind == NewlyFailing || effect.Kind == OtherFailure {
			effect.ValidFrom = rules.ValidFrom(rulecount.Rule{
				Product: effect.Product, Table: effect.Table, Status: worksheet.Rejected, Field: effect.Field, Name: effect.Rule,
			})
		}
		forecast.Effects = append(forecast.Effects, *effect)
	}
	slices.SortFunc(forecast.Effects, func(a, b Effect) int {
		return cmp.Or(cmp.Compare(a.Kind, b.Kind), cmp.Compare(b.Rows, a.Rows), cmp.Compare(a.Product, b.Product),
			cmp.Compare(a.Table, b.Table), cmp.Compare(a.Field, b.Field), cmp.Compare(a.Rule, b.Rule))
	})
	return forecast
}

// add counts a row, and keeps the first few by upload and line as examples.
func (e *Effect) add(example Example, start time.Time) {
	starts := rulecount.Starts{First: e.First, Last: e.Last}.With(rulecount.At(start))
	e.Rows, e.First, e.Last = e.Rows+1, starts.First, starts.Last
	e.Examples = append(e.Examples, example)
	slices.SortFunc(e.Examples, func(a, b Example) int {
		return cmp.Or(cmp.Compare(a.Upload, b.Upload), cmp.Compare(a.Line, b.Line), cmp.Compare(a.RecordID, b.RecordID))
	})
	e.Examples = e.Examples[:min(len(e.Examples), maxExamples)]
}
