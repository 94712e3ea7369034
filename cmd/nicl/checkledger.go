package main

import (
	"context"
	"math"

	"github.com/niclstream/niclstream/worksheet"
	"github.com/niclstream/niclstream/worksheet/sample"
)

// A ledger is a store of what the rows settled so far have made.
type ledger struct {
	entries map[sample.Key]ledgerEntry
	// others holds the claims of a key past its first. Most have one.
	others map[sample.Key][]*sample.Claim
}

type ledgerEntry struct {
	first *sample.Claim
	// lastReader is the latest rank of a row whose outcome depends on the key.
	lastReader rank
}

// A rank is a generation, then a position. A row can't see the claims that rank after it.
type rank uint64

func rankOf(claim *sample.Claim) rank { return rank(claim.Generation)<<56 | rank(claim.Position) }

func newLedger(size int) *ledger {
	return &ledger{entries: make(map[sample.Key]ledgerEntry, size), others: map[sample.Key][]*sample.Claim{}}
}

func (l *ledger) Claims(_ context.Context, keys []sample.Key) (claims []sample.Claim, _ error) {
	for _, key := range keys {
		if first := l.entries[key].first; first != nil {
			claims = append(claims, *first)
			for _, claim := range l.others[key] {
				claims = append(claims, *claim)
			}
		}
	}
	return claims, nil
}

// add takes the claims of rows that were settled together. It is false if one
// of them should have been seen by a row that was noted before.
func (l *ledger) add(rows []*worksheet.Row) (inOrder bool) {
	inOrder = true
	for _, row := range rows {
		for i := range row.Claims {
			claim := &row.Claims[i]
			tag, barcode := claim.Keys()
			inOrder = l.insert(tag, claim) && inOrder
			if barcode != 0 && barcode != tag {
				inOrder = l.insert(barcode, claim) && inOrder
			}
		}
	}
	return inOrder
}

func (l *ledger) insert(key sample.Key, claim *sample.Claim) (inOrder bool) {
	entry := l.entries[key]
	if entry.first == nil {
		entry.first = claim
		l.entries[key] = entry
	} else {
		l.others[key] = append(l.others[key], claim)
	}
	return rankOf(claim) > entry.lastReader
}

// noteReads remembers what the rows' outcomes depend on.
func (l *ledger) noteReads(rows []*worksheet.Row) {
	for _, row := range rows {
		reader := rank(math.MaxUint64) // only a claim tells a row's generation
		if len(row.Claims) > 0 {
			reader = rankOf(&row.Claims[0])
		}
		for _, key := range row.Reads {
			entry := l.entries[key]
			entry.lastReader = max(entry.lastReader, reader)
			l.entries[key] = entry
		}
	}
}
