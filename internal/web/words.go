package web

import (
	"cmp"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/niclstream/niclstream/internal/option"
	"github.com/niclstream/niclstream/worksheet"
	"github.com/niclstream/niclstream/worksheet/tabular"
)

// valueLabels are the choices that the form offers for an option.
var valueLabels = map[string]string{
	string(tabular.DayFirst): "day first", string(tabular.MonthFirst): "month first", string(tabular.YearFirst): "year first",
	string(tabular.DecimalPoint): "decimal point", string(tabular.DecimalComma): "decimal comma",
}

// asControl words an option as the upload form shows it.
func asControl(m option.Mention) string {
	switch {
	case m.Prose != "":
		return m.Prose
	case len(m.Values) == 1:
		return "“" + cmp.Or(valueLabels[m.Values[0]], m.Values[0]) + "”"
	}
	return "the option “" + capitalize(m.Name.Noun()) + "”"
}

// asCurlField words an option as curl sends it.
func asCurlField(m option.Mention) string {
	return m.Typed(func(value string) string {
		switch {
		case m.Name == option.Replace || m.Name == option.Append:
			return "-F mode=" + string(m.Name)
		case value != "":
			return "-F " + string(m.Name) + "=" + value
		}
		return "-F " + string(m.Name)
	})
}

// fileWarning returns a warning's message for a page, without its file and line.
func fileWarning(warning tabular.Error) string {
	if warning.Err == nil {
		return warning.Message
	}
	return option.Word(warning.Err, asControl)
}

// withoutFileName turns each "name:12: clause" into "Line 12: clause", for a page about that file.
func withoutFileName(name, message string) string {
	lines := strings.Split(message, "\n")
	for i, line := range lines {
		if clause, ok := strings.CutPrefix(line, name+": "); ok {
			lines[i] = sentence(clause)
		} else if numbered, ok := strings.CutPrefix(line, name+":"); ok {
			lines[i] = "Line " + numbered
		}
	}
	return strings.Join(lines, "\n")
}

// sentence makes a sentence of a clause that starts with an ordinary word.
func sentence(clause string) string {
	if clause != "" && !strings.ContainsAny(clause[len(clause)-1:], ".?!") {
		clause += "."
	}
	return capitalize(clause)
}

func capitalize(text string) string {
	first, size := utf8.DecodeRuneInString(text)
	if size == 0 {
		return ""
	}
	return string(unicode.ToUpper(first)) + text[size:]
}

// clip cuts text to about so many bytes.
func clip(size int, text string) string {
	if len(text) <= size {
		return text
	}
	return strings.ToValidUTF8(text[:size], "") + "…"
}

// message returns a failure's message, with its field if it does not name that.
func message(f worksheet.Failure) string {
	if strings.Contains(f.Message, f.Field) {
		return f.Message
	}
	return f.Field + ": " + f.Message
}

// day returns a time's date in UTC.
func day(t time.Time) string { return t.UTC().Format(time.DateOnly) }
