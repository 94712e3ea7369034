package worksheet

import (
	"iter"
	"strings"
	"unicode"
)

// nearest returns the name that a mistyped one most likely means, or "".
func nearest(typed string, names iter.Seq[string]) string {
	const longest = 200
	if len(typed) > longest {
		return ""
	}
	want := letters(typed, nil)
	best, bestDistance := "", min(len(want)/3, 4)+1
	var have []rune
	for name := range names {
		have = letters(name, have[:0])
		if name == typed || max(len(have)-len(want), len(want)-len(have)) > bestDistance {
			continue
		}
		// Ties go to the first in the alphabet, since names may come from a map.
		if d := editDistance(want, have); d < bestDistance || d == bestDistance && name < best {
			best, bestDistance = name, d
		}
	}
	return best
}

// didYouMean returns the end of a message that suggests a near name, if there is one.
func didYouMean(typed string, names iter.Seq[string]) string {
	if near := nearest(typed, names); near != "" {
		return "; did you mean " + near + "?"
	}
	return ""
}

// letters appends a name in lower case without its separators, so that plotID
// and plot_id are no distance apart.
func letters(name string, runes []rune) []rune {
	for _, r := range name {
		if !strings.ContainsRune(" _-.", r) {
			runes = append(runes, unicode.ToLower(r))
		}
	}
	return runes
}

// editDistance counts insertions, deletions, substitutions and swaps of neighbours.
func editDistance(a, b []rune) int {
	width := len(b) + 1
	rows := make([]int, 3*width)
	before, last, row := rows[:width], rows[width:2*width], rows[2*width:]
	for j := range last {
		last[j] = j
	}
	for i := range a {
		row[0] = i + 1
		for j := range b {
			substitution := last[j]
			if a[i] != b[j] {
				substitution++
			}
			row[j+1] = min(substitution, last[j+1]+1, row[j]+1)
			if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				row[j+1] = min(row[j+1], before[j-1]+1)
			}
		}
		before, last, row = last, row, before
	}
	return last[len(b)]
}
