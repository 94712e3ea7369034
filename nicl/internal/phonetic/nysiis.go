package phonetic

import "strings"

type rewrite struct{ from, to string }

var (
	nysiisStarts = []rewrite{{"MAC", "MCC"}, {"KN", "NN"}, {"K", "C"}, {"PH", "FF"}, {"PF", "FF"}, {"SCH", "SSS"}}
	nysiisEnds   = []rewrite{{"EE", "Y"}, {"IE", "Y"}, {"DT", "D"}, {"RT", "D"}, {"RD", "D"}, {"NT", "D"}, {"ND", "D"}}
	nysiisInside = []rewrite{
		{"EV", "AF"}, {"E", "A"}, {"I", "A"}, {"O", "A"}, {"U", "A"}, {"Q", "G"}, {"Z", "S"}, {"M", "N"},
		{"KN", "NN"}, {"K", "C"}, {"SCH", "SSS"}, {"PH", "FF"},
	}
)

// NYSIIS returns the code of the New York State Identification and
// Intelligence System, not cut to six letters.
func NYSIIS(word string) string {
	word = letters(word)
	if word == "" {
		return ""
	}
	name := []byte(word)
	rewriteStart(name, nysiisStarts)
	for _, end := range nysiisEnds {
		if stem, ok := strings.CutSuffix(string(name), end.from); ok {
			name = []byte(stem + end.to)
			break
		}
	}
	code := []byte{name[0]}
	for i := 1; i < len(name); i++ {
		rewriteStart(name[i:], nysiisInside)
		afterVowel := isVowel(name[i-1])
		beforeVowel := i+1 < len(name) && isVowel(name[i+1])
		if name[i] == 'H' && (!afterVowel || !beforeVowel) || name[i] == 'W' && afterVowel {
			name[i] = name[i-1]
		}
		if name[i] != name[i-1] {
			code = append(code, name[i])
		}
	}
	return string(code[:1]) + trimNYSIIS(string(code[1:]))
}

// rewriteStart applies in place the first rule that name starts with.
func rewriteStart(name []byte, rules []rewrite) {
	for _, rule := range rules {
		if len(name) >= len(rule.from) && string(name[:len(rule.from)]) == rule.from {
			copy(name, rule.to)
			return
		}
	}
}

func trimNYSIIS(tail string) string {
	tail = strings.TrimSuffix(tail, "S")
	if stem, ok := strings.CutSuffix(tail, "AY"); ok {
		return stem + "Y"
	}
	return strings.TrimSuffix(tail, "A")
}
