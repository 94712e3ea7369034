package judge

import (
	"cmp"
	"math"
	"slices"

	"github.com/google/btree"

	"github.com/niclstream/niclstream/internal/claim"
	"github.com/niclstream/niclstream/internal/crowd"
	"github.com/niclstream/niclstream/internal/record"
	"github.com/niclstream/niclstream/worksheet/sample"
)

// claimFiles finds the makers of the representatives of a trial's filed claims, as
// the partial indexes of nicl.claim do for the worker.
type claimFiles struct {
	// kinds and likenesses list those that a key and a kind have had.
	kinds      map[sample.Key][]int64
	likenesses map[int64][]crowd.Likeness
	// files numbers, from 1, each way in which a kind or a likeness is ordered.
	files map[fileName]int32
	cards *btree.BTreeG[card]
}

// A fileName is a likeness, or just its kind, and the role of the file's first claim.
type fileName struct {
	likeness crowd.Likeness
	role     crowd.Roles
}

func fileOfKind(kind int64) fileName { return fileName{crowd.Likeness{Kind: kind}, crowd.FirstOfKind} }

// A card is the place of a claim in a file.
type card struct {
	time        int64
	position    uint64
	file, child int32
	record      number
}

func (a card) compareRank(b card) int {
	return cmp.Or(cmp.Compare(a.file, b.file), cmp.Compare(a.time, b.time), cmp.Compare(a.position, b.position), cmp.Compare(a.child, b.child))
}

func newClaimFiles() claimFiles {
	const degree = 32
	return claimFiles{
		kinds: map[sample.Key][]int64{}, likenesses: map[int64][]crowd.Likeness{}, files: map[fileName]int32{},
		cards: btree.NewG(degree, func(a, b card) bool { return cmp.Or(a.compareRank(b), cmp.Compare(a.record, b.record)) < 0 }),
	}
}

// eachCard visits a claim's card for each of its files, without the file's number.
func eachCard(c *sample.Claim, n number, visit func(fileName, card)) {
	likeness := crowd.LikenessOf(c)
	at := func(time int64) card { return card{time: time, position: c.Position, child: int32(c.Child), record: n} }
	visit(fileOfKind(likeness.Kind), at(0))
	visit(fileName{likeness, crowd.FirstOfLikeness}, at(0))
	if !c.Start.IsZero() {
		visit(fileName{likeness, crowd.Earliest}, at(c.Start.UnixMicro()))
	}
	if !c.End.IsZero() {
		visit(fileName{likeness, crowd.Latest}, at(-c.End.UnixMicro()))
	}
}

func (f *claimFiles) add(c *sample.Claim, n number) {
	likeness := crowd.LikenessOf(c)
	kind := likeness.Kind
	if f.files[fileOfKind(kind)] == 0 {
		for _, key := range claim.AppendKeys(nil, c) {
			f.kinds[key] = append(f.kinds[key], kind)
		}
	}
	if f.files[fileName{likeness, crowd.FirstOfLikeness}] == 0 {
		f.likenesses[kind] = append(f.likenesses[kind], likeness)
	}
	eachCard(c, n, func(name fileName, place card) {
		if f.files[name] == 0 {
			f.files[name] = int32(len(f.files) + 1)
		}
		place.file = f.files[name]
		f.cards.ReplaceOrInsert(place)
	})
}

// remove does nothing to a claim that is not filed.
func (f *claimFiles) remove(c *sample.Claim, n number) {
	eachCard(c, n, func(name fileName, place card) {
		place.file = f.files[name]
		f.cards.Delete(place)
	})
}

// makers returns the records, other than those left out, whose filed claims a query asks for.
func (f *claimFiles) makers(query record.ClaimQuery, leftOut map[number]bool) (makers []number) {
	// take adds the first of a file with its ties, or all of it.
	take := func(name fileName) {
		var first card
		file := f.files[name]
		f.cards.AscendGreaterOrEqual(card{file: file, time: math.MinInt64}, func(c card) bool {
			if c.file != file || first.file != 0 && query.Sight != crowd.Everything && c.compareRank(first) != 0 {
				return false
			}
			if !leftOut[c.record] {
				first, makers = c, append(makers, c.record)
			}
			return true
		})
	}
	var kinds []int64
	for _, key := range query.Keys {
		kinds = append(kinds, f.kinds[key]...)
	}
	slices.Sort(kinds)
	var likenesses []crowd.Likeness
	for _, kind := range slices.Compact(kinds) {
		take(fileOfKind(kind))
		if query.Sight == crowd.Extent && query.Likenesses == nil {
			likenesses = append(likenesses, f.likenesses[kind]...)
		}
	}
	if len(kinds) > 0 {
		likenesses = append(likenesses, query.Likenesses...)
	}
	for _, likeness := range likenesses {
		take(fileName{likeness, crowd.FirstOfLikeness})
		take(fileName{likeness, crowd.Earliest})
		take(fileName{likeness, crowd.Latest})
	}
	return makers
}
