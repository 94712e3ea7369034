package phonetic

import "strings"

// letters returns the word's ASCII letters in upper case.
func letters(word string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case 'A' <= r && r <= 'Z':
			return r
		case 'a' <= r && r <= 'z':
			return r - 'a' + 'A'
		}
		return -1
	}, word)
}

// letterAt returns word[i], or 0 outside the word.
func letterAt(word string, i int) byte {
	if i < 0 || i >= len(word) {
		return 0
	}
	return word[i]
}

func oneOf(letter byte, set string) bool { return strings.IndexByte(set, letter) >= 0 }

func isVowel(letter byte) bool { return oneOf(letter, "AEIOU") }

func hasPrefix(word string, prefixes ...string) bool {
	for _, prefix := range prefixes {
		if strings.HasPrefix(word, prefix) {
			return true
		}
	}
	return false
}
