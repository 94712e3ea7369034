package judge

import (
	"cmp"
	"context"
	"slices"

	"github.com/niclstream/niclstream/internal/claim"
	"github.com/niclstream/niclstream/internal/crowd"
	"github.com/niclstream/niclstream/internal/record"
	"github.com/niclstream/niclstream/worksheet/sample"
)

// Hush sets a batch's new shared claims beside those of the store. It makes quiet
// the keys under which they change no sample's presence, and marks the claims that
// are to be filed. Package crowd defines the terms. Changes are right without it, only louder.
func Hush(ctx context.Context, changes *record.Changes, store ClaimStore) error {
	query := neighboursOf(changes)
	if len(query.Keys) == 0 {
		return nil
	}
	stored, err := store.Representatives(ctx, query)
	if err != nil {
		return err
	}
	dropped := make([]sample.Key, len(changes.DropClaims))
	for i, link := range changes.DropClaims {
		dropped[i] = link.Key
	}
	dropped = sortedKeys(dropped)

	var signals []sample.Key
	var apart []*record.Claim
	for members := underKeys(query.Keys, stored, changes.AddClaims); len(members) > 0; {
		key, n := members[0].key, 1
		for n < len(members) && members[n].key == key {
			n++
		}
		roles, standApart := weigh(members[:n])
		if !holds(dropped, key) && roles&crowd.FirstOfKind == 0 {
			changes.QuietSamples, signals = append(changes.QuietSamples, key), crowd.AppendQuiet(signals, key, roles)
		}
		members, apart = members[n:], append(apart, standApart...)
	}
	for _, c := range apart {
		c.Filed = false // Its other key may have been crowded.
	}
	isQuiet := func(key sample.Key) bool { return holds(changes.QuietSamples, key) }
	changes.ChangedSamples = append(slices.DeleteFunc(changes.ChangedSamples, isQuiet), signals...)
	return nil
}

// neighboursOf asks for the claims that could stand for the new shared ones, and that stay.
func neighboursOf(changes *record.Changes) record.ClaimQuery {
	query := record.ClaimQuery{Sight: crowd.Extent}
	for i := range changes.AddClaims {
		if c := &changes.AddClaims[i].Claim; c.Shared {
			query.Keys, query.Likenesses = claim.AppendKeys(query.Keys, c), append(query.Likenesses, crowd.LikenessOf(c))
		}
	}
	for _, link := range changes.DropClaims {
		query.Except = append(query.Except, link.Source)
	}
	query.Keys, query.Likenesses = sortedKeys(query.Keys), slices.Compact(query.Likenesses)
	return query
}

// A member is a stored or a new claim, under one of its keys.
type member struct {
	key   sample.Key
	claim *record.Claim
	isNew bool
}

// underKeys lists the claims under some sorted keys, by key and rank.
func underKeys(keys []sample.Key, stored, added []record.Claim) []member {
	members := make([]member, 0, len(keys)+len(stored))
	list := func(claims []record.Claim, isNew bool) {
		var room [2]sample.Key
		for i := range claims {
			for _, key := range claim.AppendKeys(room[:0], &claims[i].Claim) {
				if holds(keys, key) {
					members = append(members, member{key, &claims[i], isNew})
				}
			}
		}
	}
	list(stored, false)
	list(added, true)
	slices.SortFunc(members, func(a, b member) int {
		if a.key != b.key {
			return cmp.Compare(a.key, b.key)
		}
		return claim.Compare(&a.claim.Claim, &b.claim.Claim)
	})
	return members
}

// weigh returns the roles that the new claims under one key have between them, and those
// of them that stand apart. If the key is crowded, it marks them all to be filed.
func weigh(members []member) (roles crowd.Roles, apart []*record.Claim) {
	if len(members) == 1 {
		return crowd.FirstOfKind, nil
	}
	crowded := len(members) > crowd.Few || slices.ContainsFunc(members, func(m member) bool { return m.claim.Filed && !m.isNew })
	members = slices.DeleteFunc(members, func(m member) bool { return m.claim.Unannounced && !m.isNew })
	claims := make([]*sample.Claim, len(members))
	for i, m := range members {
		claims[i] = &m.claim.Claim
	}
	for i, own := range crowd.RolesOf(claims) {
		c := members[i].claim
		if !members[i].isNew {
			continue
		}
		roles, c.Filed = roles|own, c.Filed || crowded
		if own&crowd.Apart != 0 {
			apart = append(apart, c)
		}
	}
	return roles, apart
}

// holds reports whether some sorted keys have a key.
func holds(keys []sample.Key, key sample.Key) bool {
	_, found := slices.BinarySearch(keys, key)
	return found
}
