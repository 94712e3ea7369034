package tabular

import (
	"strings"
	"testing"
)

func TestJSON(t *testing.T) {
	const first, second = `{"trap":"T\u00e9\"}", "mass": 1.50}`, `{"mass":null,"tags":[ "a", 1 ],"trap":true}`
	const want = `trap|mass|tags 1:Té"}|1.50| 3:true||["a",1]`
	wantRows(t, "\ufeff"+first+"\r\n\r\n"+second, Options{}, want)
	wantRows(t, "["+first+",\n\n"+second+"\n]\n", Options{}, want)
	wantRows(t, "{\n \"trap\": \"T1\"\n}\n{}\n", Options{}, "trap 1:T1 4:")
}

func TestJSONRowKeepsItsObject(t *testing.T) {
	const object = `{"mass": 1.50, "trap":"1.5"}`
	r, err := FromBytes("f", []byte(object+"\n"), Options{})
	if err != nil {
		t.Fatal(err)
	}
	row, err := r.Next()
	if err != nil || string(row.JSON) != object || row.Kinds[0] != NumberCell || row.Kinds[1] != TextCell {
		t.Errorf("got %+v, %v", row, err)
	}
}

func TestJSONFaults(t *testing.T) {
	for line, message := range map[string]string{
		`{"mass":1,}`:                         "not valid JSON",
		`{"mass":NaN}`:                        "not valid JSON",
		`{"mass":1`:                           "never closed",
		`{"mass":"1}`:                         "never closed",
		`7`:                                   "not a JSON object",
		`{"mass":1,"mass":2}`:                 `"mass" twice`,
		`{"a":` + strings.Repeat("[", 100):    "limit of 100",
		`{"a":"` + strings.Repeat("x", 9<<20): "8 MiB",
	} {
		wantFault(t, `{"mass":0}`+"\n"+line+"\n"+`{"mass":2}`, Options{}, 2, message)
	}
	wantFault(t, "// exported\n"+`{"mass":0}`, Options{}, 1, "not a JSON object")
	wantFault(t, `[{"mass":0},`, Options{}, 1, "cut off")
}
