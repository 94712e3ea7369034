package dataset_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/niclstream/niclstream/internal/dataset"
)

func TestParse(t *testing.T) {
	got, findings := dataset.Parse([]byte("\ufefftitle: 2025\r\n" + `abstract: >
  Cores,
  dried.
keywords: soil
creators:
  - &team {organisation: Soil team, email: data@example.org}
  - {name: "Family, Given", orcid: 0000-0000-0000-000X}
  - Only a name
  - name:
contact: *team
license: CC0-1.0
`))
	team := dataset.Party{Organization: "Soil team", Email: "data@example.org"}
	want := dataset.Dataset{
		Title: "2025", Abstract: "Cores, dried.", Keywords: []string{"soil"}, Contact: team, Licence: "CC0-1.0",
		Creators: []dataset.Party{team, {Name: "Family, Given", ORCID: "https://orcid.org/0000-0000-0000-000X"}, {Name: "Only a name"}},
	}
	if diff := cmp.Diff(want, got); diff != "" || len(findings) > 0 {
		t.Error(findings, diff)
	}
}

func TestMistakesAreNamed(t *testing.T) {
	for text, want := range map[string]string{
		"":                                  "warning: a release will have no title, abstract, creators, contact, licence",
		"# only a comment\n":                "warning: a release will have no title",
		"title: a\nabstract: Soil: wet\n":   ":2: error: this can't be read as YAML",
		"- title\n":                         ":1: error: the file must have keys",
		"\ntitel: a\n":                      ":2: warning: key titel is ignored; did you mean title?",
		"title: a\ntitle: b\n":              ":2: error: title is given twice",
		"title: [a]\n":                      "error: title must be text",
		"licence: CC BY 4.0\n":              "error: licence is \"CC BY 4.0\"",
		"contact: {email: a@example.org}\n": "error: contact needs a name or an organization",
		"contact: {name: A, email: a}\n":    "error: email is \"a\"",
		"creators: [{name: A, orcid: 1}]\n": "error: orcid is \"1\"",
		"creators: &loop [*loop]\n":         "error: a creator must have keys",
	} {
		if _, findings := dataset.Parse([]byte(text)); len(findings) != 1 || !strings.Contains(fmt.Sprint(findings), want) {
			t.Errorf("%q gives %v, want %s", text, findings, want)
		}
	}
}
