package tabular

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// A number format may show words and signs that the stored number lacks. Most are
// units, which are only its looks. Two kinds change what a reader takes the cell
// to mean: a limit such as "<"0.00, and an ID such as "S-"0000.

// A formatSection is one of a format's parts between semicolons.
type formatSection struct {
	comparison string // of a condition such as [<0.01], or ""
	bound      float64
	// places has a 0 or # for each digit, and literals the text before each and after the last.
	places   string
	literals []string
	fraction bool // it shows more than a whole number
}

var (
	formatToken     = regexp.MustCompile(`(?is)"[^"]*"|\[[^\]]*\]|[\\_*].|general|e[+-]|.`)
	formatCondition = regexp.MustCompile(`^\[(<>|<=|>=|<|>|=)\s*([^\]]+)\]$`)
)

// parseSections returns nil for a format that has nothing to add to its number.
func parseSections(code string) []formatSection {
	const longestFormat = 255
	if len(code) > longestFormat {
		return nil
	}
	sections := []formatSection{{literals: []string{""}}}
	for _, token := range formatToken.FindAllString(code, -1) {
		if token == ";" {
			sections = append(sections, formatSection{literals: []string{""}})
		} else {
			sections[len(sections)-1].add(token)
		}
	}
	// Words alone, as in "yes";"yes";"no", stand for the numbers themselves.
	if len(sections) > 1 && !slices.ContainsFunc(sections, func(s formatSection) bool { return s.places != "" }) {
		return nil
	}
	if !slices.ContainsFunc(sections, func(s formatSection) bool { return s.isLimit() || s.isLabel() }) {
		return nil
	}
	return sections
}

func (s *formatSection) add(token string) {
	literal := &s.literals[len(s.literals)-1]
	switch first := token[0]; {
	case first == '"' || first == '\\':
		*literal += strings.TrimSuffix(token[1:], string(first))
	case first == '[':
		if condition := formatCondition.FindStringSubmatch(token); condition != nil {
			s.comparison = condition[1]
			s.bound, _ = strconv.ParseFloat(strings.TrimSpace(condition[2]), 64) // a spreadsheet has checked it
		}
	case first == '_' || first == '*': // padding
	case first == '0':
		s.places, s.literals = s.places+"0", append(s.literals, "")
	case first == '#' || first == '?' || first == '@' || strings.EqualFold(token, "general"):
		s.places, s.literals = s.places+"#", append(s.literals, "")
	case (token == "." || token == "," || token == "%") && s.places != "", len(token) == 2 && first|0x20 == 'e':
		s.fraction = true
	default:
		*literal += token
	}
}

func (s *formatSection) isLimit() bool {
	return showsLimit(s.literals[0]) || s.places == "" && hasLetter(s.literals[0])
}

func showsLimit(text string) bool { return strings.ContainsAny(text, "<>≤≥") }

func hasLetter(text string) bool { return strings.ContainsFunc(text, unicode.IsLetter) }

func (s *formatSection) isLabel() bool {
	return !s.fraction && s.places != "" && (strings.Count(s.places, "0") > 1 || hasLetter(s.literals[0]))
}

// applies reports whether a section is for a number. Those without a condition
// are in turn for numbers above zero, below it, and zero.
func applies(sections []formatSection, i int, number float64) bool {
	switch bound := sections[i].bound; sections[i].comparison {
	case "<":
		return number < bound
	case "<=":
		return number <= bound
	case ">":
		return number > bound
	case ">=":
		return number >= bound
	case "=":
		return number == bound
	case "<>":
		return number != bound
	}
	switch {
	case i == len(sections)-1 || i == 2:
		return true
	case i == 0:
		return number > 0 || number == 0 && len(sections) == 2
	}
	return number < 0
}

// shown returns the note that a number in this format needs, or 0.
func shown(sections []formatSection, number float64) (NoteKind, string) {
	for i, s := range sections {
		switch {
		case !applies(sections, i, number):
			continue
		case s.isLimit() && s.places == "":
			return NoteLimit, Trim(s.literals[0])
		case s.isLimit() && i == 1 && s.comparison == "" && sections[0].comparison == "":
			// Labs store a limit below zero, and show the sign as <.
			return NoteLimit, Trim(s.literals[0] + numberText(-number))
		case s.isLimit():
			return NoteLimit, Trim(s.literals[0] + numberText(number))
		case s.isLabel() && number >= 0 && number == math.Trunc(number):
			return NoteLabel, s.label(numberText(number))
		}
		break
	}
	return 0, ""
}

// label fills the places from the right. The first takes any digits left over.
func (s *formatSection) label(digits string) string {
	text := s.literals[len(s.places)]
	for i := len(s.places) - 1; i >= 0; i-- {
		taken := max(len(digits)-1, 0)
		if i == 0 {
			taken = 0
		}
		digit := digits[taken:]
		if digit == "" && s.places[i] == '0' {
			digit = "0"
		}
		text, digits = s.literals[i]+digit+text, digits[:taken]
	}
	return Trim(text)
}
