package phonetic

// soundexDigits holds the digit of each letter from A to Z; 0 is never written.
const soundexDigits = "01230120022455012623010202"

// Soundex returns the American Soundex code: a letter and three digits.
func Soundex(word string) string {
	word = letters(word)
	if word == "" {
		return ""
	}
	code := []byte{word[0]}
	previous := soundexDigits[word[0]-'A']
	for i := 1; i < len(word) && len(code) < 4; i++ {
		// Unlike a vowel, H and W do not separate two consonants of one digit.
		if oneOf(word[i], "HW") {
			continue
		}
		digit := soundexDigits[word[i]-'A']
		if digit != '0' && digit != previous {
			code = append(code, digit)
		}
		previous = digit
	}
	return (string(code) + "000")[:4]
}
