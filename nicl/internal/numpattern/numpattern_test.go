package numpattern

import (
	"flag"
	"testing"

	"github.com/shopspring/decimal"
	"pgregory.net/rapid"
)

func compiled(t testing.TB, source string) *Pattern {
	t.Helper()
	p, err := Compile(source)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func TestFormat(t *testing.T) {
	for _, test := range [][3]string{
		{"*.##(round)", "3.145", "3.15"},
		{"*.##(round)", "0.5", "0.5"},
		{"*.##(floor)", "-3.141", "-3.15"},
		{"0(ceiling)", "2.01", "3"},
		{"#,##0.00", "-1234567.895", "-1,234,567.90"},
		{"#,##0.00;(#)", "-5", "(5.00)"},
		{"0.0", "-0.04", "0.0"},
		{"#.00", "0.5", ".50"},
		{"#", "0", "0"},
		{"000", "7", "007"},
		{"0.0%", "0.1234", "12.3%"},
		{"0‰", "0.012", "12‰"},
		{"'#'0' o''clock'", "5", "#5 o'clock"},
		{"0.00E00", "0.0009996", "1.00E-03"},
		{"00.#E0", "12345", "12.3E3"},
		{"##0.##E0", "0.012345", "12.345E-3"},
		{"0.0E0", "0", "0.0E0"},
	} {
		if got := compiled(t, test[0]).Format(decimal.RequireFromString(test[1]), English); got != test[2] {
			t.Errorf("%s by %q is %q, want %q", test[1], test[0], got, test[2])
		}
	}
}

func TestBadPatternsAreRefused(t *testing.T) {
	for _, source := range []string{"", "cm", "0#", "#.#0", "0.0.0", "0,", "0.0,0", "0 'cm", "0 cm.", "*.##(rond)", "0;0;0"} {
		if _, err := Compile(source); err == nil {
			t.Errorf("%q compiles", source)
		}
	}
}

func TestParseRefusesWhatDoesNotFit(t *testing.T) {
	for _, test := range [][2]string{
		{"#,##0.#", "1,5"}, {"#,##0.#", "0,125"}, {"#,##0.#", "1234,567"}, {"#,##0.#", ",123"}, {"#,##0.#", "1.234,5"},
		{"0.#", "1,234"}, {"0", "1.5"}, {"0.#", "12 g"}, {"0.# g", "12"}, {"0.#", "1e3"}, {"0.#", "."}, {"0.#", "--1"}, {"0.#E0", "1E"},
	} {
		if got, ok := compiled(t, test[0]).Parse(test[1], English); ok {
			t.Errorf("%q by %q is read as %s", test[1], test[0], got)
		}
	}
}

func TestParseUndoesFormat(t *testing.T) {
	sources := []string{"#,##0.####", "0,000.0000", "0.##%", "#.0000 g;(#) g", "0.############E0", "##0.##########E00"}
	marks := []Marks{English, {Group: ".", Decimal: ","}, {Group: "\u00a0", Decimal: ","}, {Group: "’", Decimal: "."}}
	if err := flag.Set("rapid.seed", "1"); err != nil {
		t.Fatal(err)
	}
	rapid.Check(t, func(rt *rapid.T) {
		number := decimal.New(rapid.Int64Range(-1e12, 1e12).Draw(rt, "coefficient"), -4)
		p, m := compiled(t, rapid.SampledFrom(sources).Draw(rt, "pattern")), rapid.SampledFrom(marks).Draw(rt, "marks")
		text := p.Format(number, m)
		if got, ok := p.Parse(text, m); !ok || !decimal.RequireFromString(got).Equal(number) {
			rt.Fatalf("%s is written %q and read back as %q", number, text, got)
		}
	})
}
