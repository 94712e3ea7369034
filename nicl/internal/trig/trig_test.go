package trig

import (
	"math"
	"testing"

	"github.com/shopspring/decimal"
)

// The expected values were computed with mpmath at 400 digits.
func TestFunctionsHave24GoodDigits(t *testing.T) {
	for _, test := range []struct {
		name     string
		function func(decimal.Decimal) decimal.Decimal
		x, want  string
	}{
		{"Sin", Sin, "0", "0"},
		{"Sin", Sin, "1", "8.414709848078965066525023e-1"},
		{"Sin", Sin, "3.14159265359", "-2.067615373566167204971158e-13"},
		{"Sin", Sin, "-100", "5.063656411097587936565576e-1"},
		{"Sin", Sin, "1e22", "-8.522008497671888017727059e-1"},
		{"Sin", Sin, "1e-500", "1.0e-500"},
		{"Cos", Cos, "0", "1.0"},
		{"Cos", Cos, "1.570796326795", "-1.033807686783083602485579e-13"},
		{"Cos", Cos, "-7", "7.539022543433046381411975e-1"},
		{"Cos", Cos, "1e100", "-9.280819050746553434561946e-1"},
		{"Tan", Tan, "0", "0"},
		{"Tan", Tan, "1.570796326795", "-9.67297895715707494891099e+12"},
		{"Tan", Tan, "-0.5", "-5.463024898437905132551795e-1"},
		{"Asin", Asin, "0", "0"},
		{"Asin", Asin, "1", "1.570796326794896619231322"},
		{"Asin", Asin, "-1", "-1.570796326794896619231322"},
		{"Asin", Asin, "0.5", "5.235987755982988730771072e-1"},
		{"Asin", Asin, "1e-30", "1.0e-30"},
		{"Acos", Acos, "0", "1.570796326794896619231322"},
		{"Acos", Acos, "1", "0"},
		{"Acos", Acos, "-1", "3.141592653589793238462643"},
		{"Acos", Acos, "-0.5", "2.094395102393195492308429"},
		{"Acos", Acos, "0.99999999999999999999999999999999999999999", "4.472135954999579392818347e-21"},
		{"Atan", Atan, "0", "0"},
		{"Atan", Atan, "1", "7.853981633974483096156608e-1"},
		{"Atan", Atan, "-1e50", "-1.570796326794896619231322"},
		{"Atan", Atan, "0.1", "9.966865249116202737844612e-2"},
	} {
		got, want := test.function(decimal.RequireFromString(test.x)), decimal.RequireFromString(test.want)
		if got.Sub(want).Abs().GreaterThan(want.Abs().Shift(-24)) {
			t.Errorf("%s(%s) = %.60s, want %s", test.name, test.x, got, test.want)
		}
	}
}

func TestDirectionInEveryQuadrant(t *testing.T) {
	for x := int64(-2); x <= 2; x++ {
		for y := int64(-2); y <= 2; y++ {
			if x == 0 && y == 0 {
				continue
			}
			got := Direction(decimal.NewFromInt(x), decimal.NewFromInt(y)).InexactFloat64()
			if want := math.Atan2(float64(y), float64(x)); math.Abs(got-want) > 1e-14 {
				t.Errorf("Direction(%d, %d) = %v, want %v", x, y, got, want)
			}
		}
	}
}

func BenchmarkSin(b *testing.B) {
	x := decimal.RequireFromString("12.345")
	for b.Loop() {
		Sin(x)
	}
}
