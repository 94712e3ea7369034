package sample

import (
	"slices"
	"sync"

	"github.com/niclstream/niclstream/internal/claim"
	"github.com/niclstream/niclstream/internal/crowd"
)

// A lineup is what walks need of a key that has, or may have, several claims.
type lineup struct {
	all []*Claim // those that are known, in rank order
	// loaded is the sight for which the store has given all that it has.
	loaded crowd.Sight
	// thinned is how many claims the index kept for presence, when it last thinned them.
	thinned int

	// once guards the representatives, which the first walk to need them works out.
	once            sync.Once
	representatives []*Claim
	roles           []crowd.Roles
}

func (l *lineup) insert(c *Claim) {
	l.all, l.once = insertByRank(l.all, c), sync.Once{}
}

// seenBy returns the claims that a walk sees. roles is nil if that is all of them.
func (l *lineup) seenBy(sight crowd.Sight) (claims []*Claim, roles []crowd.Roles) {
	if sight == crowd.Everything {
		return l.all, nil
	}
	l.once.Do(func() {
		l.representatives, l.roles = nil, nil
		for i, roles := range crowd.RolesOf(l.all) {
			if roles != 0 {
				l.representatives, l.roles = append(l.representatives, l.all[i]), append(l.roles, roles)
			}
		}
	})
	return l.representatives, l.roles
}

// insertByRank adds a claim, unless it is there.
func insertByRank(claims []*Claim, c *Claim) []*Claim {
	at, found := slices.BinarySearchFunc(claims, c, claim.Compare)
	if found {
		return claims
	}
	return slices.Insert(claims, at, c)
}

// firstOfKinds returns those of a key's claims that presence needs.
func firstOfKinds(claims []*Claim) (firsts []*Claim) {
	for i, roles := range crowd.RolesOf(claims) {
		if roles&crowd.FirstOfKind != 0 {
			firsts = append(firsts, claims[i])
		}
	}
	return firsts
}
