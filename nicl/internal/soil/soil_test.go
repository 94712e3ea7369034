package soil

import (
	"slices"
	"testing"
)

func TestTextureName(t *testing.T) {
	for codes, want := range map[string]string{
		"sl":            "sandy loam",
		"GRV-ASHY-SIL":  "very gravelly ashy silt loam",
		"L CBX-SICL":    "loam, extremely cobbly silty clay loam",
		"SR- S GR-LS C": "stratified sand to gravelly loamy sand to clay",
		"GR-":           "",
		"SR":            "",
		"GR-LOAM":       "",
	} {
		if got, err := TextureName(codes); got != want || (err != nil) != (want == "") {
			t.Errorf("TextureName(%q) = %q, %v; want %q", codes, got, err, want)
		}
	}
}

func TestDescribe(t *testing.T) {
	for name, test := range map[string]struct {
		features []Feature
		want     []string // nil for an error
	}{
		"chain":            {[]Feature{{"c", "3", ""}, {"a", "1", "2"}, {"b", "2", "3"}}, []string{"a on b on c"}},
		"shared ID":        {[]Feature{{"a", "", "1"}, {"b", "1", ""}, {"c", "1", ""}}, []string{"a on b", "a on c"}},
		"link to nothing":  {[]Feature{{"a", "1", "9"}}, []string{"a"}},
		"circle":           {[]Feature{{"a", "1", "2"}, {"b", "2", "1"}}, nil},
		"path to a circle": {[]Feature{{"a", "", "1"}, {"b", "1", "1"}}, nil},
	} {
		got, err := Describe(test.features, "on", func(int) error { return nil })
		if !slices.Equal(got, test.want) || (err != nil) != (test.want == nil) {
			t.Errorf("%s: got %q, %v; want %q", name, got, err, test.want)
		}
	}
}
