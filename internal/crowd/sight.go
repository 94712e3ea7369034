package crowd

import (
	"context"

	"github.com/niclstream/niclstream/internal/claim"
)

// A Sight is what a row sees of the claims under a key. Sights add up by |.
// They are stored within keys, so their numbers never change.
type Sight uint8

// Each sight sees the first of each kind, and more.
const (
	Presence   Sight = 0
	Places           = Sight(FirstOfLikeness)
	Starts           = Places | Sight(Earliest)
	Ends             = Places | Sight(Latest)
	Extent           = Starts | Ends
	Everything Sight = 15
)

// Key returns what a row with the sight reads of a plain key. The two differ only
// in their last bits, so that they are neighbours in an index.
func (s Sight) Key(plain claim.Key) claim.Key { return plain ^ claim.Key(s) }

// AppendQuiet appends the keys that are signalled by new claims under a plain key,
// which have these roles between them, and of which none is the first of its kind.
func AppendQuiet(keys []claim.Key, plain claim.Key, roles Roles) []claim.Key {
	for _, s := range [...]Sight{Places, Starts, Ends, Extent} {
		if Roles(s)&roles != 0 {
			keys = append(keys, s.Key(plain))
		}
	}
	return append(keys, Everything.Key(plain))
}

// A Store is a store of claims that can leave out what a sight does not see, and
// that wakes readers by the keys of their sights.
type Store interface {
	// Representatives returns at least those claims under some sorted keys that a
	// sight sees, and the keys under which there may be more.
	Representatives(ctx context.Context, keys []claim.Key, sight Sight) (claims []claim.Claim, partial []claim.Key, err error)
}
