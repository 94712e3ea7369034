package amend

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/niclstream/niclstream/internal/record"
	"github.com/niclstream/niclstream/worksheet"
)

// An EventKind is one of the two below, or a record.AmendmentKind.
type EventKind string

// The kinds of event that come from the source.
const (
	Version  EventKind = "version"
	Deletion EventKind = "deletion"
)

// A History is all that happened to a row.
type History struct {
	// Events are oldest first. Sending the same cells again is none.
	Events []Event
	// Incomplete tells that the stream has dropped some of the record's messages.
	Incomplete bool
}

// An Event is a version of a row, its deletion, or an amendment. Its JSON is a line of `publisher history`.
type Event struct {
	Kind EventKind `json:"kind"`
	At   time.Time `json:"at"`
	// By is the person of an amendment, or the lab or Fulcrum user of a version. It may be empty.
	By string `json:"by"`
	// Reason is an amendment's. That of a version says which corrections it ended, if any.
	Reason string `json:"reason"`
	// Cells are those that it changed. For the first version they are all that are not blank.
	Cells []CellChange `json:"cells"`

	// Number counts the versions from 1, and is what [Service.Restore] takes.
	Number int    `json:"number,omitempty"`
	Upload string `json:"upload,omitempty"`
	Line   int    `json:"line,omitempty"`
	// Overrides has the IDs of the corrections that no longer hold since this version changed their cells.
	Overrides []string `json:"overrides,omitempty"`

	// Amendment is the ID of an amendment. Waived is what a waiver excuses in this row, with no messages.
	Amendment string   `json:"amendment,omitempty"`
	Waived    []Waived `json:"waived,omitempty"`
	Undoes    string   `json:"undoes,omitempty"`
	UndoneBy  string   `json:"undone_by,omitempty"`

	// CanUndo and CanRestore tell what to offer the actor. A lab may still be refused
	// the undo of an amendment that also changes the rows of others.
	CanUndo    bool `json:"-"`
	CanRestore bool `json:"-"`

	// input is a version's message.
	input *worksheet.Input
}

// A CellChange is a field's cell before and after an event.
type CellChange struct {
	// RecordID is set in the history of a whole record, for a cell of one of its child rows.
	RecordID string `json:"record_id,omitempty"`
	Field    string `json:"field"`
	From     string `json:"from"`
	To       string `json:"to"`
}

// Waived is one failure that a waiver excuses.
type Waived struct {
	Field string `json:"field"`
	Rule  string `json:"rule"`
	Value string `json:"value"`
}

// History returns that of a row, or of a Fulcrum record with all its rows. A lab is told
// that another lab's version came, and nothing of its cells or of the amendments made meanwhile.
func (s *Service) History(ctx context.Context, table, id string) (history *History, err error) {
	sheet, err := s.sheet(table)
	if err != nil {
		return nil, err
	}
	err = s.view(ctx, func(v *view) error {
		history, _, err = v.history(ctx, sheet, id)
		return err
	})
	return history, err
}

func (v *view) history(ctx context.Context, sheet *worksheet.Worksheet, id string) (*History, target, error) {
	targets, err := v.find(ctx, sheet.Product(), sheet.Table(), id)
	if err != nil {
		return nil, target{}, err
	}
	t := &timeline{target: targets[0], sheet: sheet, actor: v.Actor}
	steps, complete, err := v.stepsOf(ctx, sheet, t.whole)
	if err != nil {
		return nil, target{}, err
	}
	amendments, err := v.amendmentsOf(ctx, t.whole.Key)
	if err != nil {
		return nil, target{}, err
	}
	slices.SortStableFunc(amendments, func(a, b *record.Amendment) int { return a.At.Compare(b.At) })
	for i, s := range steps {
		// An amendment that was sent just ahead of its record is told after it.
		for i > 0 && len(amendments) > 0 && amendments[0].At.Before(s.at) {
			t.addAmendment(amendments[0])
			amendments = amendments[1:]
		}
		if s.message != nil {
			t.addMessage(s.at, s.message)
		} else if t.live != nil && uploadOf(sheet, t.live) == s.replaces.Upload && t.merged.Sequence <= s.replaces.Through {
			t.addDeletion(s.at, "its upload was replaced or deleted")
		}
	}
	if t.row.Outcome.Status == worksheet.Deleted {
		// If no message that is known has told of it, its serial is when a worker deleted it.
		t.addDeletion(time.UnixMicro(t.row.Outcome.Serial).UTC(), "")
	}
	for _, a := range amendments {
		t.addAmendment(a)
	}
	t.offerRestoring()
	return &History{Events: t.events, Incomplete: !complete}, t.target, nil
}

