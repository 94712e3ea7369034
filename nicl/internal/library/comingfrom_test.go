package library_test

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/niclstream/niclstream/nicl/internal/value"
)

var update = flag.Bool("update", false, "rewrite docs/coming-from.md")

const comingFromIntroduction = "<!-- Generated from testdata/library by `go test ./nicl/internal/library -run ComingFrom -update`. -->\n" + `
# Coming from CTL, NASIS, Misty or nexl

Find the function that you know under [CTL](#ctl), [NASIS](#nasis), [Misty](#misty) or [nexl](#nexl), and read its Nicl spelling beside it.
Every row runs as a test; the [function reference](functions.md) has the details. Where the languages disagree, Nicl has one rule:

| Subject | In Nicl |
|---|---|
| Arguments | None is optional. Leave out the first, and it is the in-value: ´[ROUND(2)]´. A locale takes a function of its own, ending in ´_IN´ |
| Positions | They count from 1, for bits too, and -1 is the last. A range includes both ends |
| Rounding | Places count to the right of the point, and a half rounds away from zero |
| Numbers | One kind, decimal. An inexact result has 12 digits |
| Null, undefined | Both are VOID. It passes through a function, and aggregates skip it |
| A value that does not fit | The function fails, and the record with it. ´TRY´ gives a fallback |
| Changing a list or map | Values never change; a function gives a new one |
| Functions as arguments | A block, with the element as ´@´: ´FILTER(depths, [> 0])´ |
| Bytes | A list of numbers from 0 to 255 |
| Rows of a query | The children of a Fulcrum repeatable, through ´SIBLINGS´ |
`

func TestComingFromPageIsCurrent(t *testing.T) {
	var page strings.Builder
	page.WriteString(strings.ReplaceAll(comingFromIntroduction, "´", "`"))
	for _, n := range neighbours {
		writeNeighbour(t, &page, n)
	}
	path := filepath.Join(repository, "docs", "coming-from.md")
	if *update {
		if err := os.WriteFile(path, []byte(page.String()), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	if old, err := os.ReadFile(path); err != nil || string(old) != page.String() {
		t.Errorf("%s is not current (%v); run this test with -update", path, err)
	}
}

// literals is what varies between the cases that show one way to spell a function.
var literals = regexp.MustCompile(`'(\\.|[^'\\])*'|CHARACTER\(\w+\)|\b(VOID|TRUE|FALSE|[a-z]\w*|[0-9][\w.]*)\b|[-+/ ]`)

func writeNeighbour(t *testing.T, page *strings.Builder, n neighbour) {
	fmt.Fprintf(page, "\n## %s\n\n| Name | %[1]s | Nicl | Gives | Note |\n|---|---|---|---|---|\n", n.name)
	entries := readEntries(t, "library", n.cases)
	var order []string
	for _, e := range entries {
		if !slices.Contains(order, e.From) {
			order = append(order, e.From)
		}
	}
	for _, from := range order {
		shown, name := map[string]bool{}, code(from)
		for _, e := range entries {
			if e.From != from {
				continue
			}
			spelling := literals.ReplaceAllString(e.Script, "")
			if shown[spelling] && e.Note == "" && e.Omitted == "" {
				continue
			}
			fmt.Fprintf(page, "| %s | %s |\n", name, strings.Join(e.cells(t), " | "))
			shown[spelling], name = true, ""
		}
	}
}

func (e entry) cells(t *testing.T) []string {
	prose := strings.NewReplacer("|", `\|`, "<", "&lt;")
	if e.Omitted != "" {
		return []string{"", "none", "", prose.Replace(e.Omitted)}
	}
	script := code(e.Script)
	if e.Set != nil {
		set := parseValue(t, `{"map":`+string(e.Set)+"}")
		for i, name := range set.Keys() {
			script += "<br>" + "with " + code(name+" = "+abridged(set.Items()[i]))
		}
	}
	gives := "fails as " + code(e.Want.Fail)
	if e.Want.Fail == "" {
		gives = code(abridged(parseValue(t, string(e.Want.Value))))
	}
	return []string{code(e.Original), script, gives, prose.Replace(e.Note)}
}

func parseValue(t *testing.T, text string) value.Value {
	v, err := value.ParseCaseJSON([]byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return v
}

func abridged(v value.Value) string { return value.Printable(v.Literal(), 90) }

// code sets text as code inside a table's cell.
func code(text string) string {
	text = strings.ReplaceAll(text, "|", `\|`)
	if strings.Contains(text, "`") {
		return "`` " + text + " ``"
	}
	return "`" + text + "`"
}
