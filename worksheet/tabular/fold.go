package tabular

import (
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// Fold returns the form in which headers are compared: lower case, without
// spaces or invisible characters.
func Fold(header string) string {
	return strings.Map(func(r rune) rune {
		if invisible(r) {
			return -1
		}
		return unicode.ToLower(r)
	}, norm.NFC.String(header))
}

// Trim removes the spaces and invisible characters around a cell.
func Trim(cell string) string {
	if cell == "" || printable(cell[0]) && printable(cell[len(cell)-1]) {
		return cell
	}
	return strings.TrimFunc(cell, invisible)
}

func invisible(r rune) bool {
	return unicode.IsSpace(r) || r == '\ufeff' || r == '\u200b' || r == '\u200e' || r == '\u200f' || r == '\u2060'
}

func printable(c byte) bool { return c > ' ' && c < 0x7f }

func isDigit(c byte) bool { return c-'0' <= 9 }

// countDigits returns the number of digits that s starts with.
func countDigits(s string) int {
	n := 0
	for n < len(s) && isDigit(s[n]) {
		n++
	}
	return n
}

func allDigits(s string) bool { return s != "" && countDigits(s) == len(s) }
