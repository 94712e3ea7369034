package document

import (
	"errors"
	"flag"
	"strings"
	"testing"

	"go.yaml.in/yaml/v4"
	"pgregory.net/rapid"

	"github.com/niclstream/niclstream/nicl/internal/value"
)

const roomy = 1 << 20

func fromJSON(t *testing.T, text string) value.Value {
	t.Helper()
	v, err := value.ParseJSON([]byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return v
}

func TestXMLBothWays(t *testing.T) {
	for text, want := range map[string]string{
		`<a></a>`:                            `{"a":""}`,
		`<a id="x&#34;y">5 &lt; 6</a>`:       `{"a":{"@id":"x\"y","#text":"5 < 6"}}`,
		`<a><b>1</b><b>2</b><c>007</c></a>`:  `{"a":{"b":["1","2"],"c":"007"}}`,
		`<k:a xmlns:k="u"><k:b></k:b></k:a>`: `{"k:a":{"@xmlns:k":"u","k:b":""}}`,
	} {
		v, err := ParseXML(`<?xml version="1.0" encoding="ISO-8859-1"?> <!-- note -->` + text)
		if got := v.String(); got != want || err != nil {
			t.Errorf("%s is read as %s, %v; want %s", text, got, err, want)
		}
		if got, err := XML(v, roomy); got != text || err != nil {
			t.Errorf("%s is written as %s, %v; want %s", want, got, err, text)
		}
	}
}

func TestBadXMLIsRefused(t *testing.T) {
	for _, text := range []string{
		"words", "<a>", "<a></b>", "</a>", "<a/> words", `<!DOCTYPE a [<!ENTITY e "x">]><a>&e;</a>`,
		strings.Repeat("<a>", 200) + strings.Repeat("</a>", 200),
	} {
		if v, err := ParseXML(text); err == nil {
			t.Errorf("%.40s is read as %s", text, v)
		}
	}
	for _, text := range []string{`{"a b":1}`, `{"a><b":1}`, `{"@id":1}`, `{"a":{"@x=":1}}`, `{"a":"\u0007"}`} {
		if got, err := XML(fromJSON(t, text), roomy); err == nil {
			t.Errorf("%s is written as %s", text, got)
		}
	}
}

func TestYAMLKeepsTypesDigitsAndOrder(t *testing.T) {
	got, err := YAML(fromJSON(t, `{"z":0.12345678901234567890123,"a":[null,true,"12","no",[]]}`), roomy)
	const want = "z: 0.12345678901234567890123\na:\n  - null\n  - true\n  - \"12\"\n  - \"no\"\n  - []\n"
	if got != want || err != nil {
		t.Errorf("got %q, %v; want %q", got, err, want)
	}
}

func TestYAMLTextStaysText(t *testing.T) {
	if err := flag.Set("rapid.seed", "1"); err != nil {
		t.Fatal(err)
	}
	rapid.Check(t, func(t *rapid.T) {
		text := rapid.StringOf(rapid.RuneFrom([]rune(" \t\n\r:#-'\"<~01aé"))).Draw(t, "text")
		var members value.MapBuilder
		members.Put(text, value.Text(text))
		written, err := YAML(members.Map(), roomy)
		var read map[string]string
		if err = errors.Join(err, yaml.Unmarshal([]byte(written), &read)); err != nil || len(read) != 1 || read[text] != text {
			t.Fatalf("%q is written %q and read back as %q, %v", text, written, read, err)
		}
	})
}

func TestPropertiesEscape(t *testing.T) {
	got, err := Properties(fromJSON(t, `{"a b=":" x\ny\\","c":{"d":[1,null]}}`), roomy)
	if want := "a\\ b\\==\\ x\\ny\\\\\nc.d.1=1\nc.d.2=\n"; got != want || err != nil {
		t.Errorf("got %q, %v; want %q", got, err, want)
	}
}

func TestWritersKeepToTheLimit(t *testing.T) {
	v := fromJSON(t, `{"`+strings.Repeat("k", 100)+`":[1,2,3,4,5,6,7,8,9]}`)
	for name, write := range map[string]func(value.Value, int) (string, error){"XML": XML, "YAML": YAML, "Properties": Properties} {
		if _, err := write(v, 150); !errors.Is(err, ErrTooLong) {
			t.Errorf("%s gives %v, want ErrTooLong", name, err)
		}
	}
}
