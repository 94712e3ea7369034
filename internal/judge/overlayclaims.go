package judge

import (
	"context"
	"slices"

	"github.com/niclstream/niclstream/internal/claim"
	"github.com/niclstream/niclstream/internal/crowd"
	"github.com/niclstream/niclstream/internal/record"
	"github.com/niclstream/niclstream/worksheet/sample"
)

// A rest is the [Store] that an overlay is for one batch. It leaves out the batch's
// claims by the numbers of their records, which may have no keys.
type rest struct {
	*overlay
	leftOut map[number]bool
}

func (o *overlay) without(batch []*Entry) rest {
	r := rest{o, map[number]bool{}}
	for _, e := range batch {
		if n, found := o.lookUp(e); found && o.records[n].claims != "" {
			r.leftOut[n] = true
		}
	}
	return r
}

// Claims returns the claims that have one of the keys as their tag's or barcode's.
func (o *overlay) Claims(ctx context.Context, keys []sample.Key) ([]record.Claim, error) {
	return o.without(nil).Representatives(ctx, record.ClaimQuery{Keys: sortedKeys(slices.Clone(keys)), Sight: crowd.Everything})
}

func (r rest) Representatives(ctx context.Context, query record.ClaimQuery) ([]record.Claim, error) {
	claims, err := r.storedClaims(ctx, query)
	if err != nil {
		return nil, err
	}
	filed := r.files.makers(query, r.leftOut)
	slices.Sort(filed)
	makers := slices.Clone(filed)
	for _, key := range query.Keys {
		makers = slices.AppendSeq(makers, r.makers.of(key))
	}
	slices.Sort(makers)
	makers = slices.DeleteFunc(slices.Compact(makers), func(n number) bool { return r.leftOut[n] })
	claims = slices.Grow(claims, len(makers))
	for _, n := range makers {
		maker := &r.records[n]
		_, isFiled := slices.BinarySearch(filed, n)
		for u := r.packer.unpacker(maker.claims); u.more(); {
			c := u.claim()
			if tag, barcode := c.Keys(); holds(query.Keys, tag) || holds(query.Keys, barcode) {
				claims = append(claims, record.Claim{Claim: c, Source: maker.key, Filed: isFiled, Unannounced: maker.unannounced})
			}
		}
	}
	return claims, nil
}

// storedClaims returns what the database has for a query, but for the records that the trial overrides.
func (o *overlay) storedClaims(ctx context.Context, query record.ClaimQuery) ([]record.Claim, error) {
	if o.database == nil {
		return nil, nil
	}
	claims, err := o.database.Representatives(ctx, query)
	if err != nil {
		return nil, err
	}
	isOverridden := func(c record.Claim) bool {
		n, known := o.numbers[c.Source]
		return known && o.records[n].overrides
	}
	standsForOthers := func(c record.Claim) bool { return c.Filed && isOverridden(c) }
	if query.Sight != crowd.Everything && slices.ContainsFunc(claims, standsForOthers) {
		return o.storedClaims(ctx, record.ClaimQuery{Keys: query.Keys, Sight: crowd.Everything, Except: query.Except})
	}
	return slices.DeleteFunc(claims, isOverridden), nil
}

// absorbClaims takes in the claims of a judged batch, and returns the keys that they signal.
func (o *overlay) absorbClaims(ctx context.Context, batch []*Entry) ([]sample.Key, error) {
	changes := record.Changes{AddClaims: o.room}
	var changed []*Entry
	for _, e := range batch {
		if o.noteClaims(e, &changes) {
			changed = append(changed, e)
		}
	}
	if err := Hush(ctx, &changes, o.without(changed)); err != nil {
		return nil, err
	}
	added := changes.AddClaims
	var room [2]sample.Key
	for _, e := range changed {
		for _, row := range e.rows {
			for _, c := range added[:len(row.Claims)] {
				if c.Filed {
					o.files.add(&c.Claim, e.number)
					continue
				}
				for _, key := range claim.AppendKeys(room[:0], &c.Claim) {
					o.makers.add(key, e.number)
				}
			}
			added = added[len(row.Claims):]
		}
	}
	o.room = changes.AddClaims[:0]
	return changes.ChangedSamples, nil
}

// noteClaims keeps an entry's claims and adds them to changes, unless they are what the overlay has.
func (o *overlay) noteClaims(e *Entry, changes *record.Changes) (isKept bool) {
	o.packer.reset()
	for _, row := range e.rows {
		for i := range row.Claims {
			o.packer.claim(&row.Claims[i])
		}
	}
	var dropped []sample.Key
	sameAsStored := false
	switch n, found := o.lookUp(e); {
	case found && o.records[n].overrides:
		if o.records[n].claims == string(o.packer.buffer) {
			return false
		}
		for u := o.packer.unpacker(o.records[n].claims); u.more(); {
			old := u.claim()
			dropped = claim.AppendKeys(dropped, &old)
			o.files.remove(&old, n)
		}
	case e.stored == nil:
	case record.ClaimDigest(e.claims()) != e.stored.ClaimDigest:
		dropped = e.stored.ClaimKeys
	case e.fromFile: // It overrides all the same, since it is judged again without what is stored.
		sameAsStored = true
	default:
		return false
	}
	n := o.assign(e)
	r := &o.records[n]
	r.claims, r.overrides, r.unannounced = string(o.packer.buffer), true, sameAsStored
	changes.DropClaims = appendLinks(changes.DropClaims, e.key, dropped, nil)
	changes.ChangedSamples = append(changes.ChangedSamples, dropped...)
	for _, row := range e.rows {
		for i := range row.Claims {
			changes.AddClaims = append(changes.AddClaims, record.Claim{Claim: row.Claims[i], Source: e.key})
			if !sameAsStored {
				changes.ChangedSamples = claim.AppendKeys(changes.ChangedSamples, &row.Claims[i])
			}
		}
	}
	return true
}
