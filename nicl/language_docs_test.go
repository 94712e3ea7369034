package nicl_test

import (
	"bytes"
	"fmt"
	"os"
	"regexp"
	"testing"

	"github.com/niclstream/niclstream/nicl"
)

var equivalent = regexp.MustCompile("(?m)^\\| `(.*)` \\| `(.*)` \\|$")

// TestDocumentedEquivalentsAgree tries each page's table on values at the edges, where near equivalents part.
func TestDocumentedEquivalentsAgree(t *testing.T) {
	sets := []string{
		`{"s":"baa 12","x":2.25,"a":[3,1,3,10],"d":{"date":"2020-01-31T23:59:59Z"}}`,
		`{"s":" Straße İ ǆ ","x":-2.25,"a":[-0.5,9,9,-0.5],"d":{"date":"1969-12-31T00:00:00Z"}}`,
		`{"s":"007","x":1700000000999,"a":[1700000000999,0.001],"d":{"date":"2021-02-28T00:00:00Z"}}`,
		`{"s":"e\u0301😀","x":0,"a":[0,0],"d":{"date":"2024-02-29T12:00:00Z"}}`,
	}
	for _, language := range otherLanguages {
		page, err := os.ReadFile("../docs/" + language + ".md")
		_, table, _ := bytes.Cut(page, []byte("## The same in Nicl"))
		rows := equivalent.FindAllSubmatch(table, -1)
		if err != nil || len(rows) == 0 {
			t.Fatalf("the page of %s has no equivalents: %v", language, err)
		}
		for _, row := range rows {
			for _, set := range sets {
				answer := func(language string, script []byte) string {
					got := nicl.RunCase(fmt.Appendf(nil, `{"language":%q,"script":%q,"set":%s}`, language, script, set), nicl.Options{}, nil).Answer
					if bytes.HasPrefix(got, []byte(`{"error"`)) {
						t.Errorf("%s: %s", script, got)
					}
					if bytes.HasPrefix(got, []byte(`{"fail"`)) {
						return "a failure"
					}
					return string(got)
				}
				if own, inNicl := answer(language, row[1]), answer("nicl", row[2]); own != inNicl {
					t.Errorf("with %s, %s gives %s, but %s gives %s", set, row[1], own, row[2], inNicl)
				}
			}
		}
	}
}
