package worksheet_test

import (
	"strings"
	"testing"

	"github.com/niclstream/niclstream/worksheet"
)

var keyedFields = []string{
	"t ; plot ; string ; role=key|location",
	"t ; day ; dateTime ; role=key ; create=[CONVERT_TO_UTC(namedLocation)]",
	"t ; size ; real ; role=key ; create=[* factor][LOV] ; list=sizes",
	"t ; factor ; real ; create=[DEFAULT_TO(1)]",
	"t ; note ; string",
}

func keyedWorkbook(t *testing.T, fields ...string) *worksheet.Workbook {
	t.Helper()
	return load(t, files{"w.csv": sheet(fields...), "reference/locations.csv": places, "reference/lovs.csv": "name,code\nsizes,0.5\n"})
}

func TestKey(t *testing.T) {
	s := keyedWorkbook(t, keyedFields...).Worksheets()[0]
	for data, want := range map[string]string{
		`{"plot":"HARV_1","day":"2020-01-02 08:00","size":0.5}`:                     "2020-01-02T08:00:00Z,HARV_1,0.5",
		`{"PLOT":" HARV_1","day":"2 Jan 2020 8:00","size":"0.250","factor":2}`:      "2020-01-02T08:00:00Z,HARV_1,0.5",
		`{"plot":"unlisted","day":"2020-01-02","size":"7.0"}`:                       "2020-01-02T12:00:00Z,unlisted,7",
		`{"plot":"a,b/c %","day":"-x","size":1}`:                                    "%2Dx,a%2Cb%2Fc%20%25,1",
		`{"plot":"` + strings.Repeat("x", 300) + `","day":"2020-01-02","size":0.5}`: "2020-01-02T12:00:00Z,xxx…~…",
		`{"plot":"HARV_1","day":"NA","size":0.5}`:                                   "",
		`{"plot":`: "",
	} {
		if got, ok := s.Key(worksheet.Input{Data: []byte(data)}); !like(got, want) || ok != (want != "") || len(got) > 200 {
			t.Errorf("Key(%.80s) = %q, %v; want %q", data, got, ok, want)
		}
	}
}

func TestABlankKeyFails(t *testing.T) {
	expect(t, keyedWorkbook(t, keyedFields...), `t {"plot":"HARV_1","size":0.5} => rejected day/key: day is blank…`)
}

func TestObstacles(t *testing.T) {
	current := keyedWorkbook(t, append(keyedFields, "old ; a ; string")...)
	const dropped = "it drops table P/old"
	for _, c := range []struct{ from, to, want string }{
		{"note ; string", "note ; real ; check=[REQUIRE]", dropped},
		{"note ; string", "note ; string ; role=key", "it changes the key of P/t from (day, plot, size) to (day, note, plot, size);" + dropped},
		{"DEFAULT_TO(1)", "DEFAULT_TO(2)", "it changes the key of P/t by changing how (day, plot, size) is read or created;" + dropped},
	} {
		var fields, got []string
		for _, field := range keyedFields {
			fields = append([]string{strings.Replace(field, c.from, c.to, 1)}, fields...)
		}
		for _, obstacle := range keyedWorkbook(t, fields...).Obstacles(current) {
			got = append(got, obstacle.Message)
		}
		if strings.Join(got, ";") != c.want {
			t.Errorf("%s: got %q; want %q", c.to, got, c.want)
		}
	}
}
