package library

import (
	"errors"
	"fmt"
	"math/big"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/shopspring/decimal"

	"github.com/niclstream/niclstream/nicl/internal/eval"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

func init() {
	define("Bits and bytes",
		bitwise("BIT_AND", func(a, b int64) int64 { return a & b }, "The bits that both whole numbers have.", "8"),
		bitwise("BIT_OR", func(a, b int64) int64 { return a | b }, "The bits that either whole number has.", "14"),
		bitwise("BIT_XOR", func(a, b int64) int64 { return a ^ b }, "The bits that just one of the whole numbers has.", "6"),
		eval.Func{
			Name: "BIT_NOT", Params: params(anInteger("number")), Returns: eval.Integer,
			Summary:  "The number with each of its 64 bits flipped, in two's complement.",
			Examples: examples("BIT_NOT(0)", "-1"),
			Run:      func(c eval.Call) (value.Value, error) { return value.Int(^c.Int64(0)), nil },
		},
		eval.Func{
			Name: "BIT_SHIFT", Params: params(anInteger("number"), anInteger("places")), Returns: eval.Integer,
			Summary:  "The bits moved left, or right for negative places. A result that does not fit in 64 bits fails.",
			Examples: examples("BIT_SHIFT(5, 1)", "10", "BIT_SHIFT(5, -1)", "2"),
			Run:      shiftBits,
		},
		eval.Func{
			Name: "BIT_IS_SET", Params: params(anInteger("number"), anInteger("position")), Returns: eval.Bool,
			Summary:  "Whether a bit is 1. The lowest bit has position 1.",
			Examples: examples("BIT_IS_SET(4, 3)", "true"),
			Run: func(c eval.Call) (value.Value, error) {
				bit, err := bitAt(c)
				return value.Bool(c.Int64(0)&bit != 0), err
			},
		},
		eval.Func{
			Name: "BIT_SET", Params: params(anInteger("number"), anInteger("position"), eval.Param{Name: "on", Type: eval.Bool}), Returns: eval.Integer,
			Summary:  "The number with one bit turned on or off. The lowest bit has position 1.",
			Examples: examples("BIT_SET(4, 1, TRUE)", "5"),
			Run: func(c eval.Call) (value.Value, error) {
				bit, err := bitAt(c)
				if c.Args[2].IsTrue() {
					return value.Int(c.Int64(0) | bit), err
				}
				return value.Int(c.Int64(0) &^ bit), err
			},
		},
		eval.Func{
			Name: "TO_RADIX", Params: params(aNumber("number"), aText("radix")), Returns: eval.Text,
			Summary:  "A whole number written in another base. The radix is from 2 to 36, or a text of the digits to use.",
			Examples: examples("TO_RADIX(255, 16)", `"FF"`, "TO_RADIX(27, 'ACGT')", `"CGT"`),
			Prepare:  parsing(1, radixDigits, toRadix),
		},
		eval.Func{
			Name: "FROM_RADIX", Params: params(aText("text"), aText("radix")), Returns: eval.Number,
			Summary:  "The whole number that the text spells in another base, with the radix as in `TO_RADIX`. Letters may be in either case.",
			Examples: examples("FROM_RADIX('ff', 16)", "255"),
			Prepare:  parsing(1, radixDigits, fromRadix),
		},
	)
}

func bitwise(name string, combine func(a, b int64) int64, summary, of12And10 string) eval.Func {
	return eval.Func{
		Name: name, Params: params(anInteger("a"), anInteger("b")), Returns: eval.Integer,
		Summary: summary, Examples: examples(name+"(12, 10)", of12And10),
		Run: func(c eval.Call) (value.Value, error) { return value.Int(combine(c.Int64(0), c.Int64(1))), nil },
	}
}

func shiftBits(c eval.Call) (value.Value, error) {
	n, places := c.Int64(0), c.Int(1)
	if places < 0 {
		return value.Int(n >> -places), nil
	}
	if n<<places>>places != n {
		return value.Void, errors.New("the result does not fit in 64 bits")
	}
	return value.Int(n << places), nil
}

func bitAt(c eval.Call) (int64, error) {
	position := c.Int(1)
	if position < 1 || position > 64 {
		return 0, &value.Mismatch{Value: c.Args[1], Wanted: "the position of a bit, from 1 to 64"}
	}
	return 1 << (position - 1), nil
}

// bigDigits are the digits that math/big writes, in order.
const bigDigits = "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"

func radixDigits(radix string) ([]rune, error) {
	if n, err := strconv.Atoi(radix); err == nil && radix[0] != '0' {
		if n >= 2 && n <= 36 {
			return []rune(strings.ToUpper(bigDigits[:n])), nil
		}
	} else if n := utf8.RuneCountInString(radix); n >= 2 && n <= big.MaxBase && !strings.ContainsAny(radix, "-.") {
		if digits := []rune(radix); len(slices.Compact(slices.Sorted(slices.Values(digits)))) == n {
			return digits, nil
		}
	}
	return nil, &value.Mismatch{Value: value.Text(radix), Wanted: "a radix from 2 to 36, or a text of 2 to 62 different digits"}
}

func toRadix(c eval.Call, digits []rune) (value.Value, error) {
	if err := c.Spend(4 * c.Args[0].Weight()); err != nil {
		return value.Void, err
	}
	if !c.Decimal(0).IsInteger() {
		return value.Void, &value.Mismatch{Value: c.Args[0], Wanted: "a whole number"}
	}
	return value.Text(strings.Map(func(r rune) rune {
		if r == '-' {
			return r
		}
		return digits[strings.IndexRune(bigDigits, r)]
	}, c.Decimal(0).BigInt().Text(len(digits)))), nil
}

func fromRadix(c eval.Call, digits []rune) (value.Value, error) {
	text, negative := strings.CutPrefix(strings.TrimSpace(c.Text(0)), "-")
	if text == "" && !negative {
		return value.Void, nil
	}
	if err := c.Spend(len(text) + len(text)*len(text)/1000); err != nil {
		return value.Void, err
	}
	n, ok := new(big.Int).SetString(strings.Map(func(r rune) rune {
		for _, form := range []rune{r, unicode.ToUpper(r), unicode.ToLower(r)} {
			if i := slices.Index(digits, form); i >= 0 {
				return rune(bigDigits[i])
			}
		}
		return '?'
	}, text), len(digits))
	if !ok {
		return value.Void, &value.Mismatch{Value: c.Args[0], Wanted: fmt.Sprintf("a whole number in base %d", len(digits))}
	}
	if negative {
		n.Neg(n)
	}
	return value.Number(decimal.NewFromBigInt(n, 0))
}
