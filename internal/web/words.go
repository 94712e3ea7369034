package web

import (
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/niclstream/niclstream/worksheet"
)

// Messages about files name the flags of publisher send. The form's controls
// and curl's fields are the same settings under other names.
var (
	formWords = strings.NewReplacer(
		"--date-order dmy or --date-order mdy", "the option “Date order”",
		"--decimal point or --decimal comma", "the option “Decimal mark”",
		"--decimal comma or --decimal point", "the option “Decimal mark”",
		"--date-order dmy", "“day first”", "--date-order mdy", "“month first”",
		"--decimal point", "“decimal point”", "--decimal comma", "“decimal comma”",
		"another --table", "another table",
		"--table", "the option “Table”", "--sheet", "the option “Sheet”", "--encoding", "the option “Encoding”",
		"give --replace", "replace it", "with --replace", "as a replacement", "--append", "add to it",
		"--upload with a new name", "send it under a new name",
	)
	flagWord = regexp.MustCompile(`--(date-order|decimal|table|sheet|encoding|upload|lab|replace|append)\b( (?:dmy|mdy|point|comma)\b)?`)
)

func inFormWords(message string) string { return formWords.Replace(message) }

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

func inCurlWords(message string) string {
	return flagWord.ReplaceAllStringFunc(message, func(flag string) string {
		switch name, value, _ := strings.Cut(flag[len("--"):], " "); {
		case name == "replace" || name == "append":
			return "-F mode=" + name
		case value != "":
			return "-F " + name + "=" + value
		default:
			return "-F " + name
		}
	})
}

// sentence makes a sentence of a clause that starts with an ordinary word.
func sentence(clause string) string {
	first, size := utf8.DecodeRuneInString(clause)
	if size == 0 {
		return ""
	}
	if !strings.ContainsAny(clause[len(clause)-1:], ".?!") {
		clause += "."
	}
	return string(unicode.ToUpper(first)) + clause[size:]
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

// awaited returns the tags and barcodes that a failure of a waiting record names.
func awaited(status worksheet.Status, f worksheet.Failure) []string {
	if status != worksheet.Waiting || f.Value == "" {
		return nil
	}
	// The message quotes each tag, and so shows whether a bar is part of one.
	if strings.Contains(f.Message, f.Value) {
		return []string{f.Value}
	}
	return strings.Split(f.Value, "|")
}