// A timeline goes through a row's past, and notes what each step changed.
type timeline struct {
	target
	sheet  *worksheet.Worksheet
	actor  Actor
	events []Event

	merged *record.Merged
	// live is the record's input, or nil while the row is deleted.
	live     *worksheet.Input
	versions int
	// amendments are copies of those so far, each marked as it stood then.
	amendments []*record.Amendment
}

// A place is a field of one row.
type place struct{ row, field string }

// A placedCell is a cell with its row.
type placedCell struct {
	place
	worksheet.RowCell
}

func (t *timeline) concerns(rowID string) bool { return t.row == t.whole || rowID == t.id() }

// isHidden reports whether an input is one that the actor may not see.
func (t *timeline) isHidden(in *worksheet.Input) bool {
	return in != nil && !t.actor.MayCorrect(in.Lab)
}

// cells returns those of an input, which may be nil, under the amendments so far. hasRow is false if it lacks the row.
func (t *timeline) cells(in *worksheet.Input) (cells []placedCell, hasRow bool) {
	if in == nil || t.isHidden(in) {
		return nil, in != nil
	}
	amended := record.AmendedBy(t.amendments)[t.whole.Key]
	for _, row := range rowsOf(t.sheet, t.whole.Outcome.RecordID, *in) {
		if !t.concerns(row.ID) {
			continue
		}
		row.Amendments, hasRow = amended[row.ID], true
		own, _ := row.Cells() // A version that can't be read has none.
		for _, cell := range own {
			cells = append(cells, placedCell{place{row.ID, cell.Field}, cell})
		}
	}
	return cells, hasRow || t.row == t.whole
}

func sent(cell placedCell) string      { return cell.Sent }
func corrected(cell placedCell) string { return cell.Text }

// differences returns the cells whose texts differ.
func (t *timeline) differences(before, after []placedCell, text func(placedCell) string) []CellChange {
	was, is := map[place]string{}, map[place]string{}
	for _, cell := range before {
		was[cell.place] = text(cell)
	}
	for _, cell := range after {
		is[cell.place] = text(cell)
	}
	changes := []CellChange{}
	for _, cell := range slices.Concat(after, before) {
		if p := cell.place; was[p] != is[p] {
			changes, was[p] = append(changes, t.cellChange(p, was[p], is[p])), is[p]
		}
	}
	return changes
}

func (t *timeline) cellChange(p place, from, to string) CellChange {
	if p.row == t.id() {
		p.row = ""
	}
	return CellChange{p.row, p.field, from, to}
}

func (t *timeline) addMessage(at time.Time, message *record.Merged) {
	merged := *message
	if t.merged != nil {
		merged = record.Merge(*t.merged, merged)
	}
	lost := t.merged != nil && merged.Sequence == t.merged.Sequence && merged.DeletedThrough == t.merged.DeletedThrough
	if t.merged = &merged; lost {
		return
	}
	before, _ := t.cells(t.live)
	after, hasRow := t.cells(&merged.Input)
	if !hasRow || record.IsDeleted(&merged, 0) {
		t.addDeletion(at, "")
		return
	}
	was, in := t.live, &merged.Input
	t.live = in
	event := Event{Kind: Version, At: at, Cells: t.differences(before, after, sent), input: in}
	if was != nil && len(event.Cells) == 0 && was.Lab == in.Lab && was.Upload == in.Upload {
		return
	}
	t.versions++
	event.Number = t.versions
	if t.isHidden(in) {
		event.By, event.Cells = "another lab", []CellChange{}
	} else {
		event.By, event.Upload, event.Line = senderOf(in), in.Upload, in.Line
		t.noteOverrides(&event, before, after)
	}
	t.events = append(t.events, event)
}

