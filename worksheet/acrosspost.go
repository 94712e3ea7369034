package worksheet

import (
	"context"
	"encoding/binary"
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/niclstream/niclstream/internal/listing"
	"github.com/niclstream/niclstream/nicl"
	"github.com/niclstream/niclstream/worksheet/sample"
)

// A seat is where a row stands in, or looks at, the group of one tie.
type seat struct {
	// found is false if the row has no group, since a key or its start is blank.
	found bool
	// own is the row's listing. Of another table's group it has only the Group.
	own      listing.Listing
	previous listing.Listing
	group    *group
}

// A group is all the listings of one, in order. The rows of a batch share it.
type group struct {
	listings []listing.Listing

	mutex   sync.Mutex
	columns map[string]*groupColumn // by field
}

func (g *group) isTooLarge() bool { return len(g.listings) > listing.MaxGroup }

// seatRows creates the own values of the rows that have to do with other rows,
// lists them, and finds for each row the listings that it reads. store may be nil.
func seatRows(ctx context.Context, rows []*Row, store listing.Store, watch Watcher) (tied []*Row, err error) {
	for _, row := range rows {
		if row.sheet.isTied() {
			tied = append(tied, row)
		}
	}
	if len(tied) == 0 {
		return nil, nil
	}
	if err := eachRecord(ctx, tied, func(*Row) bool { return true }, watch, seatRecord); err != nil {
		return nil, err
	}
	if err := findPrevious(ctx, tied, store); err != nil {
		return nil, fmt.Errorf("looking up previous rows: %w", err)
	}
	if err := findGroups(ctx, tied, store); err != nil {
		return nil, fmt.Errorf("looking up groups of rows: %w", err)
	}
	return tied, nil
}

// seatRecord gives the rows of one record their seats. A record whose own values
// alone pass its budget is rejected, and stands in no group.
func seatRecord(ctx context.Context, rows []*Row, watch Watcher) {
	ties := len(rows[0].sheet.across.ties)
	seats, left := make([]seat, len(rows)*ties), recordBudget
	for _, row := range rows {
		row.seats = nil // Its scripts can't read other rows yet.
	}
	for i, row := range rows {
		if ctx.Err() != nil {
			return
		}
		var cost nicl.Cost
		watch.run(row, func() int64 {
			cost = row.sheet.seat(row, seats[i*ties:][:ties], left)
			return cost.Bytes
		})
		if over := overrunOf(cost, left); over != withinBudget {
			clear(seats)
			rejectRecord(rows, over)
			break
		}
		left = minus(left, cost)
	}
	for i, row := range rows {
		row.seats = seats[i*ties:][:ties]
	}
}

// seat fills in a row's seat for each tie, and returns what that cost.
func (s *Worksheet) seat(row *Row, seats []seat, allowed nicl.Cost) (cost nicl.Cost) {
	a := s.across
	e := s.evaluator()
	defer e.release()
	if e.row = row; e.read() != nil {
		return cost
	}
	e.remember()
	e.fill(e.engine, nil)
	e.engine.Limit(allowed.Steps)
	e.engine.Create(e, a.own...)
	if a.skips {
		e.engine.Run(e)
	}
	if cost = e.engine.Cost(); e.engine.Skipped() || overrunOf(cost, allowed) != withinBudget {
		return cost
	}
	var start time.Time
	if a.start >= 0 {
		start = e.engine.Value(a.start).Time().UTC().Truncate(time.Microsecond)
	}
	for i, t := range a.ties {
		seat := &seats[i]
		seat.own.Group, seat.found = e.groupOf(t)
		if !t.listed {
			continue
		}
		seat.own.Position, seat.own.Row = int64(row.in.Position), listing.RowOf(row.Child, row.ID)
		if t.byStart {
			seat.own.Start, seat.found = start.UnixMicro(), seat.found && !e.engine.Value(a.start).IsBlank()
		}
		if seat.found || t.readsGroup {
			content := listing.Content{RecordID: row.ID, Lab: row.in.Lab, Upload: row.in.Upload, Line: row.in.Line, Start: start}
			e.packed = e.appendValues(content.Append(e.packed[:0]), t.fields)
			seat.own.Content = string(e.packed)
			cost.Bytes += int64(len(e.packed))
		}
	}
	return cost
}

// appendValues appends the values of slots, as [listing.Values].
func (e *evaluator) appendValues(b []byte, slots []int) []byte {
	var room [64]byte
	for _, slot := range slots {
		var value []byte
		if e.engine.State(slot) == nicl.Created {
			value, _ = e.engine.Value(slot).AppendBinary(room[:0])
		}
		b = listing.AppendValue(b, e.sheet.fields[slot].Name, value)
	}
	return b
}

