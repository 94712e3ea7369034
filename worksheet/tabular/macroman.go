package tabular

import (
	"bytes"
	"regexp"

	"golang.org/x/text/encoding/charmap"

	"github.com/niclstream/niclstream/internal/option"
)

// Mac Roman, in which Excel saves "Macintosh CSV", keeps its accented letters
// where Windows-1252 has punctuation. The patterns are of such text read as Windows-1252.
var (
	plainlyMac = regexp.MustCompile(`\d ?¡|¡[CF]\b|` + // 5°, °C
		`[a-z][ÒÓÔÕ]|\d[ÐÑ]\d|(^|\s)Ò.*Ó|` + // curly quotes and dashes
		`[a-z][‰‹“•˜™›][a-z]|` + // â, ã, ì, ï, ò, ô, õ
		`[aeiou]–[ao]s?\b|i—n\b|[A-Za-z]’[ao]s?([\s,;".]|$)|` + // Peña, estación, río
		`(^|[\s,;"])[‡ˆƒ][a-z]{2}`) // á, à, É
	maybeMac = regexp.MustCompile(`[a-z][–—”šžœ][a-z]|[a-z]’[b-cf-gj-knp-qw-z]|[A-Z][‡ˆŠŽŸ–—š][a-z]`)
	// Only old Macs end lines with CR alone, so there any of its letters is enough.
	macLetter = regexp.MustCompile(`[€‚ƒ„…†‡ˆ‰Š‹ŒŽ‘’“”•–—˜™š›œžŸ¡ÐÒÔÕ]`)
)

// checkMacRoman looks again at text that was taken for Windows-1252.
func (t *table) checkMacRoman(text textFile) error {
	if !text.guessed {
		return nil
	}
	plain := plainlyMac
	if text.holds('\r') && !text.holds('\n') {
		plain = macLetter
	}
	line, found, meant, err := text.search(plain)
	if err != nil {
		return err
	}
	if line > 0 {
		return advise(line, "the file seems to be in Mac Roman, where %q is %q; save it as CSV UTF-8, or give %v",
			found, meant, option.Encoding.Set("macintosh", "windows-1252"))
	}
	if line, found, meant, err = text.search(maybeMac); line > 0 {
		t.warn(advise(line, "the file is read as Windows-1252; if %q should be %q, give %v", found, meant, option.Encoding.Set("macintosh")))
	}
	return err
}

// search returns the line of a pattern's first match, or 0, and how the match
// reads in Windows-1252 and in Mac Roman. Every match has a special character,
// so only the text around those is searched.
func (t textFile) search(pattern *regexp.Regexp) (line int, found, meant string, err error) {
	const reach = 40
	offset, err := t.find(func(block []byte) int {
		for from := 0; ; {
			n := firstMultibyte(block[from:])
			if n < 0 {
				return -1
			}
			at := from + n
			start, end := max(at-reach, 0), min(at+reach, len(block))
			if match := pattern.FindIndex(block[start:end]); match != nil && start+match[0] <= at {
				found = string(bytes.ToValidUTF8(block[start+match[0]:start+match[1]], nil))
				return at
			}
			from = at + 1
		}
	})
	if err != nil || offset < 0 {
		return 0, "", "", err
	}
	raw, _ := charmap.Windows1252.NewEncoder().String(found) // it was decoded from that
	meant, err = charmap.Macintosh.NewDecoder().String(raw)
	return t.lineAt(offset), found, meant, err
}
