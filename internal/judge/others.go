package judge

import (
	"context"
	"slices"

	"github.com/niclstream/niclstream/internal/listing"
	"github.com/niclstream/niclstream/internal/record"
	"github.com/niclstream/niclstream/worksheet/sample"
)

// others is a store without the claims and listings that it has of a batch's own records.
type others struct {
	store Store
	// records are those of the batch that are stored, and places are where they are listed, in order.
	records map[record.Key]bool
	places  []listing.Place
}

func othersThan(entries []*Entry, store Store) *others {
	o := &others{store: store, records: map[record.Key]bool{}}
	for _, e := range entries {
		if e.stored != nil {
			o.records[e.key] = true
		}
		o.places = e.listed.AppendPlaces(o.places)
	}
	slices.SortFunc(o.places, listing.Place.Compare)
	return o
}

func (o *others) Claims(ctx context.Context, keys []sample.Key) ([]sample.Claim, error) {
	stored, err := o.store.Claims(ctx, keys)
	if err != nil {
		return nil, err
	}
	claims := make([]sample.Claim, 0, len(stored))
	for i := range stored {
		if !o.records[stored[i].Source] {
			claims = append(claims, stored[i].Claim)
		}
	}
	return claims, nil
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
