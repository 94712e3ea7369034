package tabular

import (
	"strings"
	"unicode"
)

// A Note is what a file says of a cell besides its text. Whether that changes
// the cell's meaning depends on the type of its column.
type Note struct {
	Index int // in Row.Cells
	Kind  NoteKind
	Text  string // how the cell is shown, if the kind has that
}

// NoteKind says what a [Note] is about.
type NoteKind uint8

// The kinds of note.
const (
	// NoteMissing marks the file's own word for no value: R's NA without quotes,
	// or a logger's NAN.
	NoteMissing NoteKind = iota + 1
	// NoteDate marks a date that a spreadsheet stored as one, not as text.
	NoteDate
	// NoteLimit marks a number that is shown as no measurement: <0.01, or ND.
	NoteLimit
	// NoteLabel marks a whole number that is shown as an ID, such as S-0042.
	NoteLabel
	// NoteRaised marks text with raised digits, such as 4.2¹.
	NoteRaised
)

// errorMark follows a spreadsheet's error in a column of text.
const errorMark = " (spreadsheet error)"

// MarkError returns the text of an [ErrorCell] in a form that [IsMarkedError]
// knows after it has been stored, when it could else pass for a value.
func MarkError(cell string) string { return cell + errorMark }

// IsMarkedError reports whether [MarkError] made a cell.
func IsMarkedError(cell string) bool { return strings.HasSuffix(cell, errorMark) }

// raisedMark stands before and after each raised run of a spreadsheet's text,
// until the cell is put in its row. Unicode reserves it for such private use.
const raisedMark = "\ufffe"

var raise = strings.NewReplacer(
	"0", "⁰", "1", "¹", "2", "²", "3", "³", "4", "⁴", "5", "⁵", "6", "⁶", "7", "⁷", "8", "⁸", "9", "⁹", "-", "⁻", "\u2212", "⁻", "+", "⁺")

// splitRaised returns marked text without its marks, and as it is shown.
func splitRaised(marked string) (flat, shown string) {
	runs := strings.Split(strings.ReplaceAll(marked, raisedMark+raisedMark, ""), raisedMark)
	flat = strings.Join(runs, "")
	for i := 1; i+1 < len(runs); i += 2 {
		if misleadsWhenFlat(runs[i-1], runs[i+1]) {
			runs[i] = raise.Replace(runs[i])
		}
	}
	return flat, strings.Join(runs, "")
}

// misleadsWhenFlat judges raised digits by the text around them. People type
// units and isotopes flat too, as in m2 and 15N.
func misleadsWhenFlat(before, after string) bool {
	const longestUnit = 3
	if before != "" && isDigit(before[len(before)-1]) || after != "" && isDigit(after[0]) {
		return true
	}
	word := before[len(strings.TrimRightFunc(before, unicode.IsLetter)):]
	return len(word) > longestUnit || word == "" && before != "" && after == ""
}
