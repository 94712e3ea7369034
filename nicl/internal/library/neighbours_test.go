package library_test

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/niclstream/niclstream/internal/shareddata"
	"github.com/niclstream/niclstream/nicl"
)

const repository = "../../.."

// A neighbour is a language whose capabilities the library has.
type neighbour struct {
	name, cases, manual string
	// names finds the functions in the manual: each is the groups of a match, joined by dots.
	names *regexp.Regexp
	// least is how many functions names is known to find.
	least int
}

var neighbours = []neighbour{
	{"CTL", "ctl.jsonl", "ctl.md", regexp.MustCompile(
		"(?m)^- `?(?:(lookup|sequence)\\(<[^)]*\\)\\.(\\w+)|[^(\\n]* \\**(\\w+)\\** ?\\(.*\\);)"), 160},
	{"NASIS", "nasis.jsonl", "nasis.txt", regexp.MustCompile(`(?m)^(?:([A-Z][A-Z0-9]+) \((?:expression|"format")|(USER|TODAY|REGROUP)\b)`), 48},
	{"Misty", "misty.jsonl", "misty.txt", regexp.MustCompile(`\b([a-z_]+\??)\((?:value|number|text|array|record|logical|dividend|function,|requestor_array)`), 60},
	{"nexl", "nexl.jsonl", "nexl.txt", regexp.MustCompile(
		`(?m)^(?:(\w+)\((?:entity|item|param|key)|(:[a-z]+|~[A-Z]|#[A-Za-z]+|\^[A-Z]+1?|![A-Z]|[-@<&+*])\t)`), 48},
}

// An entry is a line of a neighbour's cases.
type entry struct {
	From, Original, Script, Omitted string
	line                            []byte
}

func readEntries(t *testing.T, path ...string) []entry {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(repository, "testdata", filepath.Join(path...)))
	if err != nil {
		t.Fatal(err)
	}
	var entries []entry
	for line := range bytes.Lines(data) {
		e := entry{line: line}
		if err := json.Unmarshal(line, &e); err != nil {
			t.Fatalf("%s: %v", line, err)
		}
		entries = append(entries, e)
	}
	return entries
}

func (e entry) run(t *testing.T) {
	t.Helper()
	if result := nicl.RunCase(e.line, nicl.Options{}, nil); !result.Passed {
		t.Errorf("%s\n\tgot  %s\n\twant %s", e.Script, result.Answer, result.Want)
	}
}

func TestNeighboursCases(t *testing.T) {
	for _, n := range neighbours {
		for _, e := range readEntries(t, "library", n.cases) {
			if e.From == "" || (e.Omitted == "") == (e.Original == "") {
				t.Errorf("%s needs from, and either original or omitted", e.line)
			}
			if e.Omitted == "" {
				e.run(t)
			}
		}
	}
}

func TestEdgeCases(t *testing.T) {
	for _, e := range readEntries(t, "library-edges.jsonl") {
		e.run(t)
	}
}

// misread maps what is found in a manual but is not a function's name to the function whose text it stands in.
var misread = map[string]string{"nv1": "nvl", "nv12": "nvl2", "and": "modulo", "function": "reduce"}

func TestEveryFunctionOfTheManualsHasACase(t *testing.T) {
	for _, n := range neighbours {
		manual, err := os.ReadFile(shareddata.Path(t, "manuals", n.manual))
		if err != nil {
			t.Fatal(err)
		}
		covered, found := map[string]bool{}, map[string]bool{}
		for _, e := range readEntries(t, "library", n.cases) {
			covered[e.From] = true
		}
		for _, groups := range n.names.FindAllStringSubmatch(string(manual), -1) {
			name := strings.Join(strings.Fields(strings.Join(groups[1:], " ")), ".")
			if !found[name] && !covered[name] && !covered[misread[name]] {
				t.Errorf("%s has no case from %s", n.cases, name)
			}
			found[name] = true
		}
		if len(found) < n.least {
			t.Errorf("found only %d functions in %s, want at least %d", len(found), n.manual, n.least)
		}
	}
}
