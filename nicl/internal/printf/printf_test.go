package printf

import (
	"testing"

	"github.com/niclstream/niclstream/nicl/internal/value"
)

func write(source, text string) (string, error) {
	format, err := Compile(source)
	if err != nil {
		return "", err
	}
	return format.Write([]value.Value{value.Text(text)})
}

func TestWrite(t *testing.T) {
	for _, test := range [][3]string{
		{"%5s|", "añ", "   añ|"}, {"%-5s|", "a", "a    |"}, {"%.2s", "año", "añ"}, {"%d%%", "50", "50%"},
		{"%+05d", "42", "+0042"}, {"% d", "42", " 42"}, {"%6.3d", "-7", "  -007"}, {"%X", "255", "FF"}, {"%o", "8", "10"},
		{"%f", "1.5", "1.500000"}, {"%.f", "2.5", "3"}, {"%.2f", "2.675", "2.68"}, {"%08.2f", "-1.5", "-0001.50"}, {"%.1f", "-0.01", "0.0"},
		{"%.2e", "99960", "1.00e+05"}, {"%E", "0", "0.000000E+00"},
		{"%g", "100000", "100000"}, {"%g", "1234567", "1.23457e+06"}, {"%g", "0.0001", "0.0001"}, {"%G", "0.00001", "1E-05"},
		{"[%3d]", "", "[   ]"},
	} {
		if got, err := write(test[0], test[1]); got != test[2] || err != nil {
			t.Errorf("%q of %q is %q, %v; want %q", test[0], test[1], got, err, test[2])
		}
	}
}

func TestRefusals(t *testing.T) {
	for _, test := range [][2]string{{"%d", "1.5"}, {"%f", "one"}, {"%q", "a"}, {"50%", "a"}, {"%9999d", "1"}} {
		if got, err := write(test[0], test[1]); err == nil {
			t.Errorf("%q of %q is %q, want an error", test[0], test[1], got)
		}
	}
}
