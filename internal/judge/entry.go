package judge

import (
	"github.com/niclstream/niclstream/internal/listing"
	"github.com/niclstream/niclstream/internal/record"
	"github.com/niclstream/niclstream/worksheet"
)

// An Entry is one record on its way through a batch.
type Entry struct {
	identity
	merged record.Merged
	// stored and children are what the database holds. stored is nil for a new record.
	stored   *record.Stored
	children []*record.Stored
	// listed is what the store has of its listings.
	listed listing.Marks

	// Refusal, if set, rejects the record without evaluating it.
	Refusal *worksheet.Failure
	// Republish has its outcomes published even if they did not change.
	Republish bool
	// forced has it evaluated even if no message changed it.
	forced bool
	// moved is set when its input now belongs to another record.
	moved bool
	// replayed holds the versions of a nested record that a replay brought.
	replayed []worksheet.Input
	// forgotten holds the sequences of the messages that merged no longer points to.
	forgotten []uint64

	// The result of its evaluation. formerIDs are the rows of the versions that lost.
	deleted   bool
	rows      []*worksheet.Row
	formerIDs []string
	postings  []listing.Posting

	trialState
}

// An identity names a record.
type identity struct {
	table Table
	id    string
	key   record.Key
}

func (b *Book) identify(product, table string, merged *record.Merged) identity {
	t := b.Table(product, table)
	id := record.IDOf(t.Sheet, merged)
	return identity{t, id, record.KeyOf(t.Product, t.Name, id)}
}

// Arrived returns the entry of one message that came on a table's subject.
func (b *Book) Arrived(product, table string, message record.Merged) Entry {
	record.NameIfBare(&message)
	return Entry{identity: b.identify(product, table, &message), merged: message}
}

// Recalled returns the entry of a stored record that is to be judged again.
func (b *Book) Recalled(stored *record.Stored) *Entry {
	t := b.Table(stored.Outcome.Product, stored.Outcome.Table)
	return &Entry{identity: identity{t, stored.Outcome.RecordID, stored.Key}, merged: stored.Source, stored: stored, listed: stored.Listings, forced: true}
}

// Key returns the record's key.
func (e *Entry) Key() record.Key { return e.key }

// MarkReplayed notes that the entry's message has come again by a replay.
func (e *Entry) MarkReplayed() {
	e.forced = true
	if m := &e.merged; record.TraitsOf(m.Input.Format).Nested && !m.Tombstone {
		e.replayed = []worksheet.Input{m.Input}
	}
}

// Absorb takes in another arrival of the same record.
func (e *Entry) Absorb(other *Entry) {
	e.merge(&other.merged)
	e.replayed = append(e.replayed, other.replayed...)
	e.forced, e.Republish = e.forced || other.forced, e.Republish || other.Republish
}

// Join takes in what the database holds of the record.
func (e *Entry) Join(stored *record.Stored) {
	e.stored, e.listed = stored, stored.Listings
	e.merge(&stored.Source)
}

func (e *Entry) merge(other *record.Merged) {
	merged := record.Merge(*other, e.merged)
	e.merged, e.forgotten = merged, record.AppendForgotten(e.forgotten, other, &e.merged, &merged)
}

// NeedsChildren reports whether the entry may change child rows that are stored.
// A record that is flat now may have deleted ones, from a time when it was not.
func (e *Entry) NeedsChildren() bool {
	if e.stored == nil {
		return false
	}
	wasNested := e.stored.Outcome.Status == "" || record.TraitsOf(e.stored.Source.Input.Format).Nested
	return wasNested || record.TraitsOf(e.merged.Input.Format).Nested || len(e.replayed) > 0
}

// AddChild takes in one of the record's stored child rows.
func (e *Entry) AddChild(child *record.Stored) { e.children = append(e.children, child) }

// NeedsJudging is false if the entry's messages all lost to what is stored.
func (e *Entry) NeedsJudging() bool {
	return e.forced || e.stored == nil || !record.SameWinner(&e.merged, &e.stored.Source)
}

// upload returns the upload that the winning message belongs to.
func (e *Entry) upload() record.Upload {
	return record.Upload{Product: e.table.Product, Table: e.table.Name, Lab: e.merged.Input.Lab, Name: e.merged.Input.Upload}
}

// Uploads returns the key of each upload that one of the entries belongs to.
func Uploads(entries []*Entry) map[record.Upload]record.Key {
	keys := map[record.Upload]record.Key{}
	var last record.Upload
	for _, e := range entries {
		upload := e.upload()
		if upload.Name == "" || upload == last {
			continue
		}
		if _, known := keys[upload]; !known {
			keys[upload] = upload.Key()
		}
		last = upload
	}
	return keys
}
