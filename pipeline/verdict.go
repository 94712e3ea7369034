package pipeline

import (
	"encoding/binary"
	"slices"
	"time"

	"github.com/cespare/xxhash/v2"

	"github.com/niclstream/niclstream/sink"
	"github.com/niclstream/niclstream/worksheet"
	"github.com/niclstream/niclstream/worksheet/sample"
)

// A verdict is a judged entry as Postgres is to hold it.
type verdict struct {
	// records starts with the source's own. One that stays as it is has Old == New.
	records []sink.Rewrite
	claims  []sink.Claim
}

// verdictOn turns an entry's rows into records. A row that the entry had and
// no longer has is deleted.
func (b *book) verdictOn(e *entry, clock time.Time) verdict {
	own := b.newRecord(e, e.key, e.id)
	own.Source = e.source
	v := verdict{records: []sink.Rewrite{{Old: e.stored, New: own}}}
	var children map[sink.Key]*sink.Record
	if len(e.children) > 0 {
		children = make(map[sink.Key]*sink.Record, len(e.children))
		for _, child := range e.children {
			children[child.Key] = child
		}
	}
	for _, row := range e.rows {
		record := own
		if row.ID != e.id {
			record = b.newRecord(e, sink.ChildKey(e.product, e.name, row.ID), row.ID)
			v.records = append(v.records, sink.Rewrite{Old: children[record.Key], New: record})
			delete(children, record.Key)
		}
		o := &record.Outcome
		o.Status, o.Values, o.Failures, o.Warnings = row.Outcome.Status, row.Outcome.Values, row.Outcome.Failures, row.Outcome.Warnings
		record.Start, record.End, record.Location = row.Start, row.End, row.Location
		own.Reads = append(own.Reads, row.Reads...)
		for _, claim := range row.Claims {
			v.claims = append(v.claims, sink.Claim{Claim: claim, Source: e.key})
		}
	}
	for _, child := range children {
		if child.Outcome.Status != worksheet.Deleted {
			record := b.newRecord(e, child.Key, child.Outcome.RecordID)
			record.Outcome.Status = worksheet.Deleted
			v.records = append(v.records, sink.Rewrite{Old: child, New: record})
		}
	}
	v.records = append(v.records, b.unknownFormerRows(e)...)
	hadOutcome := e.stored != nil && e.stored.Outcome.Status != ""
	if own.Outcome.Status == "" && (hadOutcome || e.deleted && len(e.children) == 0 && len(v.records) == 1) {
		own.Outcome.Status = worksheet.Deleted
	}
	own.Reads = sortedKeys(own.Reads)
	own.ClaimKeys, own.ClaimDigest = claimKeys(v.claims), claimDigest(v.claims)
	for i := range v.records {
		stamp(&v.records[i], clock)
		if deletion, renamed := formerName(v.records[i]); renamed {
			v.records = append(v.records, deletion)
		}
	}
	return v
}

// unknownFormerRows returns a deletion for each former row that Postgres lacks.
func (b *book) unknownFormerRows(e *entry) (deletions []sink.Rewrite) {
	if len(e.formerIDs) == 0 {
		return nil
	}
	known := map[string]bool{e.id: true}
	for _, row := range e.rows {
		known[row.ID] = true
	}
	for _, child := range e.children {
		known[child.Outcome.RecordID] = true
	}
	for _, id := range e.formerIDs {
		if !known[id] {
			record := b.newRecord(e, sink.ChildKey(e.product, e.name, id), id)
			known[id], record.Outcome.Status = true, worksheet.Deleted
			deletions = append(deletions, sink.Rewrite{New: record})
		}
	}
	return deletions
}

func (b *book) newRecord(e *entry, key sink.Key, id string) *sink.Record {
	in := &e.source.Input
	record := &sink.Record{Key: key, Lab: in.Lab, Revision: b.revision.Published, Outcome: worksheet.Outcome{
		Product: e.product, Table: e.name, RecordID: id, Version: in.Version, Workbook: b.revision.Hash, Upload: in.Upload, Line: in.Line,
	}}
	if key != e.key {
		record.Parent = e.key
	}
	return record
}

