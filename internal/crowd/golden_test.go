package crowd_test

import (
	"slices"
	"testing"

	"github.com/niclstream/niclstream/internal/claim"
	"github.com/niclstream/niclstream/internal/crowd"
)

// Databases hold these for ever.
func TestStoredNumbersNeverChange(t *testing.T) {
	c := &claim.Claim{Class: "vat", Tag: "V-1", Barcode: "B-1", Pooled: true, Generation: 2, Location: "TOOL", Parents: []claim.Ref{{Class: "bag", Tag: "1"}}}
	if got, want := crowd.LikenessOf(c), (crowd.Likeness{Kind: -7280417168506526870, Hash: -5036837484323150230}); got != want {
		t.Errorf("the likeness is %d, want %d", got, want)
	}
	if got, want := crowd.AppendQuiet(nil, 0x12, crowd.FirstOfLikeness), []claim.Key{0x13, 0x11, 0x17, 0x15, 0x1d}; !slices.Equal(got, want) {
		t.Errorf("the keys of the sights are %x, want %x", got, want)
	}
}
