package value

import (
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/shopspring/decimal"
)

const trials = 3000

func seeded() *rand.Rand { return rand.New(rand.NewPCG(2024, 7)) }

// randomNumber favours the edges of the machine-word fast paths, and exact halves.
func randomNumber(t *testing.T, r *rand.Rand) (Value, *big.Rat) {
	edges := []string{"0", "1", "2", "5", "8", "9223372036854775807", "9223372036854775808", "999999999999999999", "3037000500", "1000000000005", "2000000000030"}
	digits := edges[r.IntN(len(edges))]
	if r.IntN(3) > 0 {
		digits = ""
		for range 1 + r.IntN([]int{4, 19, 40}[r.IntN(3)]) {
			digits += string(rune('0' + r.IntN(10)))
		}
	}
	point := r.IntN(len(digits) + 1)
	text := []string{"", "-"}[r.IntN(2)] + digits
	if r.IntN(2) == 0 {
		text = fmt.Sprintf("%s.%se%d", text[:len(text)-point], text[len(text)-point:], r.IntN(41)-20)
	}
	v, err := ParseNumber(text)
	exact, ok := new(big.Rat).SetString(text)
	if err != nil || !ok {
		t.Fatalf("%s: %v", text, err)
	}
	if r.IntN(2) == 0 { // a coefficient of 19 digits comes only from arithmetic
		v, _ = Number(v.Decimal())
	}
	return v, exact
}

func expect(t *testing.T, what string, got Value, err error, want *big.Rat) {
	t.Helper()
	text := got.String()
	read, ok := new(big.Rat).SetString(text)
	if err != nil || !ok || read.Cmp(want) != 0 || strings.Contains(text, ".") && strings.HasSuffix(text, "0") || strings.ContainsAny(text, "eE") {
		t.Fatalf("%s = %s, %v; want %s", what, text, err, want.FloatString(60))
	}
}

// round12 rounds half-even to 12 significant digits, in fractions only.
func round12(x *big.Rat) *big.Rat {
	if x.Sign() == 0 {
		return x
	}
	ten, unit, size := big.NewRat(10, 1), big.NewRat(1, 1), new(big.Rat).Abs(x)
	for size.Cmp(big.NewRat(1e12, 1)) >= 0 {
		size.Quo(size, ten)
		unit.Mul(unit, ten)
	}
	for size.Cmp(big.NewRat(1e11, 1)) < 0 {
		size.Mul(size, ten)
		unit.Quo(unit, ten)
	}
	whole := new(big.Int).Quo(size.Num(), size.Denom()).Int64()
	if half := size.Sub(size, big.NewRat(whole, 1)).Cmp(big.NewRat(1, 2)); half > 0 || half == 0 && whole%2 == 1 {
		whole++
	}
	return unit.Mul(unit, big.NewRat(whole*int64(x.Sign()), 1))
}

func TestArithmeticAgreesWithFractions(t *testing.T) {
	r := seeded()
	for range trials {
		a, x := randomNumber(t, r)
		b, y := randomNumber(t, r)
		operands := fmt.Sprintf("(%s, %s)", a, b)
		got, err := Add(a, b)
		expect(t, "Add"+operands, got, err, new(big.Rat).Add(x, y))
		got, err = Subtract(a, b)
		expect(t, "Subtract"+operands, got, err, new(big.Rat).Sub(x, y))
		got, err = Multiply(a, b)
		expect(t, "Multiply"+operands, got, err, new(big.Rat).Mul(x, y))
		if got, err = Divide(a, b); y.Sign() != 0 {
			expect(t, "Divide"+operands, got, err, round12(new(big.Rat).Quo(x, y)))
		} else if !got.IsVoid() || err != nil {
			t.Fatalf("Divide%s = %s, %v", operands, got, err)
		}
		order, _ := Compare(a, b)
		if quick, ok := QuickCompare(a, b); order != x.Cmp(y) || ok && quick != order {
			t.Fatalf("Compare%s = %d, and quickly %d", operands, order, quick)
		}
		if n, ok := a.Int64(); ok != (x.IsInt() && x.Num().IsInt64()) || ok && n != x.Num().Int64() {
			t.Fatalf("Int64(%s) = %d, %t", a, n, ok)
		}
	}
}