// stamp gives a record its digest and serial, and keeps the old record if the
// new one would be the same.
func stamp(rewrite *sink.Rewrite, clock time.Time) {
	old, record := rewrite.Old, rewrite.New
	o := &record.Outcome
	record.Digest, o.Serial = outcomeDigest(o), clock.UnixMicro()
	if old == nil {
		return
	}
	if o.Status == worksheet.Deleted && old.Outcome.Status == worksheet.Deleted {
		o.Workbook = old.Outcome.Workbook // a new workbook is no news of a deleted record
	}
	was := &old.Outcome
	if record.Digest != old.Digest || o.Version != was.Version || o.Workbook != was.Workbook ||
		o.Upload != was.Upload || o.Line != was.Line || o.Product != was.Product || o.Table != was.Table {
		o.Serial = max(o.Serial, was.Serial+1)
		return
	}
	o.Serial = was.Serial
	if record.Revision.Equal(old.Revision) && record.Lab == old.Lab && record.ClaimDigest == old.ClaimDigest &&
		record.Start.UnixMicro() == old.Start.UnixMicro() && record.End.UnixMicro() == old.End.UnixMicro() &&
		record.Location == old.Location && slices.Equal(record.Reads, old.Reads) && sameSource(&record.Source, &old.Source) {
		rewrite.New = old
	}
}

// outcomeChanged reports whether downstream has yet to hear of the new record.
func outcomeChanged(r sink.Rewrite) bool {
	return r.New.Outcome.Status != "" && (r.Old == nil || r.Old.Outcome.Serial != r.New.Outcome.Serial)
}

// A digester hashes a sequence of fields so that no two sequences run together.
type digester struct{ hash xxhash.Digest }

func (d *digester) numbers(numbers ...int64) {
	var word [8]byte
	for _, n := range numbers {
		binary.LittleEndian.PutUint64(word[:], uint64(n))
		_, _ = d.hash.Write(word[:])
	}
}

func (d *digester) texts(texts ...string) {
	for _, text := range texts {
		d.numbers(int64(len(text)))
		_, _ = d.hash.WriteString(text)
	}
}

func outcomeDigest(o *worksheet.Outcome) int64 {
	var d digester
	d.hash.Reset()
	d.texts(string(o.Status))
	d.numbers(int64(len(o.Failures)), int64(len(o.Warnings)))
	for _, failures := range [...][]worksheet.Failure{o.Failures, o.Warnings} {
		for _, f := range failures {
			d.texts(f.Field, f.Rule, f.Value, f.Message)
		}
	}
	_, _ = d.hash.Write(o.Values)
	return int64(d.hash.Sum64())
}

func claimDigest(claims []sink.Claim) int64 {
	if len(claims) == 0 {
		return 0
	}
	var d digester
	d.hash.Reset()
	for i := range claims {
		c := &claims[i]
		d.texts(c.Class, c.Tag, c.Barcode, c.Field, c.Product, c.Table, c.RecordID, c.Upload, c.Location)
		d.numbers(int64(c.Line), int64(c.Generation), int64(c.Position), int64(c.Child), c.Start.UnixMicro(), c.End.UnixMicro(),
			int64(compareBools(c.Shared, false)), int64(compareBools(c.Pooled, false)), int64(len(c.Parents)))
		for _, parent := range c.Parents {
			d.texts(parent.Class, parent.Tag)
		}
	}
	return int64(d.hash.Sum64())
}

func claimKeys(claims []sink.Claim) (keys []sample.Key) {
	for i := range claims {
		tag, barcode := claims[i].Keys()
		if keys = append(keys, tag); barcode != 0 {
			keys = append(keys, barcode)
		}
	}
	return sortedKeys(keys)
}

func sortedKeys(keys []sample.Key) []sample.Key {
	slices.Sort(keys)
	return slices.Compact(keys)
}

// addTo adds to a batch's changes what differs from the stored state.
func (v *verdict) addTo(changes *sink.Changes, judged bool) {
	for _, rewrite := range v.records {
		if rewrite.New != rewrite.Old {
			changes.Records = append(changes.Records, rewrite)
		}
		if outcomeChanged(rewrite) {
			changes.Unpublished = append(changes.Unpublished, rewrite.New.Key)
		}
	}
	old, own := v.records[0].Old, v.records[0].New
	if old == nil {
		old = &neverStored
	}
	if judged && len(own.Reads) > 0 {
		changes.SampleReaders = append(changes.SampleReaders, own.Key)
	}
	changes.DropReads = appendLinks(changes.DropReads, own.Key, old.Reads, own.Reads)
	changes.AddReads = appendLinks(changes.AddReads, own.Key, own.Reads, old.Reads)
	if own.ClaimDigest != old.ClaimDigest {
		changes.DropClaims = appendLinks(changes.DropClaims, own.Key, old.ClaimKeys, nil)
		changes.AddClaims = append(changes.AddClaims, v.claims...)
		changes.ChangedSamples = append(append(changes.ChangedSamples, old.ClaimKeys...), own.ClaimKeys...)
	}
}

var neverStored sink.Record

// appendLinks links a source to those of keys that the sorted except lacks.
func appendLinks(links []sink.Link, source sink.Key, keys, except []sample.Key) []sink.Link {
	for _, key := range keys {
		if _, found := slices.BinarySearch(except, key); !found {
			links = append(links, sink.Link{Key: key, Source: source})
		}
	}
	return links
}
