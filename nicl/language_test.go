package nicl_test

import (
	"encoding/json"
	"fmt"
	"maps"
	"strings"
	"testing"

	"github.com/niclstream/niclstream/nicl"
)

var otherLanguages = []string{"ctl", "nasis", "nexl", "misty"}

func TestCasesInOtherLanguages(t *testing.T) {
	for _, language := range otherLanguages {
		runCases(t, "../testdata/dialects/"+language+".jsonl")
	}
}

// originals returns the manuals' examples as cases in their own language. The key "own" of an entry
// replaces what differs from the case in Nicl: it completes a fragment, or wants the manual's value.
func originals(t testing.TB, language string) (cases [][]byte) {
	t.Helper()
	for _, line := range readCases(t, "../testdata/library/"+language+".jsonl") {
		var entry, own map[string]json.RawMessage
		if err := json.Unmarshal(line, &entry); err != nil {
			t.Fatal(err)
		}
		if entry["original"] == nil {
			continue
		}
		if err := json.Unmarshal(entry["own"], &own); err != nil && entry["own"] != nil {
			t.Fatal(err)
		}
		for _, ofNicl := range []string{"functions", "in", "check", "dataType", "lovName"} {
			delete(entry, ofNicl)
		}
		entry["script"], entry["language"] = entry["original"], json.RawMessage(`"`+language+`"`)
		maps.Copy(entry, own)
		line, _ = json.Marshal(entry)
		cases = append(cases, line)
	}
	return cases
}

func TestOriginalsRunInTheirOwnLanguages(t *testing.T) {
	for _, language := range otherLanguages {
		for _, line := range originals(t, language) {
			if result := nicl.RunCase(line, nicl.Options{}, nil); !result.Passed {
				t.Errorf("%s: %s\n\tgot  %s\n\twant %s", language, result.Script, result.Answer, result.Want)
			}
		}
	}
}

func TestDeepNestingIsAnError(t *testing.T) {
	deep := func(open, middle, closing string) string {
		return strings.Repeat(open, 3000) + middle + strings.Repeat(closing, 3000)
	}
	for language, scripts := range map[string][]string{
		"ctl":   {deep("(", "1", ")"), deep("{", "", "}"), deep("1+", "1", ""), deep("!", "true", ""), deep("", "1", ".abs()"), deep("1:", "1", "")},
		"nasis": {deep("(", "1", ")"), deep("1+", "1", ""), deep("NOT ", "1", ""), deep("IF 1 THEN 1 ELSE ", "1", ""), deep("", "1", "[0:1]")},
		"nexl":  {deep("${@", "", "}")},
		"misty": {deep("[", "", "]"), deep("1+", "1", ""), deep("if true\n", "", "fi\n"), deep("", "abs", "()"), deep("function () (", "1", ")")},
	} {
		for _, script := range scripts {
			line := fmt.Sprintf(`{"language":%q,"script":%q,"want":{"error":"1,000 levels"}}`, language, script)
			if result := nicl.RunCase([]byte(line), nicl.Options{}, nil); !result.Passed {
				t.Errorf("%s: %.30s gave %.200s", language, script, result.Answer)
			}
		}
	}
}
