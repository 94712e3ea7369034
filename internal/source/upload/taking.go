package upload

import (
	"cmp"
	"fmt"

	"github.com/niclstream/niclstream/internal/judge"
	"github.com/niclstream/niclstream/worksheet/sample"
)

// DescribeTaking words a taking. Only with nameOther does it say whose row loses, which a lab may not see.
func DescribeTaking(t *judge.Taking, nameOther bool) string {
	taker, other := fmt.Sprintf("line %d", t.Claim.Line), "someone else's row"
	if !t.InFile {
		taker = placeOf(&t.Claim) + ", which this file lets through,"
	} else if t.Claim.Line == 0 {
		taker = placeOf(&t.Claim)
	}
	if nameOther {
		other = placeOf(&t.Lost)
		if t.Lab != "" {
			other += fmt.Sprintf(" by %q", t.Lab)
		}
	}
	return fmt.Sprintf("%s takes the sample %q from %s, which would then be rejected", taker, cmp.Or(t.Claim.Tag, t.Claim.Barcode), other)
}

func placeOf(c *sample.Claim) string {
	if c.Upload != "" && c.Line > 0 {
		return fmt.Sprintf("line %d of %s (table %s)", c.Line, c.Upload, c.Table)
	}
	return fmt.Sprintf("record %s (table %s)", c.RecordID, c.Table)
}
