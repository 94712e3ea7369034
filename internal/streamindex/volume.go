package streamindex

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"slices"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/niclstream/niclstream/internal/span"
)

// errDamaged says that a page is missing, or can't be unpacked.
var errDamaged = errors.New("a page of the index is lost")

// A volume is entries that were stored together. Its pages divide the range of marks evenly.
type volume struct {
	Name string `json:"name"`
	// First and Last enclose the spans of its entries.
	First   uint64 `json:"first"`
	Last    uint64 `json:"last"`
	Entries int    `json:"entries"`
	Pages   int    `json:"pages"`
}

func (v volume) pageOf(mark Mark) int { return int(uint64(mark) * uint64(v.Pages) >> markBits) }

func (s *store) pageKey(v volume, page int) string {
	return fmt.Sprintf("%s.%s.%d", s.key, v.Name, page)
}

// writeVolume stores compacted entries, of which there must be some.
func (s *store) writeVolume(ctx context.Context, entries []entry) (volume, error) {
	v := volume{Name: rand.Text(), First: entries[0].First, Entries: len(entries), Pages: 1 + len(entries)/s.sizes.page}
	for _, e := range entries {
		v.First, v.Last = min(v.First, e.First), max(v.Last, e.Last)
	}
	for page := range v.Pages {
		count := 0
		for count < len(entries) && v.pageOf(entries[count].mark) == page {
			count++
		}
		if _, err := s.bucket.Put(ctx, s.pageKey(v, page), packPage(entries[:count], v.First)); err != nil {
			return v, err
		}
		entries = entries[count:]
	}
	return v, nil
}

func (s *store) readPage(ctx context.Context, v volume, page int, visit func(entry)) error {
	stored, err := s.bucket.Get(ctx, s.pageKey(v, page))
	if errors.Is(err, jetstream.ErrKeyNotFound) {
		return errDamaged
	}
	if err != nil {
		return err
	}
	return unpackPage(stored.Value(), v.First, visit)
}

// appendVolume appends all of a volume's entries.
func (s *store) appendVolume(ctx context.Context, entries []entry, v volume) ([]entry, error) {
	entries = slices.Grow(entries, v.Entries)
	for page := range v.Pages {
		if err := s.readPage(ctx, v, page, func(e entry) { entries = append(entries, e) }); err != nil {
			return nil, err
		}
	}
	return entries, nil
}

// search returns the spans that a volume has for some sorted marks.
func (s *store) search(ctx context.Context, v volume, marks []Mark) (spans []span.Span, err error) {
	for len(marks) > 0 {
		page := v.pageOf(marks[0])
		err := s.readPage(ctx, v, page, func(e entry) {
			for len(marks) > 0 && marks[0] < e.mark {
				marks = marks[1:]
			}
			if len(marks) > 0 && marks[0] == e.mark {
				spans = append(spans, e.Span)
			}
		})
		if err != nil {
			return nil, err
		}
		for len(marks) > 0 && v.pageOf(marks[0]) == page {
			marks = marks[1:]
		}
	}
	return spans, nil
}