// noteOverrides says of a version which corrections held until it changed their cells.
func (t *timeline) noteOverrides(event *Event, before, after []placedCell) {
	amended := record.AmendedBy(t.amendments)[t.whole.Key]
	var notes []string
	for _, old := range before {
		isChanged := func(cell placedCell) bool { return cell.place == old.place && cell.Sent != old.Sent }
		if old.Text == old.Sent || !slices.ContainsFunc(after, isChanged) {
			continue
		}
		for _, c := range slices.Backward(amended[old.row].Corrections) {
			if c.Field == old.field && c.From == old.Sent {
				notes = append(notes, fmt.Sprintf("the source changed %s, and wins over its correction to %q", c.Field, c.To))
				if !slices.Contains(event.Overrides, c.Amendment) {
					event.Overrides = append(event.Overrides, c.Amendment)
				}
				break
			}
		}
	}
	event.Reason = strings.Join(notes, "; ")
}

// addDeletion does nothing if the row is deleted already.
func (t *timeline) addDeletion(at time.Time, reason string) {
	if t.live != nil {
		t.events = append(t.events, Event{Kind: Deletion, At: at, Reason: reason, Cells: []CellChange{}})
	}
	t.live = nil
}

func (t *timeline) addAmendment(a *record.Amendment) {
	own := slices.DeleteFunc(slices.Clone(a.Changes), func(c record.Change) bool { return !t.concerns(c.RecordID) })
	before, _ := t.cells(t.live)
	t.amendments = append(t.amendments, new(*a))
	record.MarkUndone(t.amendments)
	after, _ := t.cells(t.live)
	undone := slices.IndexFunc(t.events, func(e Event) bool { return a.Kind == record.Undo && e.Amendment == a.Undoes })
	if len(own) == 0 && undone < 0 || t.isHidden(t.live) {
		return
	}
	event := Event{
		Kind: EventKind(a.Kind), At: a.At, By: a.By, Reason: a.Reason, Cells: t.differences(before, after, corrected),
		Amendment: a.ID, Undoes: a.Undoes, UndoneBy: a.UndoneBy,
	}
	if undone >= 0 {
		event.Waived = t.events[undone].Waived
	}
	tookEffect, resent := len(event.Cells) > 0, false
	for _, c := range own {
		switch {
		case a.Kind == record.Waiver:
			event.Waived = append(event.Waived, Waived{c.Field, c.Rule, c.Value})
		case c.Field == "":
			resent = true
		case !tookEffect:
			event.Cells = append(event.Cells, t.cellChange(place{c.RecordID, c.Field}, c.From, c.To))
		}
	}
	event.CanUndo = a.UndoneBy == "" && !resent && (event.Waived == nil || t.actor.MayWaive())
	t.events = append(t.events, event)
}

// offerRestoring marks the versions of a keyed row that differ from what it has now.
func (t *timeline) offerRestoring() {
	now, _ := t.cells(t.live)
	t.amendments = nil
	for i := range t.events {
		e := &t.events[i]
		if e.Kind != Version || t.isHidden(e.input) || !isKeyed(t.sheet, e.input) {
			continue
		}
		then, _ := t.cells(e.input)
		e.CanRestore = len(t.differences(now, then, corrected)) > 0
	}
}

func isKeyed(sheet *worksheet.Worksheet, in *worksheet.Input) bool {
	_, keyed := sheet.Key(*in)
	return keyed
}
