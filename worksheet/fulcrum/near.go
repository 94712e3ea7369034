package fulcrum

import "strings"

// nearest returns the first of the names closest to a mistyped one, or "" if none is close.
func nearest(typed string, names []string) string {
	want := []rune(fold(typed))
	best, bestDistance := "", len(want)/3+1
	for _, name := range names {
		if d := distance(want, []rune(fold(name))); d < bestDistance {
			best, bestDistance = name, d
		}
	}
	return best
}

// fold makes plotID and plot_id one name.
func fold(name string) string {
	return strings.ToLower(strings.ReplaceAll(name, "_", ""))
}

// distance counts the insertions, deletions and substitutions that turn a into b.
func distance(a, b []rune) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range a {
		diagonal := row[0]
		row[0] = i + 1
		for j := range b {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}
