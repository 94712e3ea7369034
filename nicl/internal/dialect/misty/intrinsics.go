package misty

import (
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"

	"github.com/niclstream/niclstream/nicl/internal/dialect"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

// A call is one evaluation of a function. It has as many arguments as the function has inputs.
type call struct {
	*state
	at   *dialect.Token
	args []datum
}

func (s *state) invoke(at *dialect.Token, f datum, args []datum) datum {
	switch {
	case !f.isFunction():
		return s.disrupt(at, "%s cannot be called", f.describe())
	case len(args) > f.ref.arity:
		return s.disrupt(at, "the function takes %d inputs, and is given %d", f.ref.arity, len(args))
	case !s.Enter(at):
		return null
	}
	defer s.Leave()
	return f.ref.run(call{s, at, append(args, make([]datum, f.ref.arity-len(args))...)})
}

// back calls a function that was given as an input, with as many of the arguments as it takes.
func (c call) back(f datum, args ...datum) datum {
	return c.invoke(c.at, f, args[:min(len(args), f.ref.arity)])
}

// try calls one of Nicl's functions, and gives null where that fails.
func (c call) try(f dialect.Function, args ...value.Value) datum {
	return c.imported(c.at, c.Try(c.at, f, args...))
}

// made pays for a text that the function has made.
func (c call) made(s string) datum {
	if !c.Allocate(c.at, 0, len(s)) {
		return null
	}
	return text(s)
}

// An intrinsic is a constant or a function that every script has.
type intrinsic struct {
	datum
	signature string
}

var intrinsics = sync.OnceValue(func() map[string]intrinsic {
	pi, _ := value.ParseNumber("3.141592653589793")
	all := map[string]intrinsic{"true": {datum: logical(true)}, "false": {datum: logical(false)}, "null": {}, "pi": {datum: scalar(pi)}}
	for _, group := range []map[string]func(call) datum{creators(), sensors(), numberFunctions(), textFunctions(), arrayFunctions()} {
		for signature, run := range group {
			name, _, _ := strings.Cut(signature, "(")
			all[name] = intrinsic{functionOf(strings.Count(signature, ",")+1, priced(run)), signature}
		}
	}
	all["char"] = all["character"]
	return all
})

// priced pays for reading the texts and numbers that an intrinsic is given.
func priced(run func(call) datum) func(call) datum {
	return func(c call) datum {
		for _, arg := range c.args {
			if !c.Pay(c.at, arg.Weight()/8) {
				return null
			}
		}
		return run(c)
	}
}

func signatures() map[string][]string {
	all := map[string][]string{}
	for name, i := range intrinsics() {
		if i.isFunction() {
			all[name] = []string{i.signature}
		}
	}
	return all
}

func sensors() map[string]func(call) datum {
	never := func(datum) bool { return false }
	all := map[string]func(call) datum{}
	for name, holds := range map[string]func(datum) bool{
		"actor?": never, "blob?": never, "pattern?": never,
		"array?": datum.isArray, "function?": datum.isFunction, "logical?": datum.isLogical, "null?": datum.isNull,
		"number?": datum.isNumber, "record?": datum.isRecord, "text?": datum.isText,
		"character?":  isCharacter(func(rune) bool { return true }),
		"digit?":      isCharacter(func(r rune) bool { return '0' <= r && r <= '9' }),
		"letter?":     isCharacter(unicode.IsLetter),
		"lower?":      isCharacter(unicode.IsLower),
		"upper?":      isCharacter(unicode.IsUpper),
		"data?":       func(d datum) bool { return !d.isNull() && !d.isFunction() },
		"true?":       func(d datum) bool { return d.IsTrue() },
		"false?":      func(d datum) bool { return d.isLogical() && !d.IsTrue() },
		"integer?":    func(d datum) bool { return d.isNumber() && d.Decimal().IsInteger() },
		"stone?":      func(d datum) bool { return d.ref == nil || d.ref.stone },
		"whitespace?": func(d datum) bool { return d.isText() && d.String() != "" && d.IsBlank() },
		"fit?": func(d datum) bool {
			n, ok := d.Int64()
			return ok && -1<<55 <= n && n < 1<<55
		},
	} {
		all[name+"(value)"] = func(c call) datum { return logical(holds(c.args[0])) }
	}
	return all
}

func isCharacter(holds func(rune) bool) func(datum) bool {
	return func(d datum) bool {
		if !d.isText() {
			return false
		}
		r, size := utf8.DecodeRuneInString(d.String())
		return size > 0 && size == len(d.String()) && holds(r)
	}
}

func numberFunctions() map[string]func(call) datum {
	truncate := dialect.Library("TRUNCATE", "0")
	return map[string]func(call) datum{
		"abs(number)":                  ofNumbers(dialect.Library("ABS")),
		"neg(number)":                  ofNumbers(dialect.Library("NEG")),
		"sign(number)":                 ofNumbers(dialect.Library("SIGN")),
		"fraction(number)":             ofNumbers(dialect.Library("FRACTION")),
		"whole(number)":                ofNumbers(truncate),
		"modulo(dividend, divisor)":    modulo,
		"remainder(dividend, divisor)": ofNumbers(dialect.Arithmetic["%"]),
		"max(number, number)":          extreme(1),
		"min(number, number)":          extreme(-1),
		"ceiling(number, place)":       rounding(dialect.Library("CEILING"), func(place int) int { return -place }),
		"floor(number, place)":         rounding(dialect.Library("FLOOR"), func(place int) int { return -place }),
		"round(number, place)":         rounding(dialect.Library("ROUND"), func(place int) int { return -place }),
		// The manual's examples of trunc count places to the right with a positive number, and its text with a negative one.
		"trunc(number, place)": rounding(truncate, func(place int) int { return max(place, -place) }),
	}
}

func ofNumbers(f dialect.Function) func(call) datum {
	return func(c call) datum {
		values := make([]value.Value, len(c.args))
		for i, arg := range c.args {
			if values[i] = arg.Value; !arg.isNumber() {
				return null
			}
		}
		return c.try(f, values...)
	}
}

var libraryModulo = ofNumbers(dialect.Library("MOD"))

func modulo(c call) datum {
	if c.args[0].isNumber() && c.args[1].isNumber() && c.args[0].Sign() == 0 {
		return c.args[0]
	}
	return libraryModulo(c)
}

func extreme(wanted int) func(call) datum {
	return func(c call) datum {
		switch order, _ := value.Compare(c.args[0].Value, c.args[1].Value); {
		case !c.args[0].isNumber() || !c.args[1].isNumber():
			return null
		case order == wanted:
			return c.args[0]
		}
		return c.args[1]
	}
}

func rounding(round dialect.Function, decimals func(place int) int) func(call) datum {
	return func(c call) datum {
		place, ok := c.args[1].int()
		if !c.args[0].isNumber() || !ok && !c.args[1].isNull() {
			return null
		}
		return c.try(round, c.args[0].Value, value.Int(decimals(place)))
	}
}
