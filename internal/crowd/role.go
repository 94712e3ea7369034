package crowd

import (
	"encoding/binary"

	"github.com/cespare/xxhash/v2"

	"github.com/niclstream/niclstream/internal/claim"
)

// Few is the most claims that a key has without being crowded.
const Few = 8

// Roles is the set of ways in which a claim stands for others. It is empty for
// one that is no representative.
type Roles uint8

// The roles of a representative.
const (
	FirstOfLikeness Roles = 1 << iota
	Earliest
	Latest
	FirstOfKind
	Apart
)

// RolesOf returns the roles of each of the claims under one key, which are in rank order.
func RolesOf(claims []*claim.Claim) []Roles {
	type bounds struct{ earliest, latest int }
	roles, kinds, likenesses := make([]Roles, len(claims)), map[int64]bool{}, map[Likeness]bounds{}
	for i, c := range claims {
		if !c.Shared || ofOneRow(claims, i-1, i) || ofOneRow(claims, i, i+1) {
			roles[i] = Apart | FirstOfKind | FirstOfLikeness
			continue
		}
		likeness := LikenessOf(c)
		if !kinds[likeness.Kind] {
			kinds[likeness.Kind], roles[i] = true, FirstOfKind
		}
		b, known := likenesses[likeness]
		if !known {
			b, roles[i] = bounds{i, i}, roles[i]|FirstOfLikeness
		}
		if start := claims[b.earliest].Start; !c.Start.IsZero() && (start.IsZero() || c.Start.Before(start)) {
			b.earliest = i
		}
		if end := claims[b.latest].End; !c.End.IsZero() && (end.IsZero() || c.End.After(end)) {
			b.latest = i
		}
		likenesses[likeness] = b
	}
	for _, b := range likenesses {
		roles[b.earliest] |= Earliest
		roles[b.latest] |= Latest
	}
	return roles
}

// ofOneRow reports whether two neighbours exist and have one maker. A row's claims
// are neighbours, since they rank alike.
func ofOneRow(claims []*claim.Claim, i, j int) bool {
	return i >= 0 && j < len(claims) && claim.MakerOf(claims[i]) == claim.MakerOf(claims[j])
}

// A Likeness is the hash of a kind, and that of a likeness within it. Both are stored, so they never change.
type Likeness struct{ Kind, Hash int64 }

// LikenessOf returns a claim's kind and likeness.
func LikenessOf(c *claim.Claim) Likeness {
	var room [256]byte
	text := binary.AppendUvarint(appendTexts(room[:0], c.Class, c.Tag, c.Barcode), uint64(c.Generation))
	if c.Pooled {
		text = append(text, 1)
	} else {
		text = append(text, 0)
	}
	kind := int64(xxhash.Sum64(text))
	text = appendTexts(text, c.Location)
	for _, parent := range c.Parents {
		text = appendTexts(text, parent.Class, parent.Tag)
	}
	return Likeness{kind, int64(xxhash.Sum64(text))}
}

func appendTexts(to []byte, texts ...string) []byte {
	for _, text := range texts {
		to = append(binary.AppendUvarint(to, uint64(len(text))), text...)
	}
	return to
}
