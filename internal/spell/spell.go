// Package spell finds the name that a mistyped one was probably meant to be.
package spell

import (
	"iter"
	"unicode"
)

// longest bounds the words that are compared, since the work grows with its square.
const longest = 128

// Nearest returns the candidate that is closest to word, ignoring case and
// separators, or "" if none is close. Of equally close ones it returns the first
// in byte order, so that the answer does not depend on the order of the candidates.
func Nearest(word string, candidates iter.Seq[string]) string {
	if len(word) > longest {
		return ""
	}
	var wordRoom, candidateRoom [longest]rune
	folded := letters(wordRoom[:0], word)
	best, bound := "", min(len(folded)/3, 4)
	for candidate := range candidates {
		if candidate == word || len(candidate) > longest {
			continue
		}
		d := distance(folded, letters(candidateRoom[:0], candidate), bound)
		if d < bound || d == bound && (best == "" || candidate < best) {
			best, bound = candidate, d
		}
	}
	return best
}

// Hint returns "; did you mean X?" for the nearest candidate, or "".
func Hint(word string, candidates iter.Seq[string]) string {
	if near := Nearest(word, candidates); near != "" {
		return "; did you mean " + near + "?"
	}
	return ""
}

// letters appends a name in lower case without its separators, so that plotID
// and plot_id are no distance apart.
func letters(runes []rune, name string) []rune {
	for _, r := range name {
		if r != ' ' && r != '_' && r != '-' && r != '.' {
			runes = append(runes, unicode.ToLower(r))
		}
	}
	return runes
}

// distance counts the insertions, deletions, changes and swaps of neighbours
// between a and b. Beyond bound it is only known to be more.
func distance(a, b []rune, bound int) int {
	if max(len(a)-len(b), len(b)-len(a)) > bound {
		return bound + 1
	}
	var rows [3][longest + 1]int
	older, previous, row := &rows[0], &rows[1], &rows[2]
	for j := range len(b) + 1 {
		previous[j] = j
	}
	for i := 1; i <= len(a); i++ {
		row[0] = i
		least := i
		for j := 1; j <= len(b); j++ {
			change := previous[j-1]
			if a[i-1] != b[j-1] {
				change++
			}
			row[j] = min(change, previous[j]+1, row[j-1]+1)
			if i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
				row[j] = min(row[j], older[j-2]+1)
			}
			least = min(least, row[j])
		}
		if least > bound {
			return least
		}
		older, previous, row = previous, row, older
	}
	return previous[len(b)]
}
