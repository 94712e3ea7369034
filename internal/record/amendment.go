package record

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/niclstream/niclstream/worksheet"
)

// An AmendmentKind says what an amendment does.
type AmendmentKind string

// The kinds of amendment.
const (
	Correction AmendmentKind = "correction"
	Waiver     AmendmentKind = "waiver"
	// Restoration is a correction that gives a row the cells of an earlier version.
	Restoration AmendmentKind = "restoration"
	Undo        AmendmentKind = "undo"
)

// The limits on an amendment's texts.
const (
	MaxPersonBytes = 512
	MaxReasonBytes = 2000
	maxIDBytes     = 100
	maxParts       = 1 << 20
)

// An Amendment changes how rows are judged, and leaves what was sent as it is.
// Its JSON is the message on the stream.
type Amendment struct {
	ID      string        `json:"id"`
	Kind    AmendmentKind `json:"kind"`
	Product string        `json:"product"`
	Table   string        `json:"table"`
	By      string        `json:"by"`
	// Lab is set if a lab made it, and not an operator.
	Lab    string `json:"lab,omitempty"`
	Reason string `json:"reason"`
	// Undoes is the ID of the amendment that an undo withdraws.
	Undoes  string   `json:"undoes,omitempty"`
	Changes []Change `json:"changes,omitempty"`
	// One that is too large for a message comes in Parts, numbered from 1. It counts once all have come.
	Part  int `json:"part,omitempty"`
	Parts int `json:"parts,omitempty"`

	// At is when the stream stored it.
	At time.Time `json:"-"`
	// UndoneBy is the ID of the undo that has withdrawn it, if one has. [MarkUndone] sets it.
	UndoneBy string `json:"-"`
}

// A Change is one cell that an amendment corrects, or one failure that it waives.
type Change struct {
	RecordID string `json:"record_id"`
	// Parent is the ID of the record that a child row is part of.
	Parent string `json:"parent,omitempty"`
	Field  string `json:"field,omitempty"`

	// These are as in [worksheet.Correction].
	From string `json:"from,omitempty"`
	To   string `json:"to,omitempty"`
	worksheet.Notation

	// These are as in [worksheet.Waiver].
	Rule  string `json:"rule,omitempty"`
	Value string `json:"value,omitempty"`
	Cell  string `json:"cell,omitempty"`
}

// KeyOf returns the key of the record that one of the amendment's changes is in.
func (a *Amendment) KeyOf(c *Change) Key {
	return KeyOf(a.Product, a.Table, cmp.Or(c.Parent, c.RecordID))
}

// Validate returns why the amendment could not be stored or would mean nothing, or nil.
func (a *Amendment) Validate() error {
	switch {
	case a.ID == "" || len(a.ID) > maxIDBytes || len(a.Undoes) > maxIDBytes:
		return fmt.Errorf("an amendment needs an ID of at most %d bytes", maxIDBytes)
	case !slices.Contains([]AmendmentKind{Correction, Waiver, Restoration, Undo}, a.Kind):
		return fmt.Errorf("the kind is %.40q; it must be %s, %s, %s or %s", a.Kind, Correction, Waiver, Restoration, Undo)
	case (a.Kind == Undo) != (a.Undoes != "") || (a.Kind == Undo) != (len(a.Changes) == 0) || a.Undoes == a.ID:
		return errors.New("an undo names another amendment, and any other kind has changes")
	case a.Part < min(a.Parts, 1) || a.Part > a.Parts || a.Parts < 0 || a.Parts > maxParts:
		return fmt.Errorf("there is no part %d of %d", a.Part, a.Parts)
	case strings.TrimSpace(a.By) == "" || len(a.By) > MaxPersonBytes:
		return fmt.Errorf("an amendment needs the name of who makes it, of at most %d bytes", MaxPersonBytes)
	case strings.TrimSpace(a.Reason) == "":
		return errors.New("an amendment needs a reason")
	case len(a.Reason) > MaxReasonBytes:
		return fmt.Errorf("the reason is %d bytes long; the limit is %d", len(a.Reason), MaxReasonBytes)
	}
	err := CheckTexts(a.ID, a.Product, a.Table, a.By, a.Lab, a.Reason, a.Undoes)
	for i := 0; i < len(a.Changes) && err == nil; i++ {
		c := &a.Changes[i]
		err = CheckTexts(c.RecordID, c.Parent, c.Field, c.From, c.To, string(c.DateOrder), string(c.DecimalMark), c.Rule, c.Value, c.Cell)
	}
	return err
}

// CheckTexts refuses text that Postgres could not store.
func CheckTexts(texts ...string) error {
	for _, text := range texts {
		if !utf8.ValidString(text) || strings.ContainsRune(text, 0) {
			return fmt.Errorf("%.60q must be UTF-8 text without NUL", text)
		}
	}
	return nil
}

// MarkUndone sets UndoneBy in amendments, among which must be every undo of any of
// them. An undo counts unless it is undone itself. Their order decides only which of two undos is named.
func MarkUndone(amendments []*Amendment) {
	undos := map[string][]*Amendment{}
	for _, a := range amendments {
		if a.Undoes != "" {
			undos[a.Undoes] = append(undos[a.Undoes], a)
		}
	}
	marked := map[string]bool{} // It also ends a circle of undos, which can reach no row.
	var mark func(*Amendment)
	mark = func(a *Amendment) {
		if marked[a.ID] {
			return
		}
		marked[a.ID], a.UndoneBy = true, ""
		for _, undo := range undos[a.ID] {
			if mark(undo); undo.UndoneBy == "" {
				a.UndoneBy = cmp.Or(a.UndoneBy, undo.ID)
			}
		}
	}
	for _, a := range amendments {
		mark(a)
	}
}

// Amended has what counts of amendments, by record and then by the ID of a row.
type Amended map[Key]map[string]*worksheet.Amendments

// AmendedBy sorts out amendments that come oldest first, and leaves out those that are undone.
func AmendedBy(amendments []*Amendment) Amended {
	m := Amended{}
	for _, a := range amendments {
		if a.UndoneBy == "" {
			m.add(a)
		}
	}
	return m
}

func (m Amended) add(a *Amendment) {
	signature := worksheet.Signature{Amendment: a.ID, By: a.By, At: a.At, Reason: a.Reason}
	for i := range a.Changes {
		c := &a.Changes[i]
		row := m.row(a.KeyOf(c), c.RecordID)
		if a.Kind == Waiver {
			failure := worksheet.Failure{Field: c.Field, Rule: c.Rule, Value: c.Value}
			row.Waivers = append(row.Waivers, worksheet.Waiver{Failure: failure, Signature: signature, Cell: c.Cell})
		} else {
			row.Corrections = append(row.Corrections, worksheet.Correction{Field: c.Field, From: c.From, To: c.To, Signature: signature, Notation: c.Notation})
		}
	}
}

func (m Amended) row(key Key, id string) *worksheet.Amendments {
	if m[key] == nil {
		m[key] = map[string]*worksheet.Amendments{}
	}
	if m[key][id] == nil {
		m[key][id] = &worksheet.Amendments{}
	}
	return m[key][id]
}

// A Bookmark names one message of the amendments. Stored is its time in Unix
// microseconds, which tells it from a message with that sequence on another stream.
type Bookmark struct {
	Sequence uint64
	Stored   int64
}
