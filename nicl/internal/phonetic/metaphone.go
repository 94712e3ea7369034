package phonetic

import "strings"

// Metaphone returns the whole of Lawrence Philips's 1990 code, in which 0
// stands for "th" and X for "sh".
func Metaphone(word string) string {
	word = letters(word)
	if len(word) == 1 {
		return word
	}
	switch {
	case hasPrefix(word, "AE", "GN", "KN", "PN", "WR"):
		word = word[1:]
	case hasPrefix(word, "WH"):
		word = "W" + word[2:]
	case hasPrefix(word, "X"):
		word = "S" + word[1:]
	}
	var code strings.Builder
	for i := range len(word) {
		if word[i] == 'C' || word[i] != letterAt(word, i-1) {
			code.WriteString(metaphoneSound(letterAt(word, i-1), word[i:]))
		}
	}
	return code.String()
}

// metaphoneSound returns the sound of rest's first letter; before is 0 at the
// start of the word.
func metaphoneSound(before byte, rest string) string {
	letter, next := rest[0], letterAt(rest, 1)
	switch {
	case isVowel(letter) && before != 0,
		letter == 'B' && before == 'M' && next == 0,
		letter == 'H' && (oneOf(before, "CGPST") || !isVowel(next)),
		letter == 'K' && before == 'C',
		oneOf(letter, "WY") && !isVowel(next),
		hasPrefix(rest, "TCH"):
		return ""
	case letter == 'C':
		return soundOfC(before, rest)
	case letter == 'G':
		return soundOfG(before, rest)
	case hasPrefix(rest, "DGE", "DGI", "DGY"):
		return "J"
	case hasPrefix(rest, "SH", "SIA", "SIO", "TIA", "TIO"):
		return "X"
	case hasPrefix(rest, "TH"):
		return "0"
	case letter == 'V', hasPrefix(rest, "PH"):
		return "F"
	case letter == 'D':
		return "T"
	case letter == 'Q':
		return "K"
	case letter == 'X':
		return "KS"
	case letter == 'Z':
		return "S"
	}
	return rest[:1]
}

func soundOfC(before byte, rest string) string {
	soft := oneOf(letterAt(rest, 1), "EIY")
	switch {
	case soft && before == 'S':
		return ""
	case hasPrefix(rest, "CIA"), hasPrefix(rest, "CH") && before != 'S':
		return "X"
	case soft:
		return "S"
	}
	return "K"
}

func soundOfG(before byte, rest string) string {
	soft := oneOf(letterAt(rest, 1), "EIY")
	switch {
	case hasPrefix(rest, "GH") && !isVowel(letterAt(rest, 2)),
		hasPrefix(rest, "GN"),
		soft && before == 'D':
		return ""
	case soft:
		return "J"
	}
	return "K"
}
