package library

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/niclstream/niclstream/nicl/internal/document"
	"github.com/niclstream/niclstream/nicl/internal/eval"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

func init() {
	define("Documents",
		eval.Func{
			Name: "PARSE_JSON", Params: params(aText("text")),
			Summary:  "The value that a JSON text holds. An object becomes a map, and a number keeps all its digits.",
			Examples: examples(`PARSE_JSON('{"depths": [5, 10.25]}')`, `{"map":{"depths":[5,10.25]}}`),
			Run:      parsingDocument("JSON", func(text string) (value.Value, error) { return value.ParseJSON([]byte(text)) }),
		},
		eval.Func{
			Name: "PARSE_XML", Params: params(aText("text")), Returns: eval.Map,
			Summary: "An XML text as a map. An element with only text gives that text, repeated elements give a list, " +
				"an attribute has `@` before its name, and text beside them stands under `#text`.",
			Examples: examples(`PARSE_XML('<core id="7"><depth>5</depth></core>')`, `{"map":{"core":{"map":{"@id":"7","depth":"5"}}}}`),
			Run:      parsingDocument("XML", document.ParseXML),
		},
		writingDocument("TO_JSON", anyValue("value"), func(v value.Value, _ int) (string, error) { return string(v.AppendJSON(nil)), nil },
			"A value as JSON text. A date is written in UTC, and a duration as its seconds.", `"{\"core\":{\"depth\":[5,10]}}"`),
		writingDocument("TO_XML", aMap("map"), document.XML,
			"A map as XML text, the reverse of `PARSE_XML`. A key that is no XML name fails, as does a text over 16 MiB.", `"<core><depth>5</depth><depth>10</depth></core>"`),
		writingDocument("TO_YAML", anyValue("value"), document.YAML,
			"A value as YAML text, of at most 16 MiB.", `"core:\n  depth:\n    - 5\n    - 10\n"`),
		writingDocument("TO_PROPERTIES", aMap("map"), document.Properties,
			"A map as the `key=value` lines of a Java properties file, with nested keys and positions joined by dots; at most 16 MiB.", `"core.depth.1=5\ncore.depth.2=10\n"`),
	)
}

// documentSteps is the price of reading or writing a document. Being by the
// byte, it also keeps what is read within the budget of bytes.
func documentSteps(v value.Value) int { return 200 + 4*v.Weight() }

func parsingDocument(format string, parse func(string) (value.Value, error)) eval.Run {
	return func(c eval.Call) (value.Value, error) {
		if err := c.Spend(documentSteps(c.Args[0])); err != nil || c.Args[0].IsBlank() {
			return value.Void, err
		}
		v, err := parse(c.Text(0))
		if err != nil && eval.Recoverable(err) {
			err = fmt.Errorf("%s is not %s: %s", c.Args[0].Describe(), format, value.Printable(err.Error(), 200))
		}
		return v, err
	}
}

const (
	longestDocument                  = 16 << 20
	errLongDocument value.LimitError = "the text could exceed the limit of 16 MiB for a document"
)

// writingDocument defines a function from a writer that gives up beyond a limit of bytes.
func writingDocument(name string, param eval.Param, write func(v value.Value, limit int) (string, error), summary, want string) eval.Func {
	return eval.Func{
		Name: name, Params: params(param), Returns: eval.Text, Summary: summary,
		Examples: examples(name+"(MAP_OF('core', MAP_OF('depth', (5, 10))))", want),
		Run: func(c eval.Call) (value.Value, error) {
			if err := c.Spend(documentSteps(c.Args[0])); err != nil || c.Args[0].IsVoid() {
				return value.Void, err
			}
			text, err := write(c.Args[0], longestDocument)
			if errors.Is(err, document.ErrTooLong) {
				err = errLongDocument
			}
			return value.Text(text), cmp.Or(err, c.Spend(len(text)/eval.BytesPerStep))
		},
	}
}