func TestWholePowersAgreeWithFractions(t *testing.T) {
	r := seeded()
	for range trials / 10 {
		a, x := randomNumber(t, r)
		if x.Sign() == 0 {
			continue
		}
		n, want := r.IntN(13)-6, big.NewRat(1, 1)
		for range max(n, -n) {
			want.Mul(want, x)
		}
		if n < 0 {
			want.Inv(want)
		}
		got, err := Power(a, Int(n))
		expect(t, fmt.Sprintf("%s ^ %d", a, n), got, err, round12(want))
	}
}

func TestRootsAgreeWithBigFloats(t *testing.T) {
	r := seeded()
	half, _ := ParseNumber("0.5")
	for range trials / 10 {
		a, x := randomNumber(t, r)
		if x.Sign() <= 0 {
			continue
		}
		root := new(big.Float).SetPrec(600).SetRat(x)
		want, _ := new(big.Rat).SetString(root.Sqrt(root).Text('e', 100))
		got, err := RootOfQuotient(a.Decimal(), decimal.NewFromInt(1))
		expect(t, "root of "+a.String(), got, err, round12(want))
		got, err = Power(a, half)
		expect(t, a.String()+" ^ 0.5", got, err, round12(want))
	}
}

func TestLogarithmsAgreeWithFloats(t *testing.T) {
	r := seeded()
	for range trials / 10 {
		x := decimal.New(1+r.Int64N(1e6), -4)
		ln, _ := Ln(x)
		exp, _ := Exp(x)
		for got, want := range map[*Value]float64{&ln: math.Log(x.InexactFloat64()), &exp: math.Exp(x.InexactFloat64())} {
			if math.Abs(got.Decimal().InexactFloat64()-want) > 6e-12*math.Abs(want) {
				t.Fatalf("at %s got %s, want %v", x, got, want)
			}
		}
	}
}

func TestZoneMemoChangesNothing(t *testing.T) {
	var memo ZoneMemo
	for _, name := range []string{"America/Denver", "Australia/Lord_Howe", "Pacific/Apia", "Pacific/Honolulu", "UTC"} {
		zone, _ := Zone(name)
		for _, year := range []int{2011, 2040} {
			start := time.Date(year, 1, 1, 0, 0, 0, 0, time.UTC).Unix()
			for wall := start; wall < start+400*secondsPerDay; wall += 2500 {
				if got, want := memo.instantOf(wall, zone), instantOf(wall, zone); got != want {
					t.Fatalf("%s at %d: got %d, want %d", name, wall, got, want)
				}
			}
		}
	}
}

func TestDatesAgreeWithTime(t *testing.T) {
	r := seeded()
	for range trials {
		want := time.Unix(firstSecond+secondsPerDay+r.Int64N(lastSecond-firstSecond-2*secondsPerDay), []int64{0, 12e7, r.Int64N(1e9)}[r.IntN(3)])
		text := want.In(time.FixedZone("", 900*(r.IntN(97)-48))).Format(time.RFC3339Nano)
		date, err := ParseDate(text)
		if err != nil || !date.Time().Equal(want) {
			t.Fatalf("ParseDate(%s) = %s, %v", text, date, err)
		}
		var written time.Time
		if err := written.UnmarshalJSON(date.AppendJSON(nil)); err != nil || !written.Equal(want) {
			t.Fatalf("%s is written as %s", text, date.AppendJSON(nil))
		}
		if again, err := ParseDate(date.String()); err != nil || !Equal(again, date) {
			t.Fatalf("%s does not read back: %v", date, err)
		}
	}
}
