package value

import (
	"strconv"
	"strings"
	"time"
	"unicode"
)

// String returns the text of v, which is what + joins: nothing for VOID, the
// elements of a list with | between them, and JSON for a map.
func (v Value) String() string {
	if v.Kind() == KindText {
		return v.text()
	}
	return v.format()
}

func (v Value) format() string {
	var buffer [40]byte
	if v.Kind() == KindNumber {
		return string(v.appendNumber(buffer[:0]))
	}
	return string(v.AppendText(nil))
}

// AppendText appends what String returns.
func (v Value) AppendText(dst []byte) []byte {
	switch v.Kind() {
	case KindBool:
		return strconv.AppendBool(dst, v.IsTrue())
	case KindNumber:
		return v.appendNumber(dst)
	case KindText:
		return append(dst, v.text()...)
	case KindDate:
		return v.appendDate(dst)
	case KindDuration:
		return v.appendDuration(dst)
	case KindList, KindSet:
		for i, item := range v.Items() {
			if i > 0 {
				dst = append(dst, '|')
			}
			dst = item.AppendText(dst)
		}
		return dst
	case KindMap:
		return v.AppendJSON(dst)
	default:
		return dst
	}
}

// IsPlainASCII reports whether s is all ASCII, without a NUL.
func IsPlainASCII(s string) bool {
	const ones, tops = 0x0101010101010101, 0x8080808080808080
	var bits uint64 // taking 1 from a NUL sets its top bit
	for ; len(s) >= 8; s = s[8:] {
		word := uint64(s[0]) | uint64(s[1])<<8 | uint64(s[2])<<16 | uint64(s[3])<<24 |
			uint64(s[4])<<32 | uint64(s[5])<<40 | uint64(s[6])<<48 | uint64(s[7])<<56
		bits |= word | (word - ones)
	}
	for i := range len(s) {
		bits |= uint64(s[i] | (s[i] - 1))
	}
	return bits&tops == 0
}

// maxQuoted caps the characters of a value that a message repeats.
const maxQuoted = 120

// Describe shows v inside a message: text in quotes, a blank as the word, and nothing at great length.
func (v Value) Describe() string {
	switch {
	case v.IsBlank():
		return "blank"
	case v.Kind() == KindText:
		return "'" + Printable(v.text(), maxQuoted) + "'"
	case v.Kind() == KindBool:
		return strings.ToUpper(v.String())
	case v.Kind() == KindDate:
		return v.describeDate()
	case v.Kind() == KindDuration:
		return v.describeDuration()
	case v.IsSequence():
		return "(" + Printable(DescribeAll(v.Items(), ", "), 3*maxQuoted) + ")"
	}
	return Printable(v.String(), maxQuoted)
}

// DescribeBeside is Describe for a value that is compared with another. A time is
// shown in the other's zone, and text that is read as a number is shown as one.
func (v Value) DescribeBeside(other Value) string {
	if v.Kind() == KindText && other.Kind() == KindNumber && !v.IsBlank() {
		if number, err := ToNumber(v); err == nil {
			return number.Describe() // as a reference table gives a limit
		}
	}
	areTimes := v.Kind() == KindDate && other.Kind() == KindDate && !v.IsDay()
	if !areTimes || v.Time().Location() == other.Time().Location() {
		return v.Describe()
	}
	moved, err := Date(v.Time().In(other.Time().Location()))
	if err != nil {
		return v.Describe()
	}
	return moved.Describe()
}

// Explain is Describe with the kind, for a message about kinds: "the text 'one'".
func (v Value) Explain() string {
	if v.IsBlank() {
		return "a blank"
	}
	return "the " + v.Kind().String() + " " + v.Describe()
}

// DescribeAll lists the first few values, with last before the final one.
func DescribeAll(values []Value, last string) string {
	const most = 12
	var b strings.Builder
	for i, v := range values {
		switch {
		case i == most:
			return b.String() + last + strconv.Itoa(len(values)-most) + " more"
		case i > 0 && i == len(values)-1:
			b.WriteString(last)
		case i > 0:
			b.WriteString(", ")
		}
		b.WriteString(v.Describe())
	}
	return b.String()
}

func (v Value) describeDate() string {
	t := v.Time()
	if v.IsTimeless() {
		return t.Format(time.DateOnly)
	}
	layout := "2006-01-02 15:04"
	if t.Second() != 0 || t.Nanosecond() != 0 {
		layout += ":05.999999999"
	}
	if !v.IsZoneless() {
		layout += " MST"
	}
	return t.Format(layout)
}

// Printable cuts s to at most limit characters, and spells out those that
// would be invisible or would act on a terminal.
func Printable(s string, limit int) string {
	if len(s) <= limit && !strings.ContainsFunc(s, func(r rune) bool { return r < ' ' || r > '~' }) {
		return s
	}
	var b strings.Builder
	for _, r := range s {
		if limit--; limit < 0 {
			b.WriteRune('…')
			break
		}
		if unicode.IsPrint(r) {
			b.WriteRune(r)
		} else {
			b.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		}
	}
	return b.String()
}

// Literal writes v as a script would, where the language has a way to.
func (v Value) Literal() string {
	switch v.Kind() {
	case KindVoid:
		return "VOID"
	case KindBool:
		return strings.ToUpper(v.String())
	case KindText:
		return "'" + literalEscapes.Replace(v.text()) + "'"
	case KindDuration:
		return v.describeDuration()
	case KindList, KindSet, KindMap:
		return v.collectionLiteral()
	default:
		return v.String()
	}
}

var literalEscapes = strings.NewReplacer(`\`, `\\`, `'`, `\'`)

func (v Value) collectionLiteral() string {
	parts := make([]string, len(v.Items()))
	for i, item := range v.Items() {
		parts[i] = item.Literal()
		if v.Kind() == KindMap {
			parts[i] = Text(v.Keys()[i]).Literal() + ": " + parts[i]
		}
	}
	switch {
	case v.Kind() == KindMap:
		return "{" + strings.Join(parts, ", ") + "}"
	case v.Kind() == KindSet:
		return "(" + strings.Join(parts, " | ") + ")"
	}
	return "(" + strings.Join(parts, ", ") + ")"
}
