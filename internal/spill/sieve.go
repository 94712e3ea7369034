package spill

// sieveWords is a Sieve's size: 32 MiB.
const sieveWords = 1 << 22

// A Sieve finds the keys that may have been added twice, so that only those
// need a place in a Table. It is never wrong about a key that was. Of ten
// million that were not, it suspects about one in fourteen.
type Sieve struct {
	words []uint64 // two bits a cell: hit once, and hit again
}

// NewSieve returns an empty Sieve.
func NewSieve() *Sieve { return &Sieve{make([]uint64, sieveWords)} }

// Add notes a key.
func (s *Sieve) Add(key Key) {
	word, once := s.cell(key)
	*word |= once | (*word&once)<<1
}

// MayRepeat reports false only for a key that was added at most once.
func (s *Sieve) MayRepeat(key Key) bool {
	word, once := s.cell(key)
	return *word&(once<<1) != 0
}

func (s *Sieve) cell(key Key) (word *uint64, once uint64) {
	return &s.words[key[1]%sieveWords], 1 << (key[0] % 32 * 2)
}
