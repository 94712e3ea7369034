package worksheet

import (
	"cmp"
	"context"
	"slices"

	"github.com/niclstream/niclstream/nicl"
)

// The budget of a whole record. It is counted, and must come out the same in any
// batch, in any order and on any number of cores.
//
// So the rows of a record are first weighed: evaluated in order, on one core, with
// no samples. If they pass the budget, the record is rejected. For a table that
// has nothing to do with samples, that is all the evaluation there is.
//
// What depends on samples can't reject the other rows of its record: that would take
// their samples away, and could undo its own cause. Each row has an equal part
// of what the weighing left of the budget, and is rejected alone past that.
const (
	maxRecordSteps = 200_000_000
	maxRecordBytes = 32 << 20
)

var recordBudget = nicl.Cost{Steps: maxRecordSteps, Bytes: maxRecordBytes}

// What is counted beside the scripts' own cost.
const (
	childBytes   = 200 // a row of a Fulcrum record, which is stored and published by itself
	failureBytes = 64  // beside its texts
	needBytes    = 64  // a sample that a row needs
	claimBytes   = 128 // a sample that it makes
	parentBytes  = 16  // a parent of that sample, beside its class and tag
	readBytes    = 8   // a sample that it looks up
	ancestorWork = 4   // the steps of meeting one claim on the way up the tree
)

// uidCost is that of [CREATE_UID], which counts also where it is left out.
var uidCost = nicl.Cost{Steps: 3, Bytes: 36}

func plus(a, b nicl.Cost) nicl.Cost {
	return nicl.Cost{Steps: a.Steps + b.Steps, Bytes: a.Bytes + b.Bytes}
}

func minus(a, b nicl.Cost) nicl.Cost {
	return nicl.Cost{Steps: a.Steps - b.Steps, Bytes: a.Bytes - b.Bytes}
}

// An overrun is a limit of the budget that was passed, as its failure words it.
type overrun string

//nolint:errname // These are verdicts, which are errors only on the way out of a Fulcrum mapping.
const (
	withinBudget overrun = ""
	tooManySteps overrun = "the record exceeds its budget of 200,000,000 steps; split it into smaller records, or simplify the scripts"
	tooManyBytes overrun = "the record exceeds its budget of 32 MiB of values, failures and sample links; " +
		"split it into smaller records, or shorten what its rows repeat"
)

func (o overrun) Error() string { return string(o) }

func overrunOf(cost, allowed nicl.Cost) overrun {
	switch {
	case cost.Bytes > allowed.Bytes:
		return tooManyBytes
	case cost.Steps > allowed.Steps:
		return tooManySteps
	}
	return withinBudget
}

// reject leaves a row with no result but the overrun.
func (o overrun) reject(row *Row) {
	row.clearResults()
	row.Outcome.Failures = []Failure{{Rule: RuleBudget, Message: string(o)}}
}

// A ledger is what the rows of one Fulcrum record have in common.
type ledger struct {
	// columns is what was spent on creating fields for SIBLINGS, while weighing.
	columns  nicl.Cost
	weighing bool
}

// weigh evaluates the rows of one record without samples. It rejects them all if they
// pass the budget, and otherwise gives each its allowance.
func weigh(ctx context.Context, rows []*Row, watch Watcher) {
	if l := rows[0].ledger; l != nil {
		l.weighing = true
		defer func() { l.weighing = false }()
	}
	slices.SortStableFunc(rows, func(a, b *Row) int { return cmp.Compare(a.Child, b.Child) })
	left := recordBudget
	for _, row := range rows {
		if ctx.Err() != nil {
			return
		}
		row.allowance = left
		var cost nicl.Cost
		var over overrun
		watch.run(row, func() int64 {
			cost, over = row.sheet.evaluate(row, nil, nil)
			return cost.Bytes
		})
		if over != withinBudget {
			rejectRecord(rows, over)
			return
		}
		row.allowance, left = cost, minus(left, cost)
	}
	n := int64(len(rows))
	for _, row := range rows {
		row.allowance = plus(row.allowance, nicl.Cost{Steps: left.Steps / n, Bytes: left.Bytes / n})
	}
}

