package locale

import (
	"fmt"
	"regexp"
	"strings"

	"golang.org/x/text/language"
	"golang.org/x/text/message"
	"golang.org/x/text/number"

	"github.com/niclstream/niclstream/nicl/internal/numpattern"
)

// Parse reads a language and an optional region: fr, fr-CA, fr_CA or fr.CA.
func Parse(name string) (language.Tag, error) {
	if localeName.MatchString(name) {
		tag, err := language.Parse(strings.ReplaceAll(name, ".", "-"))
		if index, _ := language.CompactIndex(tag); err == nil && index != 0 {
			return tag, nil
		}
	}
	return language.Und, fmt.Errorf("%.40q is not a locale, such as 'de' or 'fr-CA'", name)
}

var (
	localeName   = regexp.MustCompile(`^[A-Za-z]{2,3}([-_.][A-Za-z0-9]{2,4}){0,2}$`)
	sampleNumber = regexp.MustCompile(`^[0-9]+(\PN)(?:[0-9]+\PN)*[0-9]{3}(\PN)[0-9]+$`)
)

// Marks returns the number marks of a locale, or those of a sample number such as "1.234,5".
func Marks(name string) (numpattern.Marks, error) {
	sample := name
	if !strings.ContainsAny(name[:min(len(name), 1)], "0123456789") {
		tag, err := Parse(name)
		if err != nil {
			return numpattern.Marks{}, err
		}
		if tag, err = tag.SetTypeForKey("nu", "latn"); err != nil {
			return numpattern.Marks{}, err
		}
		sample = message.NewPrinter(tag).Sprint(number.Decimal(1234567.5))
	}
	marks := sampleNumber.FindStringSubmatch(sample)
	if marks == nil || marks[1] == marks[2] {
		return numpattern.Marks{}, fmt.Errorf("%.40q does not show a group mark and a decimal mark, as '1.234,5' does", name)
	}
	return numpattern.Marks{Group: marks[1], Decimal: marks[2]}, nil
}
