package fulcrum

import (
	"fmt"
	"strings"
	"testing"
)

func TestAKeyLeftOverOutsideItsRepeatable(t *testing.T) {
	mapping, _ := Compile([]Column{{Name: "pool", Path: "b000/c000/c001"}}, nil)
	const (
		holder = `{"form_values":{"c000":[{"form_values":{"c001":"inner"}}]}}`
		lacker = `{"form_values":{"c000":[{"form_values":{}}]}}`
	)
	for values, want := range map[string]string{
		`"c001":"top","b000":[` + holder + `]`:                "[[inner]]",
		`"b000":[` + lacker + `,` + holder + `],"c001":"top"`: "[[] [inner]]",
		`"b000":[` + holder + `],"c000":[]`:                   "[[inner]]",
		`"b000":[],"c001":"top"`:                              "[]",
		`"b000":[` + lacker + `],"c001":"top"`:                "has it outside",
		`"b000":[{"form_values":{"c001":"middle"}}]`:          "if c000 is a section",
	} {
		rows, err := mapping.Rows([]byte(`{"form_values":{` + values + `}}`))
		var cells [][]string
		for _, row := range rows {
			cells = append(cells, row.Cells)
		}
		if err == nil && fmt.Sprint(cells) != want || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %q, %v; want %s", values, cells, err, want)
		}
	}
}
