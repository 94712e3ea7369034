// Package lineage finds a sample's ancestors and descendants, and lays them out
// as a picture. Stored claims can be inconsistent for a while, so it allows for
// cycles and missing parents, and it bounds every search.
package lineage

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/niclstream/niclstream/internal/web/access"
	"github.com/niclstream/niclstream/sink"
	"github.com/niclstream/niclstream/worksheet/sample"
)

const (
	makersPerKey  = 200
	readersPerKey = 2000
	generations   = 6  // each way
	perGeneration = 12 // in the picture
)

// A Sample is the claims of one class and tag, as far as a viewer may see them.
type Sample struct {
	sample.Ref
	Barcode string
	Shared  bool
	// Makers are the claims that made the sample: a lab's own, or all for an operator.
	Makers []sink.Making

	parents []sample.Ref
}

// Keys returns the keys under which records name the sample.
func (s *Sample) Keys() []sample.Key {
	keys := []sample.Key{sample.KeyOf(s.Tag)}
	if s.Barcode != "" {
		keys = append(keys, sample.KeyOf(s.Barcode))
	}
	return slices.Compact(keys)
}

// Is reports whether a name is that of the sample.
func (s *Sample) Is(ref sample.Ref) bool {
	return s.Class == ref.Class && (strings.EqualFold(s.Tag, ref.Tag) || strings.EqualFold(s.Barcode, ref.Tag))
}

// IsMadeBy reports whether a record is among the Makers.
func (s *Sample) IsMadeBy(product, table, id string) bool {
	return slices.ContainsFunc(s.Makers, func(m sink.Making) bool { return m.RecordID == id && m.Table == table && m.Product == product })
}

func (s *Sample) isChildOf(parent *Sample) bool { return slices.ContainsFunc(s.parents, parent.Is) }

// A Finder reads samples for a viewer. A lab finds only those that its own
// records make or depend on.
type Finder struct {
	DB     *sink.DB
	Viewer access.Viewer
}

// ByKeys returns the samples with any of the keys.
func (f Finder) ByKeys(ctx context.Context, keys []sample.Key) ([]*Sample, error) {
	makings, err := f.DB.Makings(ctx, slices.Compact(slices.Sorted(slices.Values(keys))), makersPerKey)
	if err != nil {
		return nil, err
	}
	return f.visible(ctx, f.group(makings))
}

// ByTag returns the samples with a tag or barcode, of one class unless that is empty.
func (f Finder) ByTag(ctx context.Context, class, tag string) ([]*Sample, error) {
	samples, err := f.ByKeys(ctx, []sample.Key{sample.KeyOf(tag)})
	return slices.DeleteFunc(samples, func(s *Sample) bool { return !s.Is(sample.Ref{Class: cmp.Or(class, s.Class), Tag: tag}) }), err
}

type identity struct {
	class string
	key   sample.Key
}

func identify(ref sample.Ref) identity { return identity{ref.Class, sample.KeyOf(ref.Tag)} }

func (f Finder) group(makings []sink.Making) (samples []*Sample) {
	known := map[identity]*Sample{}
	for _, m := range makings {
		ref := sample.Ref{Class: m.Class, Tag: cmp.Or(m.Tag, m.Barcode)}
		s := known[identify(ref)]
		if s == nil {
			s = &Sample{Ref: ref}
			known[identify(ref)], samples = s, append(samples, s)
		}
		s.Barcode, s.Shared = cmp.Or(s.Barcode, m.Barcode), s.Shared || m.Shared
		if f.Viewer.Sees(m.Lab) {
			s.Makers = append(s.Makers, m)
		}
		for i, class := range m.ParentClasses {
			s.parents = append(s.parents, sample.Ref{Class: class, Tag: m.ParentTags[i]})
		}
	}
	return samples
}

func (f Finder) visible(ctx context.Context, samples []*Sample) ([]*Sample, error) {
	if f.Viewer.Operator || len(samples) == 0 {
		return samples, nil
	}
	var keys []sample.Key
	for _, s := range samples {
		keys = append(keys, s.Keys()...)
	}
	named, err := f.DB.NamedBy(ctx, f.Viewer.Lab, keys)
	if err != nil {
		return nil, err
	}
	return slices.DeleteFunc(samples, func(s *Sample) bool {
		return !slices.ContainsFunc(s.Keys(), func(key sample.Key) bool { return slices.Contains(named, key) })
	}), nil
}

func (f Finder) parentsOf(ctx context.Context, child *Sample) ([]*Sample, error) {
	var keys []sample.Key
	for _, ref := range child.parents[:min(len(child.parents), makersPerKey)] {
		keys = append(keys, sample.KeyOf(ref.Tag))
	}
	if len(keys) == 0 {
		return nil, nil
	}
	samples, err := f.ByKeys(ctx, keys)
	return slices.DeleteFunc(samples, func(s *Sample) bool { return !child.isChildOf(s) }), err
}

func (f Finder) childrenOf(ctx context.Context, parent *Sample) ([]*Sample, error) {
	makings, err := f.DB.Offspring(ctx, parent.Class, parent.Keys(), readersPerKey)
	if err != nil {
		return nil, err
	}
	return f.visible(ctx, slices.DeleteFunc(f.group(makings), func(s *Sample) bool { return !s.isChildOf(parent) }))
}

// A Family is a sample with its nearest ancestors and descendants.
type Family struct {
	// Parents and Children are the sample's own, also those left out of the picture.
	Parents, Children []*Sample
	// Partial tells that the picture leaves some relatives out.
	Partial bool

	members []member // the sample first
}

type member struct {
	*Sample
	generation int // counted from the sample's
}

// Family walks up and down from a sample.
func (f Finder) Family(ctx context.Context, s *Sample) (_ *Family, err error) {
	family := &Family{members: []member{{s, 0}}}
	if family.Parents, err = family.walk(ctx, -1, f.parentsOf); err != nil {
		return nil, err
	}
	if family.Children, err = family.walk(ctx, +1, f.childrenOf); err != nil {
		return nil, err
	}
	return family, nil
}

// walk adds the generations in one direction. It returns all of the nearest
// generation, even those that the picture has no room for.
func (f *Family) walk(ctx context.Context, step int, next func(context.Context, *Sample) ([]*Sample, error)) (first []*Sample, err error) {
	current := []*Sample{f.members[0].Sample}
	for distance := 1; len(current) > 0; distance++ {
		var added []*Sample
		for _, s := range current {
			relatives, err := next(ctx, s)
			if err != nil {
				return nil, err
			}
			if distance == 1 {
				first = relatives
			}
			for _, relative := range relatives {
				switch {
				case slices.ContainsFunc(f.members, func(m member) bool { return m.Is(relative.Ref) }):
				case len(added) == perGeneration || distance > generations:
					f.Partial = true
				default:
					added, f.members = append(added, relative), append(f.members, member{relative, distance * step})
				}
			}
		}
		current = added
	}
	return first, nil
}
