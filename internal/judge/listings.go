package judge

import (
	"context"
	"math"
	"slices"

	"github.com/google/btree"

	"github.com/niclstream/niclstream/internal/listing"
)

// overlayListings is a [listing.Store] of what a trial's records list, laid over
// the listings of a database.
type overlayListings struct {
	stored listing.Store // nil if there is none
	added  *btree.BTreeG[listing.Listing]
	// hidden has, for each listing of the database that the trial has dropped, one
	// that stands before it there, with only hidden ones between.
	hidden map[listing.Place]listing.Listing
	// hiddenIn counts them by group.
	hiddenIn map[listing.Group]int
}

func newOverlayListings(database listing.Store) overlayListings {
	const degree = 32
	return overlayListings{
		stored: database, hidden: map[listing.Place]listing.Listing{}, hiddenIn: map[listing.Group]int{},
		added: btree.NewG(degree, func(a, b listing.Listing) bool { return a.Compare(b.Place) < 0 }),
	}
}

func (o *overlayListings) apply(ctx context.Context, change *listing.Change) error {
	var stored []listing.Place
	for _, place := range change.Drop {
		if _, wasAdded := o.added.Delete(listing.Listing{Place: place}); !wasAdded {
			stored = append(stored, place)
		}
	}
	for _, l := range change.Add {
		o.added.ReplaceOrInsert(l)
	}
	if len(stored) == 0 {
		return nil
	}
	before, err := o.stored.Before(ctx, stored)
	if err != nil {
		return err
	}
	for i, place := range stored {
		o.hidden[place] = before[i]
		o.hiddenIn[place.Group]++
	}
	return nil
}

func (o *overlayListings) Before(ctx context.Context, places []listing.Place) (found []listing.Listing, err error) {
	if o.stored == nil {
		found = make([]listing.Listing, len(places))
	} else if found, err = o.stored.Before(ctx, places); err != nil {
		return nil, err
	}
	for i, place := range places {
		found[i] = o.pastHidden(found[i])
		o.added.DescendLessOrEqual(listing.Listing{Place: place}, func(l listing.Listing) bool {
			if l.Place == place {
				return true
			}
			if l.Group == place.Group && (found[i].Content == "" || found[i].Compare(l.Place) < 0) {
				found[i] = l
			}
			return false
		})
	}
	return found, nil
}

// pastHidden returns the nearest listing of the database, from l back, that is not
// hidden. It shortens the way for the next call.
func (o *overlayListings) pastHidden(l listing.Listing) listing.Listing {
	var way []listing.Place
	for before, isHidden := o.hidden[l.Place]; isHidden; before, isHidden = o.hidden[l.Place] {
		way, l = append(way, l.Place), before
	}
	for _, place := range way {
		o.hidden[place] = l
	}
	return l
}

func (o *overlayListings) Groups(ctx context.Context, groups []listing.Group, limit int) (found []listing.Listing, err error) {
	if o.stored != nil {
		mostHidden := 0
		for _, group := range groups {
			mostHidden = max(mostHidden, o.hiddenIn[group])
		}
		if found, err = o.stored.Groups(ctx, groups, limit+mostHidden); err != nil {
			return nil, err
		}
		found = slices.DeleteFunc(found, func(l listing.Listing) bool {
			_, isHidden := o.hidden[l.Place]
			return isHidden
		})
	}
	for _, group := range groups {
		first, end := listing.Listing{Place: listing.Place{Group: group, Start: math.MinInt64}}, len(found)+limit
		o.added.AscendGreaterOrEqual(first, func(l listing.Listing) bool {
			if l.Group != group || len(found) == end {
				return false
			}
			found = append(found, l)
			return true
		})
	}
	return found, nil
}
