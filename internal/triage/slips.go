package triage

import (
	"cmp"
	"slices"
	"strings"

	"github.com/niclstream/niclstream/worksheet/sample"
)

// Samples are stored by a hash of their tag. So near tags are found by trying every
// text that is one slip away, which takes the same time however many samples there are.

// A slip is a text that may have been meant.
type slip struct {
	text string
	// likely is false where one character stands for an unlike one. The next tag of a series differs just so.
	likely bool
}

const (
	tagCharacters = "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789._- "
	longestTag    = 80
)

var lookAlikes = []string{"O0", "I1L", "S5", "B8", "Z2", "._- "}

func areAlike(a, b rune) bool {
	return slices.ContainsFunc(lookAlikes, func(set string) bool { return strings.ContainsRune(set, a) && strings.ContainsRune(set, b) })
}

// slipsOf returns the texts with one character dropped, added, changed or swapped with the next.
func slipsOf(tag string) map[sample.Key]slip {
	slips, runes := map[sample.Key]slip{}, []rune(strings.ToUpper(tag))
	if len(runes) > longestTag {
		return slips
	}
	for i := 0; i <= len(runes); i++ {
		add := func(likely bool, dropped int, put ...rune) {
			text := string(slices.Concat(runes[:i], put, runes[i+dropped:]))
			if key := sample.KeyOf(text); text != "" && !slips[key].likely {
				slips[key] = slip{text, likely}
			}
		}
		for _, r := range tagCharacters {
			if add(true, 0, r); i < len(runes) {
				add(areAlike(r, runes[i]), 1, r)
			}
		}
		if i < len(runes) {
			add(true, 1)
		}
		if i+1 < len(runes) {
			add(true, 2, runes[i+1], runes[i])
		}
	}
	delete(slips, sample.KeyOf(tag))
	return slips
}

// likeliest returns the likely ones of the keys, or else the others. It returns none if they
// are more than most: the tag is then one of a series, and to offer any would be a guess.
func likeliest(slips map[sample.Key]slip, keys []sample.Key, most int) []sample.Key {
	if likely := slices.DeleteFunc(slices.Clone(keys), func(key sample.Key) bool { return !slips[key].likely }); len(likely) > 0 {
		keys = likely
	}
	if len(keys) > most {
		return nil
	}
	slices.SortFunc(keys, func(a, b sample.Key) int { return cmp.Compare(slips[a].text, slips[b].text) })
	return keys
}
