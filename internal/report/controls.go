package report

import (
	"bytes"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"github.com/niclstream/niclstream/worksheet"
)

// PrintableCell is Printable for a cell of an export, which keeps its tabs and line breaks.
func PrintableCell(text string) string {
	if !strings.ContainsFunc(text, unprintable) {
		return text
	}
	var out strings.Builder
	for i, r := range text {
		if r == '\t' || r == '\n' || r == '\r' && strings.HasPrefix(text[i:], "\r\n") {
			out.WriteRune(r)
		} else {
			out.WriteString(Printable(string(r)))
		}
	}
	return out.String()
}

// EscapeJSON escapes, in the JSON from b[from] on, the controls that JSON allows but a
// terminal would act on. The values stay the same.
func EscapeJSON(b []byte, from int) []byte {
	const del = 0x7f
	isControl := func(r rune) bool { return r >= del && r != utf8.RuneError && unprintable(r) }
	for from < len(b) && b[from] < del {
		from++
	}
	if !bytes.ContainsFunc(b[from:], isControl) {
		return b
	}
	rest := string(b[from:])
	b = b[:from]
	for _, r := range rest {
		if isControl(r) {
			b = fmt.Appendf(b, `\u%04x`, r)
		} else {
			b = utf8.AppendRune(b, r)
		}
	}
	return b
}

// AppendOutcomeLine appends an outcome as a line of JSON that is safe in a terminal.
func AppendOutcomeLine(b []byte, o *worksheet.Outcome) []byte {
	return append(EscapeJSON(o.AppendJSON(b), len(b)), '\n')
}

// PrintableJSON applies EscapeJSON to each write, which must hold whole values, as those of a json.Encoder do.
func PrintableJSON(w io.Writer) io.Writer { return jsonEscaper{w} }

type jsonEscaper struct{ io.Writer }

func (w jsonEscaper) Write(p []byte) (int, error) {
	if _, err := w.Writer.Write(EscapeJSON(bytes.Clone(p), 0)); err != nil {
		return 0, err
	}
	return len(p), nil
}
