package numpattern

import (
	"fmt"
	"strconv"
	"strings"
)

// Typists use whichever space and apostrophe their keyboard has.
var lookalikes = strings.NewReplacer("\u00a0", " ", "\u202f", " ", "’", "'", "−", "-")

// Parse reads a text that fits the pattern, and returns the number in plain
// scientific notation, such as "-1234.5e-2", so that the caller applies its own
// limits. Group marks may be left out but not misplaced, and a pattern with a
// point takes any number of places.
func (p *Pattern) Parse(text string, marks Marks) (number string, ok bool) {
	text = lookalikes.Replace(text)
	marks = Marks{Group: lookalikes.Replace(marks.Group), Decimal: marks.Decimal}
	if number, ok = p.parseWithin(p.positive, text, marks); ok {
		return number, true
	}
	if number, ok = p.parseWithin(p.negative, text, marks); ok {
		return "-" + number, true
	}
	return "", false
}

func (p *Pattern) parseWithin(around affixes, text string, marks Marks) (string, bool) {
	text, hasPrefix := strings.CutPrefix(text, lookalikes.Replace(around.prefix))
	text, hasSuffix := strings.CutSuffix(text, lookalikes.Replace(around.suffix))
	var exponent int64
	if i := strings.IndexAny(text, "Ee"); i >= 0 && p.minExponent > 0 {
		var err error
		if exponent, err = strconv.ParseInt(text[i+1:], 10, 32); err != nil {
			return "", false
		}
		text = text[:i]
	}
	whole, fraction, hasPoint := strings.Cut(text, marks.Decimal)
	whole, grouped := p.ungroup(whole, marks.Group)
	digits := whole + fraction
	if !hasPrefix || !hasSuffix || !grouped || hasPoint && !p.hasPoint || digits == "" || strings.Trim(digits, "0123456789") != "" {
		return "", false
	}
	return fmt.Sprintf("%s.%se%d", whole, fraction, exponent-int64(p.positive.shift)), true
}

// ungroup takes out the group marks, if they stand where the pattern puts them.
func (p *Pattern) ungroup(whole, mark string) (string, bool) {
	first, rest, found := strings.Cut(whole, mark)
	if !found {
		return whole, true
	}
	// 0,123 is a decimal comma, not a group, unless the pattern pads with zeros.
	if first == "" || len(first) > p.group || first[0] == '0' && p.minWhole <= p.group {
		return "", false
	}
	for group := range strings.SplitSeq(rest, mark) {
		if len(group) != p.group {
			return "", false
		}
	}
	return strings.ReplaceAll(whole, mark, ""), true
}