func rejectRecord(rows []*Row, over overrun) {
	over.reject(rows[0])
	for _, row := range rows {
		failures := rows[0].Outcome.Failures
		row.clearResults()
		row.Outcome.Failures, row.OverBudget = failures, true
	}
}

// needsWeighing is false for a flat row that can simply be given the whole budget.
func (r *Row) needsWeighing() bool {
	// A longer input could name more samples than there is memory to look up.
	const longInput = 64 << 10
	if r.sheet.samples == nil {
		return true
	}
	size := len(r.in.Data)
	for _, cell := range r.in.Cells {
		size += len(cell)
	}
	return size > longInput
}

// cost counts the row's evaluation so far, with the values and samples that it
// would have if it were accepted.
func (e *evaluator) cost() nicl.Cost {
	cost := e.engine.Cost()
	for _, slot := range e.omitted {
		cost = plus(cost, uidCost)
		cost.Bytes -= int64(len(e.engine.Value(slot).String())) // The UID would replace what was typed.
	}
	if e.row.ledger != nil {
		cost.Bytes += childBytes
	}
	// Measuring takes time, and a small flat row is far within the budget.
	const small = 4096
	if cost.Bytes > e.row.allowance.Bytes || cost.Bytes < small && e.row.ledger == nil && e.view == nil {
		return cost
	}
	var ancestors, reads, parents int
	if e.view != nil {
		ancestors, reads, parents = e.view.Size()
	}
	cost.Steps += int64(ancestors * ancestorWork)
	cost.Bytes += int64(reads * readBytes)
	if cost.Bytes >= small || e.row.ledger != nil {
		cost.Bytes += e.jsonOverhead() + e.sampleBytes(parents)
	}
	return cost
}

// jsonOverhead is what names, digits and escapes add to the weight of the values.
func (e *evaluator) jsonOverhead() (size int64) {
	for slot := range e.sheet.codecs {
		member := len(e.sheet.codecs[slot].member)
		if v := e.engine.Value(slot); slices.Contains(e.omitted, slot) {
			size += int64(member)
		} else if !v.IsBlank() {
			size += int64(member + jsonOverheadOf(v))
		}
	}
	return size
}

func jsonOverheadOf(v nicl.Value) (size int) {
	const usualScalar, escape = 16, 5
	switch {
	case v.Kind() == nicl.KindText:
		text := v.String()
		for i := range len(text) {
			if text[i] < ' ' {
				size += escape
			} else if text[i] == '"' || text[i] == '\\' {
				size++
			}
		}
	case v.Len() == 0:
		size = usualScalar
	}
	for i := range v.Len() {
		size += jsonOverheadOf(v.Index(i))
	}
	return size
}

// sampleBytes is the size of the row's needs and claims. Each claim lists its
// parents: the needed samples, whose names have so many bytes if they were found, or the main ones.
func (e *evaluator) sampleBytes(foundNames int) int64 {
	if e.sheet.samples == nil {
		return 0
	}
	var needed, main, other sampleCount
	for i := range e.sheet.samples.fields {
		switch f := &e.sheet.samples.fields[i]; {
		case f.needs():
			needed.add(e, f)
		case f.main:
			main.add(e, f)
		default:
			other.add(e, f)
		}
	}
	needed.names = max(needed.names, int64(foundNames))
	asParents := func(c sampleCount) int64 { return c.n*parentBytes + c.names }
	return needed.n*needBytes + (main.n+other.n)*claimBytes +
		main.n*asParents(needed) + other.n*max(asParents(needed), asParents(main))
}

// A sampleCount counts samples, and the bytes of their classes and tags.
type sampleCount struct{ n, names int64 }

func (c *sampleCount) add(e *evaluator, f *sampleField) {
	named, _ := e.named(f) // A field that can't name its samples has none.
	for _, need := range named {
		c.n++
		c.names += int64(len(cmp.Or(need.Tag, need.Barcode)))
		if len(need.Classes) > 0 {
			c.names += int64(len(need.Classes[0]))
		}
	}
}

func failuresCost(o *Outcome) (cost nicl.Cost) {
	for _, failures := range [...][]Failure{o.Failures, o.Warnings} {
		for _, f := range failures {
			cost.Bytes += int64(failureBytes + len(f.Field) + len(f.Rule) + len(f.Value) + len(f.Message))
		}
	}
	return cost
}
