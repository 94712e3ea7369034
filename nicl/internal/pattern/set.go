package pattern

import (
	"cmp"
	"slices"
	"strings"
	"unicode"
)

type interval struct{ lo, hi rune }

// set is a set of characters, as sorted intervals that do not touch.
type set []interval

// setOf makes a set from pairs of first and last characters: "azAZ".
func setOf(pairs string) set {
	runes := []rune(pairs)
	var s set
	for i := 0; i < len(runes); i += 2 {
		s = append(s, interval{runes[i], runes[i+1]})
	}
	return s.union(nil)
}

func (s set) union(other set) set {
	all := slices.Concat(s, other)
	slices.SortFunc(all, func(a, b interval) int { return cmp.Compare(a.lo, b.lo) })
	merged := all[:0]
	for _, next := range all {
		if last := len(merged) - 1; last >= 0 && next.lo <= merged[last].hi+1 {
			merged[last].hi = max(merged[last].hi, next.hi)
		} else {
			merged = append(merged, next)
		}
	}
	return merged
}

func (s set) complement() set {
	var gaps set
	from := rune(0)
	for _, in := range s {
		if in.lo > from {
			gaps = append(gaps, interval{from, in.lo - 1})
		}
		from = in.hi + 1
	}
	if from <= unicode.MaxRune {
		gaps = append(gaps, interval{from, unicode.MaxRune})
	}
	return gaps
}

func (s set) intersect(other set) set { return s.complement().union(other.complement()).complement() }

func (s set) has(r rune) bool {
	i, _ := slices.BinarySearchFunc(s, r, func(in interval, r rune) int { return cmp.Compare(in.hi, r) })
	return i < len(s) && s[i].lo <= r
}

// folded adds the other cases of the letters: only of ASCII ones, as in Java, unless all is set.
func (s set) folded(all bool) set {
	var others set
	if !all {
		for r := 'A'; r <= 'Z'; r++ {
			if lower := unicode.ToLower(r); s.has(r) || s.has(lower) {
				others = append(others, interval{r, r}, interval{lower, lower})
			}
		}
		return s.union(others)
	}
	for _, in := range s {
		for _, cased := range unicode.CaseRanges {
			for r := max(in.lo, rune(cased.Lo)); r <= min(in.hi, rune(cased.Hi)); r++ {
				for other := unicode.SimpleFold(r); other != r; other = unicode.SimpleFold(other) {
					others = append(others, interval{other, other})
				}
			}
		}
	}
	return s.union(others)
}

func fromTables(tables ...*unicode.RangeTable) set {
	var s set
	add := func(lo, hi, stride rune) {
		if stride == 1 {
			s = append(s, interval{lo, hi})
			return
		}
		for r := lo; r <= hi; r += stride {
			s = append(s, interval{r, r})
		}
	}
	for _, table := range tables {
		for _, r := range table.R16 {
			add(rune(r.Lo), rune(r.Hi), rune(r.Stride))
		}
		for _, r := range table.R32 {
			add(rune(r.Lo), rune(r.Hi), rune(r.Stride))
		}
	}
	return s.union(nil)
}

var (
	everything = set{{0, unicode.MaxRune}}
	lineEnds   = setOf("\n\n\r\r\u0085\u0085\u2028\u2029")
	horizontal = setOf("\t\t  \u00a0\u00a0\u1680\u1680\u180e\u180e\u2000\u200a\u202f\u202f\u205f\u205f\u3000\u3000")
	vertical   = setOf("\n\r\u0085\u0085\u2028\u2029")
)

var posixClasses = map[string]string{
	"Lower": "az", "Upper": "AZ", "ASCII": "\x00\x7f", "Alpha": "azAZ", "Digit": "09", "Alnum": "azAZ09",
	"Punct": "!/:@[`{~", "Graph": "!~", "Print": " ~", "Blank": "  \t\t", "Cntrl": "\x00\x1f\x7f\x7f",
	"XDigit": "09afAF", "Space": "\t\r  ", "Word": "azAZ09__",
}

var (
	alphabetic = []*unicode.RangeTable{unicode.L, unicode.Nl, unicode.Other_Alphabetic}
	lowercase  = []*unicode.RangeTable{unicode.Ll, unicode.Other_Lowercase}
	uppercase  = []*unicode.RangeTable{unicode.Lu, unicode.Other_Uppercase}
)

// properties holds Unicode's binary properties by their names in lower case, without underscores.
var properties = map[string][]*unicode.RangeTable{
	"alphabetic": alphabetic, "alpha": alphabetic, "letter": {unicode.L}, "digit": {unicode.Nd},
	"lowercase": lowercase, "lower": lowercase, "uppercase": uppercase, "upper": uppercase, "titlecase": {unicode.Lt},
	"punctuation": {unicode.P}, "punct": {unicode.P}, "control": {unicode.Cc}, "cntrl": {unicode.Cc},
	"whitespace": {unicode.White_Space}, "space": {unicode.White_Space}, "ideographic": {unicode.Ideographic},
	"hexdigit": {unicode.Nd, unicode.Hex_Digit}, "xdigit": {unicode.Nd, unicode.Hex_Digit},
	"alnum": append(slices.Clip(alphabetic), unicode.Nd), "letterordigit": {unicode.L, unicode.Nd},
	"word": append(slices.Clip(alphabetic), unicode.Nd, unicode.M, unicode.Pc, unicode.Join_Control),
}

var blocks = map[string]string{
	"basiclatin": "\x00\x7f", "latin1supplement": "\u0080\u00ff", "latinextendeda": "\u0100\u017f", "latinextendedb": "\u0180\u024f",
	"combiningdiacriticalmarks": "\u0300\u036f", "greek": "\u0370\u03ff", "cyrillic": "\u0400\u04ff", "generalpunctuation": "\u2000\u206f",
}

var foldName = strings.NewReplacer("_", "", " ", "", "-", "")

// namedSet finds what \p{name} stands for.
func namedSet(name string, unicodeClasses bool) (set, bool) {
	key := func(s string) string { return strings.ToLower(foldName.Replace(s)) }
	if pairs, ok := posixClasses[name]; ok {
		if tables := properties[key(name)]; unicodeClasses && tables != nil {
			return fromTables(tables...), true
		}
		return setOf(pairs), true
	}
	if table := unicode.Categories[name]; table != nil {
		return fromTables(table), true
	}
	for _, prefix := range []string{"In", "blk=", "block="} {
		if block, ok := strings.CutPrefix(name, prefix); ok {
			return setOf(blocks[key(block)]), blocks[key(block)] != ""
		}
	}
	for _, prefix := range []string{"Is", "java", "gc=", "general_category=", "sc=", "script="} {
		if rest, ok := strings.CutPrefix(name, prefix); ok {
			return unicodeSet(rest, key)
		}
	}
	return nil, false
}

func unicodeSet(name string, key func(string) string) (set, bool) {
	if tables := properties[key(name)]; tables != nil {
		return fromTables(tables...), true
	}
	if table := unicode.Categories[name]; table != nil {
		return fromTables(table), true
	}
	for script, table := range unicode.Scripts {
		if key(script) == key(name) {
			return fromTables(table), true
		}
	}
	return nil, false
}
