package library

import (
	"slices"

	"github.com/niclstream/niclstream/nicl/internal/eval"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

// A QuickRun answers a call whose first argument is a shared list in constant
// time, exactly as the function would. It reports false where it can't.
type QuickRun func(args []value.Value) (value.Value, bool)

// Quickly returns the function's QuickRun, or nil. These are the functions that each row
// calls with a value of its own, or on its own prefix of the list, as for a running total.
func Quickly(f *eval.Func) QuickRun { return quickRuns[f.Name] }

var quickRuns = map[string]QuickRun{
	"GET": func(args []value.Value) (value.Value, bool) {
		v, err := memberOf(args[0], args[1])
		return v, err == nil
	},
	"LENGTH": func(args []value.Value) (value.Value, bool) { return value.Int(len(args[0].Items())), true },
	"LAST": func(args []value.Value) (value.Value, bool) {
		v, err := memberOf(args[0], value.Int(-1))
		return v, err == nil
	},
	"LEFT": func(args []value.Value) (value.Value, bool) {
		n, _ := args[1].Int64()
		if n < 0 {
			return value.Void, false
		}
		return args[0].Prefix(int(min(n, int64(len(args[0].Items()))))), true
	},
	"POSITION_OF": func(args []value.Value) (value.Value, bool) {
		i, ok := value.QuickIndex(args[0], args[1])
		if i < 0 {
			return value.Void, ok
		}
		return value.Int(i + 1), ok
	},
	"COUNT": runningCount.of,
	"SUM":   runningSum.of,
	"MIN":   runningExtreme(-1).of,
	"MAX":   runningExtreme(1).of,
	"MEAN": func(args []value.Value) (value.Value, bool) {
		sum, ok := runningSum.of(args)
		if !ok || sum.IsVoid() {
			return sum, ok
		}
		count, _ := runningCount.of(args)
		mean, err := value.Divide(sum, count)
		return mean, err == nil
	},
}

// A running is an aggregate that can be carried from each prefix of a list to the next.
type running struct {
	empty value.Value
	// next takes in an element that is not VOID. It reports false for one that the function itself must judge.
	next func(total, item value.Value) (value.Value, bool)
}

// of looks up the aggregate of a prefix, in a table that is kept with the whole list.
func (r *running) of(args []value.Value) (value.Value, bool) {
	whole := args[0].Whole()
	if len(args) > 1 || value.Unchanged(whole, args[0]) {
		return value.Void, false
	}
	totals := value.Keep(whole.Shared(), r, func() []value.Value {
		totals := append(make([]value.Value, 0, len(whole.Items())+1), r.empty)
		for i, item := range whole.Items() {
			total, ok := totals[i], true
			if !item.IsVoid() {
				total, ok = r.next(total, item)
			}
			if !ok {
				break
			}
			totals = append(totals, total)
		}
		return totals
	})
	if n := len(args[0].Items()); n < len(totals) {
		return totals[n], true
	}
	return value.Void, false
}

var runningCount = &running{empty: value.Int(0), next: func(count, item value.Value) (value.Value, bool) {
	n, _ := count.Int64()
	return value.Int(n + 1), !item.IsSequence()
}}

var runningSum = &running{next: func(sum, item value.Value) (value.Value, bool) {
	const heaviest = 64 // The table has a sum for each element.
	if item.Kind() != value.KindNumber || sum.IsVoid() {
		return item, item.Kind() == value.KindNumber
	}
	sum, err := value.Add(sum, item)
	return sum, err == nil && sum.Weight() <= heaviest
}}

func runningExtreme(wanted int) *running {
	return &running{next: func(best, item value.Value) (value.Value, bool) {
		ordered := slices.Contains([]value.Kind{value.KindNumber, value.KindDate}, item.Kind())
		if !ordered || best.Kind() != item.Kind() {
			return item, ordered && best.IsVoid()
		}
		if order, _ := value.Compare(item, best); order == wanted {
			return item, true
		}
		return best, true
	}}
}
