package library

import (
	"errors"
	"math"

	"github.com/agnivade/levenshtein"

	"github.com/niclstream/niclstream/nicl/internal/eval"
	"github.com/niclstream/niclstream/nicl/internal/phonetic"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

func init() {
	define("Text",
		eval.Func{
			Name: "EDIT_DISTANCE", Params: params(aText("text"), aText("other")), Returns: eval.Integer,
			Summary:  "How many characters must be put in, taken out or changed to make one text the other. Use `LOWER` or `REMOVE_DIACRITICS` first to overlook case or accents.",
			Examples: examples("EDIT_DISTANCE('Quercus', 'Qercos')", "2"),
			Run:      editDistance,
		},
		phoneticCode("SOUNDEX", phonetic.Soundex, "The American Soundex code, which names that sound alike share.", `"S530"`),
		phoneticCode("METAPHONE", phonetic.Metaphone, "The Metaphone code of an English word, in full. `LEFT(4)` gives the customary short one.", `"SM0"`),
		phoneticCode("NYSIIS", phonetic.NYSIIS, "The NYSIIS code of a name, in full.", `"SNYT"`),
	)
}

func editDistance(c eval.Call) (value.Value, error) {
	const cellsPerStep = 16
	a, b := len(c.Text(0)), len(c.Text(1))
	// The levenshtein module counts in 16 bits.
	if max(a, b) >= math.MaxUint16 {
		return value.Void, errors.New("a text is longer than the limit of 65,534 bytes")
	}
	if err := c.Spend((a/cellsPerStep + 1) * b); err != nil {
		return value.Void, err
	}
	return value.Int(levenshtein.ComputeDistance(c.Text(0), c.Text(1))), nil
}

func phoneticCode(name string, code func(string) string, summary, ofSmythe string) eval.Func {
	return eval.Func{
		Name: name, Params: params(aText("text")), Returns: eval.Text, Summary: summary, Examples: examples(name+"('Smythe')", ofSmythe),
		Run: textToText(2*normalizingSteps, func(text string) string { return code(removeDiacritics(text)) }),
	}
}
