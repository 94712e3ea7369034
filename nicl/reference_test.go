package nicl_test

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/niclstream/niclstream/nicl/internal/eval"
	"github.com/niclstream/niclstream/nicl/internal/library"
)

var update = flag.Bool("update", false, "rewrite the generated pages")

const generatedNote = "<!-- Generated from the definitions in nicl/internal/library by: go test ./nicl -run Reference -update -->\n\n"

const referenceIntroduction = `# Functions

Every built-in function of [Nicl](language.md), by subject. The same text is under ` + "`help NAME` in `nicl eval`" + `, and every example runs as a test.

- A function that is given one argument too few takes ` + "`@`" + ` as its first. One that takes any number, shown with …, takes ` + "`@`" + ` only when it is given none.
- A **validator** passes its value on or fails under its own name. Unless it says otherwise, it passes a blank and tests each element of a list.
- Where another function needs a number, a date, text or a list and is given none, it gives VOID.
- A function that NEON's manual describes says so. The behaviour of the others is this project's.

`

// TestReferenceIsCurrent compares the function pages with the definitions that they are generated from.
func TestReferenceIsCurrent(t *testing.T) {
	pages := referencePages()
	stale, _ := filepath.Glob("../docs/functions/*.md")
	for _, path := range stale {
		if _, wanted := pages[filepath.ToSlash(path)]; !wanted && (!*update || os.Remove(path) != nil) {
			t.Errorf("%s is the page of no subject", path)
		}
	}
	for path, want := range pages {
		if *update {
			if err := os.WriteFile(path, []byte(want), 0o644); err != nil {
				t.Fatal(err)
			}
		}
		if got, _ := os.ReadFile(path); string(got) != want {
			t.Errorf("%s is out of date; run: go test ./nicl -run Reference -update", path)
		}
	}
}

func referencePages() map[string]string {
	pages, index := map[string]string{}, generatedNote+referenceIntroduction+"| Subject | Functions |\n|---|---|\n"
	for all := library.All(); len(all) > 0; {
		subject := all[0].Subject
		page := "functions/" + strings.ReplaceAll(strings.ToLower(subject), " ", "-") + ".md"
		text := generatedNote + "# " + subject + "\n\nPart of the [function reference](../functions.md).\n"
		var links []string
		for ; len(all) > 0 && all[0].Subject == subject; all = all[1:] {
			text += referenceEntry(all[0])
			links = append(links, fmt.Sprintf("[`%s`](%s#%s)", all[0].Name, page, strings.ToLower(all[0].Name)))
		}
		pages["../docs/"+page] = text
		index += fmt.Sprintf("| [%s](%s) | %s |\n", subject, page, strings.Join(links, " "))
	}
	pages["../docs/functions.md"] = index + "\n## The example workbook\n\nSome examples need a workbook and a record, and assume these. " + exampleWorkbook + "\n"
	return pages
}

func referenceEntry(f *eval.Func) string {
	notes := []string{"`" + f.Signature() + "`"}
	if len(f.Aliases) > 0 {
		notes = append(notes, "also `"+strings.Join(f.Aliases, "`, `")+"`")
	}
	if f.IsValidator() {
		notes = append(notes, "a validator")
	}
	if f.Implied == eval.Always {
		notes = append(notes, "always works on `@`")
	}
	if f.Manual {
		notes = append(notes, "described in NEON's manual")
	}
	entry := fmt.Sprintf("\n## %s\n\n%s\n\n%s\n\n", f.Name, strings.Join(notes, " · "), f.Summary)
	if slices.ContainsFunc(f.Examples, func(e eval.Example) bool { return e.Workbook }) {
		entry += "With [the example workbook](../functions.md#the-example-workbook):\n\n"
	}
	entry += "```\n"
	for _, example := range f.Examples {
		entry += strings.ReplaceAll(example.String(), "\n", "⏎") + "\n"
	}
	return entry + "```\n"
}
