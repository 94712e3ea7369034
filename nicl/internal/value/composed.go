package value

import "golang.org/x/text/unicode/norm"

// Composed returns text in Unicode's form NFC, in which the spellings of an accented letter are one.
func Composed(text string) string { return norm.NFC.String(text) }
