package streamindex

import (
	"cmp"
	"encoding/binary"
	"slices"

	"github.com/niclstream/niclstream/internal/packed"
	"github.com/niclstream/niclstream/internal/span"
)

// An entry says that messages with a mark may be within a span.
type entry struct {
	mark Mark
	span.Span
}

// mostSpans bounds the entries of one mark in one volume, and so the size of a page.
const mostSpans = 256

// compact sorts entries in place, and joins those of one mark that are near each other.
func compact(entries []entry) []entry {
	slices.SortFunc(entries, func(a, b entry) int {
		if a.mark != b.mark {
			return cmp.Compare(a.mark, b.mark)
		}
		return cmp.Compare(a.First, b.First)
	})
	kept := entries[:0]
	var spans []span.Span
	for len(entries) > 0 {
		mark := entries[0].mark
		for spans = spans[:0]; len(entries) > 0 && entries[0].mark == mark; entries = entries[1:] {
			spans = append(spans, entries[0].Span)
		}
		spans = bridge(spans, 1)
		for gap := uint64(2); len(spans) > mostSpans; gap *= 2 {
			spans = bridge(spans, gap)
		}
		for _, s := range spans {
			kept = append(kept, entry{mark, s})
		}
	}
	return kept
}

// bridge joins in place each span with the next, if that starts within gap of its end.
// The spans must be in the order of their starts.
func bridge(spans []span.Span, gap uint64) span.Set {
	joined := spans[:0]
	for _, next := range spans {
		if end := len(joined) - 1; end >= 0 && next.First <= joined[end].Last+gap {
			joined[end].Last = max(joined[end].Last, next.Last)
		} else {
			joined = append(joined, next)
		}
	}
	return joined
}

// packPage packs sorted entries, none of which starts before base.
func packPage(entries []entry, base uint64) (page []byte) {
	var mark Mark
	for _, e := range entries {
		page = binary.AppendUvarint(page, uint64(e.mark-mark))
		page = binary.AppendUvarint(page, e.First-base)
		page = binary.AppendUvarint(page, e.Last-e.First)
		mark = e.mark
	}
	return page
}

func unpackPage(page []byte, base uint64, visit func(entry)) error {
	r := packed.Reader{Rest: string(page)}
	for e := (entry{}); r.Rest != ""; {
		e.mark += Mark(r.Number())
		e.First = base + r.Number()
		e.Last = e.First + r.Number()
		if r.Damaged {
			return errDamaged
		}
		visit(e)
	}
	return nil
}
