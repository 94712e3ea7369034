package nasis

import (
	"math/bits"
	"slices"
	"strings"

	"github.com/niclstream/niclstream/nicl/internal/dialect"
	"github.com/niclstream/niclstream/nicl/internal/eval"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

// spansRows reports whether e has one value in each row, so that as an array it is those of all the rows.
func (e expr) spansRows() bool { return e.varies && !e.several && len(e.fields) > 0 }

func (p *parser) readAcross(at *dialect.Token, e expr) {
	if p.Flat {
		if at.Text != "ANY" && at.Text != "ALL" {
			p.Warnf(at, "%s sees only this row, as no Fulcrum repeatable feeds the table; for the rows of a file, give it a field that GROUP creates", at.Text)
		}
		return
	}
	p.Uses |= eval.UsesSiblings
	for _, slot := range e.fields {
		p.across[slot] = at
	}
}

// gathered returns e as an array.
func (p *parser) gathered(at *dialect.Token, e expr) expr {
	if !e.spansRows() {
		return e
	}
	if p.readAcross(at, e); p.Flat {
		return e
	}
	return p.memoised(at, expr{fields: e.fields, several: true, eval: func(s *state, _ int) (all array) {
		rows := len(s.siblings(at, e.fields[0]))
		if rows == 0 {
			return e.eval(s, s.row)
		}
		for row := 0; row < rows && !s.Stopped(); row++ {
			all = append(all, e.eval(s, row)...)
		}
		return all
	}})
}

// ofArrays compiles a function of whole arrays. The first args, as many as parallel, must be equally long.
func (p *parser) ofArrays(at *dialect.Token, parallel int, args []expr, apply func(s *state, arrays []array) array) expr {
	for i := range parallel {
		args[i] = p.gathered(at, args[i])
	}
	e := madeFrom(args...)
	e.several, e.eval = false, func(s *state, row int) array {
		arrays, weight := evaluateAll(s, row, args), 0
		for i, a := range arrays {
			if i < parallel && len(a) != len(arrays[0]) {
				s.Failf(at, unequalArrays, len(arrays[0]), len(a))
			}
			for _, v := range a {
				weight += 1 + v.Weight()/eval.BytesPerStep
			}
		}
		if !s.Pay(at, weight) {
			return nil
		}
		return apply(s, arrays)
	}
	return p.memoised(at, e)
}

// A reducer makes one value of some, which may include nulls.
type reducer func(s *state, at *dialect.Token, a array) value.Value

func reducing(reduce reducer) compiler {
	return func(p *parser, at *dialect.Token, args []expr) expr {
		return p.ofArrays(at, 1, args, func(s *state, arrays []array) array {
			result := reduce(s, at, arrays[0])
			if len(arrays[0]) == 0 && result.IsVoid() {
				return nil
			}
			return one(result)
		})
	}
}

func (p *parser) quantified(at *dialect.Token, operand expr) expr {
	e := reducing(func(_ *state, _ *dialect.Token, a array) value.Value {
		if at.Text == "ANY" {
			return flag(slices.ContainsFunc(a, truth))
		}
		return flag(len(a) > 0 && !slices.ContainsFunc(a, func(v value.Value) bool { return !truth(v) }))
	})(p, at, []expr{operand})
	e.logical = true
	return e
}

func (a array) filled() array { return slices.DeleteFunc(slices.Clone(a), value.Value.IsVoid) }

func (a array) numbers() array {
	numbers := make(array, len(a))
	for i, v := range a {
		numbers[i] = number(v)
	}
	return numbers
}

func (s *state) sorted(at *dialect.Token, a array) array {
	if a = a.filled(); s.Pay(at, len(a)*bits.Len(uint(len(a)))) {
		slices.SortStableFunc(a, compare)
	}
	return a
}

func count(_ *state, _ *dialect.Token, a array) value.Value { return value.Int(len(a.filled())) }

func least(_ *state, _ *dialect.Token, a array) value.Value {
	if a = a.filled(); len(a) > 0 {
		return slices.MinFunc(a, compare)
	}
	return value.Void
}

func greatest(_ *state, _ *dialect.Token, a array) value.Value {
	if len(a) > 0 {
		return slices.MaxFunc(a, compare)
	}
	return value.Void
}

var (
	librarySum       = dialect.Library("SUM")
	libraryDeviation = dialect.Library("STDDEV")
	libraryWeighted  = dialect.Library("WTAVG")
)

func sum(s *state, at *dialect.Token, a array) value.Value {
	return s.Try(at, librarySum, value.List(a.numbers()))
}

func sumWithZeroes(s *state, at *dialect.Token, a array) value.Value {
	if len(a) == 0 {
		return value.Void
	}
	return sum(s, at, append(slices.Clip(a), value.Int(0)))
}

func average(s *state, at *dialect.Token, a array) value.Value {
	return s.compute(at, "/", sum(s, at, a), count(s, at, a.numbers()))
}

func deviation(s *state, at *dialect.Token, a array) value.Value {
	return s.Try(at, libraryDeviation, value.List(a.numbers()))
}

func median(s *state, at *dialect.Token, a array) value.Value {
	a = s.sorted(at, a)
	middle := a.at(len(a) / 2)
	if len(a)%2 == 0 && middle.Kind() == value.KindNumber {
		return average(s, at, a[len(a)/2-1:len(a)/2+1])
	}
	return middle
}

func mode(s *state, at *dialect.Token, a array) (best value.Value) {
	a = s.sorted(at, a)
	most, start := 0, 0
	for i, v := range a {
		if compare(v, a[start]) != 0 {
			start = i
		}
		if times := i - start + 1; times > most {
			best, most = v, times
		}
	}
	return best
}

func joining(delimiter string) reducer {
	return func(s *state, at *dialect.Token, a array) value.Value {
		var parts []string
		for _, v := range a.filled() {
			parts = append(parts, text(v).String())
			if !s.Allocate(at, 0, len(parts[len(parts)-1])+len(delimiter)) {
				return value.Void
			}
		}
		if parts == nil {
			return value.Void
		}
		return value.Text(strings.Join(parts, delimiter))
	}
}

func arrayCat(p *parser, at *dialect.Token, args []expr) expr {
	return p.ofArrays(at, 1, args, func(s *state, arrays []array) array {
		if len(arrays[0]) == 0 {
			return nil
		}
		return one(joining(text(arrays[1].at(0)).String())(s, at, arrays[0]))
	})
}

func weightedAverage(p *parser, at *dialect.Token, args []expr) expr {
	return p.ofArrays(at, 2, args, func(s *state, arrays []array) array {
		if len(arrays[0]) == 0 {
			return nil
		}
		return one(s.Try(at, libraryWeighted, value.List(arrays[0].numbers()), value.List(arrays[1].numbers())))
	})
}

// moving compiles ARRAYSHIFT and ARRAYROT. Over a repeatable, each row gets the value that is moved to its place.
func moving(rotate bool) compiler {
	return func(p *parser, at *dialect.Token, args []expr) expr {
		spansRows, several := args[0].spansRows(), args[0].several
		e := p.ofArrays(at, 1, args, func(_ *state, arrays []array) array {
			a, moved := arrays[0], make(array, len(arrays[0]))
			places, whole := number(arrays[1].at(0)).Int64()
			for i := 0; i < len(a) && whole; i++ {
				length := int64(len(a))
				if from := int64(i) - places%length; rotate {
					moved[i] = a[(from+length)%length]
				} else if places/length == 0 && 0 <= from && from < length {
					moved[i] = a[from]
				}
			}
			return moved
		})
		if all := e.eval; spansRows {
			e.varies, e.eval = true, func(s *state, row int) array { return one(all(s, row).at(row)) }
		}
		e.several = several
		return e
	}
}

// severally marks a function whose result may have any number of values.
func severally(e expr) expr {
	e.several = true
	return e
}

func lookup(p *parser, at *dialect.Token, args []expr) expr {
	return severally(p.ofArrays(at, 2, []expr{args[1], args[2], args[0]}, func(s *state, arrays []array) (found array) {
		keys, values, key := arrays[0], arrays[1], arrays[2]
		if len(key) > 1 {
			s.Failf(at, "the key has %d values; it must have one", len(key))
		}
		for i := range keys {
			if compare(keys[i], key.at(0)) == 0 {
				found = append(found, values[i])
			}
		}
		if found == nil {
			return one(value.Void)
		}
		return found
	}))
}

func describing(describe dialect.Function) compiler {
	return func(p *parser, at *dialect.Token, args []expr) expr {
		return severally(p.ofArrays(at, len(args), args, func(s *state, arrays []array) array {
			return s.Call(at, describe, value.List(arrays[0]), value.List(arrays[1]), value.List(arrays[2])).Items()
		}))
	}
}

var aggregations = map[string]reducer{
	"SUM": sum, "AVERAGE": average, "MIN": least, "MAX": greatest, "LIST": joining(", "),
	"FIRST": func(_ *state, _ *dialect.Token, a array) value.Value { return a[0] },
	"LAST":  func(_ *state, _ *dialect.Token, a array) value.Value { return a[len(a)-1] },
}

// regroup parses what follows REGROUP. The groups come in the order of their first rows.
func (p *parser) regroup(at *dialect.Token) expr {
	data := p.expression()
	p.expect("BY")
	by := p.expression()
	p.expect("AGGREGATE")
	reduce := aggregations[p.word()]
	if reduce == nil {
		p.Expected("SUM, AVERAGE, FIRST, LAST, MIN, MAX or LIST")
	}
	if isList := strings.EqualFold(p.Next().Text, "LIST"); isList && p.Peek().Kind == dialect.Quoted {
		reduce = joining(p.primary().known.String())
	}
	return severally(p.ofArrays(at, 2, []expr{data, by}, func(s *state, arrays []array) array {
		var groups []array
		index := map[string]int{}
		for i, key := range arrays[1] {
			name := string(key.AppendKey(nil))
			if _, seen := index[name]; !seen {
				index[name], groups = len(groups), append(groups, nil)
			}
			groups[index[name]] = append(groups[index[name]], arrays[0][i])
		}
		results := make(array, len(groups))
		for i, group := range groups {
			s.Owe(8)
			results[i] = reduce(s, at, group)
		}
		return results
	}))
}

// running compiles a function of the iterations so far, which are the rows up to this one.
func running(reduce reducer) compiler {
	return func(p *parser, at *dialect.Token, args []expr) expr {
		p.readAcross(at, args[0])
		each := p.memoised(at, args[0])
		return p.memoised(at, expr{fields: each.fields, varies: true, eval: func(s *state, row int) array {
			var all array
			for earlier := 0; earlier <= row; earlier++ {
				values := each.eval(s, earlier)
				if !s.Pay(at, 1+len(values)) {
					return nil
				}
				all = append(all, values...)
			}
			return one(reduce(s, at, all))
		}})
	}
}

func unlessNull(reduce reducer) reducer {
	return func(s *state, at *dialect.Token, a array) value.Value {
		if slices.ContainsFunc(a, value.Value.IsVoid) {
			return value.Void
		}
		return reduce(s, at, a)
	}
}

func isNew(p *parser, at *dialect.Token, args []expr) expr {
	p.readAcross(at, args[0])
	each := p.memoised(at, args[0])
	return expr{fields: each.fields, varies: true, logical: true, eval: func(s *state, row int) array {
		same := func(a, b value.Value) bool { return s.Pay(at, 1+a.Weight()/eval.BytesPerStep) && compare(a, b) == 0 }
		return one(flag(row == 0 || !slices.EqualFunc(each.eval(s, row), each.eval(s, row-1), same)))
	}}
}
