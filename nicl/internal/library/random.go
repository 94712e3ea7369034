package library

import (
	"cmp"
	"fmt"

	"github.com/shopspring/decimal"

	"github.com/niclstream/niclstream/nicl/internal/eval"
	"github.com/niclstream/niclstream/nicl/internal/trig"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

func init() {
	define("Random",
		eval.Func{
			Name: "RANDOM", Returns: eval.Number, Uses: eval.UsesRandom,
			Summary: "A number from 0 up to but not including 1. Like all random values it follows from the record's identity and the field, " +
				"so an edit or a replay draws the same again. It is no secret.",
			Examples: examples("[RANDOM][>= 0 & < 1]", "true"),
			Run:      func(c eval.Call) (value.Value, error) { return value.Number(randomFraction(c)) },
		},
		eval.Func{
			Name: "RANDOM_INTEGER", Params: params(anInteger("least"), anInteger("most")), Returns: eval.Integer, Uses: eval.UsesRandom,
			Summary:  "A whole number from one to another, both included.",
			Examples: examples("RANDOM_INTEGER(1, 6) IN RANGE(1, 6)", "true"),
			Run: func(c eval.Call) (value.Value, error) {
				n, err := randomBetween(c, c.Int64(0), c.Int64(1))
				return value.Int(n), err
			},
		},
		eval.Func{
			Name: "RANDOM_GAUSSIAN", Returns: eval.Number, Uses: eval.UsesRandom,
			Summary:  "A number from the normal distribution with mean 0 and standard deviation 1.",
			Examples: examples("ABS(RANDOM_GAUSSIAN) < 8", "true"),
			Run:      randomGaussian,
		},
		eval.Func{
			Name: "RANDOM_DATE", Params: params(aDate("earliest"), aDate("latest")), Returns: eval.Date, Uses: eval.UsesRandom,
			Summary:  "A moment from one date to another, both included, a whole number of milliseconds after the first.",
			Examples: examples("[RANDOM_DATE(2020-05-01, 2020-05-31)][DATE_PART('month')]", "5"),
			Run: func(c eval.Call) (value.Value, error) {
				millis, err := randomBetween(c, 0, millisBetween(c.Args[1].Time(), c.Args[0].Time()))
				if err != nil {
					return value.Void, err
				}
				return timeUnit{millis: 1}.add(c.Args[0], millis)
			},
		},
		eval.Func{
			Name: "RANDOM_TEXT", Params: params(anInteger("shortest"), anInteger("longest")), Returns: eval.Text, Uses: eval.UsesRandom,
			Summary:  "A text of the letters a to z, with a length from one number to another.",
			Examples: examples("MATCHES_EXACT(RANDOM_TEXT(4, 6), '[a-z]{4,6}')", "true"),
			Run:      randomText,
		},
	)
}

const fractionUnits = 1_000_000_000_000

func randomFraction(c eval.Call) decimal.Decimal {
	return decimal.New(c.Random().Int64N(fractionUnits), -value.Precision)
}

func randomBetween(c eval.Call, least, most int64) (int64, error) {
	if least > most {
		return 0, fmt.Errorf("the range from %s to %s runs backwards", c.Show(0, value.Void), c.Show(1, value.Void))
	}
	// The count wraps to 0 for the whole range of int64.
	if count := uint64(most-least) + 1; count != 0 {
		return least + int64(c.Random().Uint64N(count)), nil
	}
	return int64(c.Random().Uint64()), nil
}

// randomGaussian is the Box–Muller transform in decimals, since the floats of
// math/rand may differ between platforms.
func randomGaussian(c eval.Call) (value.Value, error) {
	one, turn := decimal.NewFromInt(1), decimal.New(6283185307179586477, -18)
	angle := randomFraction(c).Mul(turn)
	logarithm, err := value.Ln(one.Sub(randomFraction(c)))
	if err = cmp.Or(err, c.Spend(logarithmSteps+trig.Cost(angle))); err != nil {
		return value.Void, err
	}
	radius, err := value.RootOfQuotient(logarithm.Decimal().Mul(decimal.NewFromInt(-2)), one)
	if err != nil {
		return value.Void, err
	}
	return value.Rounded(radius.Decimal().Mul(trig.Cos(angle)))
}

func randomText(c eval.Call) (value.Value, error) {
	length, err := randomBetween(c, int64(c.Int(0)), int64(c.Int(1)))
	if err = cmp.Or(wantCount(c, 0, 0), err, c.Spend(int(length))); err != nil {
		return value.Void, err
	}
	letters := make([]byte, length)
	for i := range letters {
		letters[i] = 'a' + byte(c.Random().IntN(26))
	}
	return value.Text(string(letters)), nil
}
