package pipeline

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"

	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/sink"
	"github.com/niclstream/niclstream/worksheet"
)

// A book is a workbook with its revision.
type book struct {
	*worksheet.Workbook
	revision stream.Revision
}

// A table is where a record belongs. When the workbook lacks it, sheet is nil
// and its names are those that the record came with.
type table struct {
	product, name string
	sheet         *worksheet.Worksheet
}

func (b *book) table(product, name string) table {
	sheet := b.Route(worksheet.Token(product), worksheet.Token(name))
	if sheet == nil {
		return table{product: product, name: name}
	}
	return table{sheet.Product(), sheet.Table(), sheet}
}

// An identity names a source record.
type identity struct {
	table
	id  string
	key sink.Key
}

// identify names the record that a source's winning message belongs to.
func (b *book) identify(product, name string, source *sink.Source) identity {
	t, in := b.table(product, name), &source.Input
	id := in.ID
	if t.sheet != nil && in.Format == worksheet.Flat && source.Sequence != 0 && !source.Tombstone && source.Problem == "" {
		if keyed, ok := t.sheet.Key(*in); ok {
			id = keyed
		}
	}
	return identity{t, id, sink.SourceKey(t.product, t.name, id)}
}

// messageID names a message that came without an ID. The time keeps it apart
// from one with the same sequence on another stream.
func messageID(in *worksheet.Input) string {
	var origin [16]byte
	binary.BigEndian.PutUint64(origin[:], in.Position)
	binary.BigEndian.PutUint64(origin[8:], uint64(in.Received.UnixMicro()))
	sum := sha256.Sum256(origin[:])
	return hex.EncodeToString(sum[:16])
}

// An entry is one source record on its way through a batch.
type entry struct {
	identity
	source sink.Source
	// stored and children are what Postgres holds; stored is nil for a new record.
	stored   *sink.Record
	children []*sink.Record

	// forced has it evaluated even if no message changed it.
	forced bool
	// republish has its outcomes published even if they did not change.
	republish bool
	// moved is set when its input now belongs to another record.
	moved bool
	// refusal, if set, rejects it without evaluation.
	refusal *worksheet.Failure
	// replayed holds the versions of a Fulcrum record that a replay brought.
	replayed []worksheet.Input

	// The result of its evaluation. formerIDs are the rows of the versions that lost.
	deleted   bool
	rows      []*worksheet.Row
	formerIDs []string
}

// replay marks an entry whose message has come again by a replay.
func (e *entry) replay() {
	e.forced = true
	if s := &e.source; s.Input.Format == worksheet.Fulcrum && !s.Tombstone {
		e.replayed = []worksheet.Input{s.Input}
	}
}

// absorb takes in another arrival of the same record.
func (e *entry) absorb(other *entry) {
	e.source, e.replayed = merge(e.source, other.source), append(e.replayed, other.replayed...)
	e.forced, e.republish = e.forced || other.forced, e.republish || other.republish
}

func (b *book) entryOf(d *stream.Delivery) entry {
	e := entry{source: sourceOf(d), republish: d.Redelivered}
	if e.source.Input.ID == "" {
		e.source.Input.ID = messageID(&d.Input)
	}
	e.identity = b.identify(d.Product, d.Table, &e.source)
	return e
}

func (b *book) storedEntry(r *sink.Record) *entry {
	t := b.table(r.Outcome.Product, r.Outcome.Table)
	return &entry{identity: identity{t, r.Outcome.RecordID, r.Key}, source: r.Source, stored: r}
}

// upload returns the key of the upload that its winning message belongs to.
func (e *entry) upload() sink.Upload {
	return sink.Upload{Product: e.product, Table: e.name, Lab: e.source.Input.Lab, Name: e.source.Input.Upload}
}

// involvesChildren reports whether a stored entry may change or make child rows.
// A record that is flat now may have deleted ones, from a time when it was not.
func (e *entry) involvesChildren() bool {
	return e.stored.Outcome.Status == "" || e.stored.Source.Input.Format == worksheet.Fulcrum ||
		e.source.Input.Format == worksheet.Fulcrum || len(e.replayed) > 0
}

func (e *entry) needsJudging() bool {
	return e.forced || e.stored == nil || !sameWinner(&e.source, &e.stored.Source)
}

// uploadsOf returns the keys of the uploads that entries belong to.
func uploadsOf(entries []*entry) (keys map[sink.Upload]sink.Key, list []sink.Key) {
	keys = map[sink.Upload]sink.Key{}
	for _, e := range entries {
		upload := e.upload()
		if _, known := keys[upload]; !known && upload.Name != "" {
			keys[upload] = upload.Key()
			list = append(list, keys[upload])
		}
	}
	return keys, list
}
