package judge

import (
	"context"
	"slices"

	"github.com/niclstream/niclstream/internal/claim"
	"github.com/niclstream/niclstream/internal/crowd"
	"github.com/niclstream/niclstream/internal/listing"
	"github.com/niclstream/niclstream/internal/record"
	"github.com/niclstream/niclstream/worksheet/sample"
)

// others is a store without the claims and listings that it has of a batch's own records.
type others struct {
	store Store
	// makers are the batch's records that have stored claims, and places are where its records are listed, in order.
	makers []record.Key
	places []listing.Place
}

func othersThan(entries []*Entry, store Store) *others {
	o := &others{store: store}
	for _, e := range entries {
		if e.stored != nil && len(e.stored.ClaimKeys) > 0 {
			o.makers = append(o.makers, e.key)
		}
		o.places = e.listed.AppendPlaces(o.places)
	}
	slices.SortFunc(o.places, listing.Place.Compare)
	return o
}

func (o *others) Claims(ctx context.Context, keys []sample.Key) ([]sample.Claim, error) {
	claims, _, err := o.Representatives(ctx, keys, crowd.Everything)
	return claims, err
}

func (o *others) Representatives(ctx context.Context, keys []sample.Key, sight crowd.Sight) (claims []sample.Claim, partial []sample.Key, err error) {
	stored, err := o.store.Representatives(ctx, record.ClaimQuery{Keys: keys, Sight: sight, Except: o.makers})
	claims = make([]sample.Claim, len(stored))
	for i := range stored {
		claims[i] = stored[i].Claim
		if stored[i].Filed {
			partial = claim.AppendKeys(partial, &claims[i])
		}
	}
	return claims, partial, err
}

func (o *others) Groups(ctx context.Context, groups []listing.Group, limit int) ([]listing.Listing, error) {
	listings, err := o.store.Groups(ctx, groups, limit+len(o.places))
	return slices.DeleteFunc(listings, func(l listing.Listing) bool {
		_, isOwn := slices.BinarySearchFunc(o.places, l.Place, listing.Place.Compare)
		return isOwn
	}), err
}

// Before also asks what stands before the batch's old listings, so as to see past
// them in one call. places must be in order.
func (o *others) Before(ctx context.Context, places []listing.Place) ([]listing.Listing, error) {
	if len(o.places) == 0 {
		return o.store.Before(ctx, places)
	}
	asked := slices.Concat(places, o.places)
	slices.SortFunc(asked, listing.Place.Compare)
	asked = slices.Compact(asked)
	found, err := o.store.Before(ctx, asked)
	if err != nil {
		return nil, err
	}
	indexOf := func(place listing.Place) int {
		at, _ := slices.BinarySearchFunc(asked, place, listing.Place.Compare)
		return at
	}
	// In order, so that what stands before an old listing has been mended when it is needed.
	for i := range found {
		if _, isOwn := slices.BinarySearchFunc(o.places, found[i].Place, listing.Place.Compare); isOwn {
			found[i] = found[indexOf(found[i].Place)]
		}
	}
	before := make([]listing.Listing, len(places))
	for i, place := range places {
		before[i] = found[indexOf(place)]
	}
	return before, nil
}
