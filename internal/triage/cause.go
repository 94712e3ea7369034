package triage

import (
	"context"
	"maps"
	"slices"

	"github.com/niclstream/niclstream/sink"
	"github.com/niclstream/niclstream/worksheet"
	"github.com/niclstream/niclstream/worksheet/sample"
)

// A Cause is why a sample that a row awaits is missing.
type Cause struct {
	Tag string
	// Maker is a row that would make it, but is rejected or waits itself. If it is nil, no stored row would.
	Maker *sink.FailingRow
	// Near has the tags of samples that are one slip of the hand away.
	Near []string
	// NearMaker is a rejected row that would make a sample with such a tag, NearTag.
	NearMaker *sink.FailingRow
	NearTag   string

	wait
}

// An Inquiry finds the causes of many waits at once. The zero Inquiry is ready for use.
type Inquiry struct {
	causes []*Cause
	asked  map[question]*Cause
}

type question struct {
	table, field string
	key          sample.Key
}

// Ask returns a Cause for each sample that a failure awaits. Answer fills them in.
func (q *Inquiry) Ask(table string, f worksheet.Failure) (causes []*Cause) {
	if q.asked == nil {
		q.asked = map[question]*Cause{}
	}
	for _, tag := range Awaited(f) {
		asked := question{table, f.Field, sample.KeyOf(tag)}
		if q.asked[asked] == nil {
			q.asked[asked] = &Cause{Tag: tag, wait: wait{table, f}}
			q.causes = append(q.causes, q.asked[asked])
		}
		causes = append(causes, q.asked[asked])
	}
	return causes
}

// nearSearches bounds the tags of an Inquiry whose near ones are sought, since each takes thousands of look-ups.
const nearSearches = 25

// Answer fills in the causes. Unless lab is nil, near tags are only those that the lab's records name.
func (q *Inquiry) Answer(ctx context.Context, db *sink.DB, lab *string) error {
	if len(q.causes) == 0 {
		return nil
	}
	var keys []sample.Key
	for _, c := range q.causes {
		keys = append(keys, sample.KeyOf(c.Tag), sample.KeyOf(c.Tag).Promised())
	}
	failing := newReaders()
	if err := db.FailingReaders(ctx, keys, failing.add); err != nil {
		return err
	}
	searches := 0
	for _, c := range q.causes {
		if makers := failing.makers(sample.KeyOf(c.Tag), c.wait); len(makers) > 0 {
			c.Maker = makers[0]
		} else if searches++; searches <= nearSearches {
			if err := c.findNear(ctx, db, lab); err != nil {
				return err
			}
		}
	}
	return nil
}

func (c *Cause) findNear(ctx context.Context, db *sink.DB, lab *string) error {
	const mostNear, makersPerKey = 3, 4
	slips := slipsOf(c.Tag)
	keys := slices.Collect(maps.Keys(slips))
	makings, err := db.Makings(ctx, keys, makersPerKey)
	if err != nil {
		return err
	}
	classes, found := wantedClasses(c.failure), map[sample.Key]string{}
	for _, m := range makings {
		for _, name := range []string{m.Tag, m.Barcode} {
			if _, near := slips[sample.KeyOf(name)]; near && (classes == nil || slices.Contains(classes, m.Class)) {
				found[sample.KeyOf(name)] = name
			}
		}
	}
	near := slices.Collect(maps.Keys(found))
	if lab != nil && len(near) > 0 {
		if near, err = db.NamedBy(ctx, *lab, near); err != nil {
			return err
		}
	}
	for _, key := range likeliest(slips, near, mostNear) {
		c.Near = append(c.Near, found[key])
	}
	return c.findNearMaker(ctx, db, lab, slips)
}

// findNearMaker looks for the slip on the other side: a row whose own tag is refused.
func (c *Cause) findNearMaker(ctx context.Context, db *sink.DB, lab *string, slips map[sample.Key]slip) error {
	return db.FailingReaders(ctx, slices.Collect(maps.Keys(slips)), func(row *sink.FailingRow) {
		if c.NearMaker != nil || row.Table == c.table || lab != nil && row.Lab != *lab {
			return
		}
		for _, f := range row.Failures {
			if s, near := slips[sample.KeyOf(f.Value)]; near && s.likely && Awaited(f) == nil {
				c.NearMaker, c.NearTag = row, f.Value
			}
		}
	})
}