// groupOf returns the group of the row's keys, unless one of them is blank.
func (e *evaluator) groupOf(t *tie) (_ listing.Group, found bool) {
	e.packed = append(e.packed[:0], t.name...)
	for _, slot := range t.keys {
		key := e.engine.Value(slot)
		if key.IsBlank() {
			return listing.Group{}, false
		}
		e.packed = appendKey(e.packed, key)
	}
	return listing.GroupOf(e.packed), true
}

// appendKey appends a text that is the same for keys that match. Groups are
// stored, so it never changes.
func appendKey(b []byte, key nicl.Value) []byte {
	var text string
	switch key.Kind() {
	case nicl.KindText:
		text = sample.Fold(strings.TrimSpace(key.String()))
	case nicl.KindDate:
		text = key.Time().UTC().Format(time.RFC3339Nano)
	case nicl.KindList, nicl.KindSet:
		b = append(b, '[')
		for i := range key.Len() {
			b = appendKey(b, key.Index(i))
		}
		return append(b, ']')
	default:
		text = key.String()
	}
	return append(binary.AppendUvarint(append(b, ':'), uint64(len(text))), text...)
}

// eachSeat visits the seats of rows, with their ties.
func eachSeat(rows []*Row, visit func(*tie, *seat)) {
	for _, row := range rows {
		for i, t := range row.sheet.across.ties {
			visit(t, &row.seats[i])
		}
	}
}

// findPrevious finds the listing before each row in its chained groups: the later
// of the store's and the batch's.
func findPrevious(ctx context.Context, rows []*Row, store listing.Store) error {
	var seats []*seat
	eachSeat(rows, func(t *tie, s *seat) {
		if s.found && t.listed && t.chained {
			seats = append(seats, s)
		}
	})
	slices.SortFunc(seats, func(a, b *seat) int { return a.own.Compare(b.own.Place) })
	if store != nil && len(seats) > 0 {
		places := make([]listing.Place, len(seats))
		for i, s := range seats {
			places[i] = s.own.Place
		}
		stored, err := store.Before(ctx, places)
		if err != nil {
			return err
		}
		for i, s := range seats {
			s.previous = stored[i]
		}
	}
	for i := 1; i < len(seats); i++ {
		s, before := seats[i], &seats[i-1].own
		if before.Group == s.own.Group && (s.previous.Content == "" || s.previous.Compare(before.Place) < 0) {
			s.previous = *before
		}
	}
	return nil
}

// findGroups gathers each group that is read whole, once for all its readers.
func findGroups(ctx context.Context, rows []*Row, store listing.Store) error {
	groups := map[listing.Group]*group{}
	var names []listing.Group
	eachSeat(rows, func(t *tie, s *seat) {
		switch {
		case !t.readsGroup:
		case !s.found: // The row is alone in its own table, and has no group in another.
			if s.group = (&group{}); s.own.Content != "" {
				s.group.listings = []listing.Listing{s.own}
			}
		case groups[s.own.Group] == nil:
			s.group = &group{}
			groups[s.own.Group], names = s.group, append(names, s.own.Group)
		default:
			s.group = groups[s.own.Group]
		}
	})
	if len(groups) == 0 {
		return nil
	}
	if store != nil {
		stored, err := store.Groups(ctx, names, listing.MaxGroup+1)
		if err != nil {
			return err
		}
		for _, l := range stored {
			groups[l.Group].listings = append(groups[l.Group].listings, l)
		}
	}
	eachSeat(rows, func(t *tie, s *seat) {
		if g := groups[s.own.Group]; g != nil && t.listed && s.found {
			g.listings = append(g.listings, s.own)
		}
	})
	for _, g := range groups {
		slices.SortFunc(g.listings, func(a, b listing.Listing) int { return a.Compare(b.Place) })
	}
	return nil
}

// post sets a settled row's postings, and adds to its reads the keys of what it saw.
func (r *Row) post() {
	reads := append(make([]sample.Key, 0, len(r.Reads)+len(r.seats)), r.Reads...)
	r.Postings = nil
	for i, t := range r.sheet.across.ties {
		s := &r.seats[i]
		if !s.found {
			continue
		}
		switch {
		case s.group == nil:
		case s.group.isTooLarge():
			reads = append(reads, s.own.Group.ShrinkKey())
		default:
			reads = append(reads, s.own.Group.Key())
		}
		if !t.listed {
			continue
		}
		posting := listing.Posting{Listing: s.own, Whole: t.whole}
		if t.chained {
			posting.Gap = s.gap()
			reads = append(reads, posting.Gap)
		}
		r.Postings = append(r.Postings, posting)
	}
	slices.Sort(reads)
	r.Reads, r.seats = slices.Compact(reads), nil
}

func (s *seat) gap() sample.Key {
	if s.previous.Content == "" {
		return s.own.Group.FirstGap()
	}
	return s.previous.GapAfter()
}
