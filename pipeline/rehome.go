package pipeline

import (
	"github.com/niclstream/niclstream/sink"
	"github.com/niclstream/niclstream/worksheet"
)

// A record that came before its table was in the workbook is stored under the
// names in its subject. The table may then give it other names, or another key.
// Downstream knows a record by its names and ID, and must hear that the old ones are gone.

// rehome settles the names of a stored entry. If its input now belongs to another
// record, it returns that record's entry.
func (b *book) rehome(e *entry) (successor entry, moved bool) {
	home := e.identity
	if e.source.Sequence == e.stored.Source.Sequence && e.needsJudging() {
		home = b.identify(e.product, e.name, &e.source)
	}
	if e.sheet == nil || home.key != e.key {
		e.product, e.name = e.stored.Outcome.Product, e.stored.Outcome.Table
	}
	// A delete names one ID, and must not follow its input to a key that others share.
	if home.key == e.key || e.source.Sequence <= e.source.DeletedThrough {
		return entry{}, false
	}
	e.moved = true
	return entry{identity: home, source: e.source, forced: true}, true
}

// formerName returns the deletion of a record's old names, if it has new ones.
func formerName(rewrite sink.Rewrite) (deletion sink.Rewrite, renamed bool) {
	if rewrite.Old == nil {
		return sink.Rewrite{}, false
	}
	was, is := &rewrite.Old.Outcome, &rewrite.New.Outcome
	if was.Status == "" || was.Product == is.Product && was.Table == is.Table {
		return sink.Rewrite{}, false
	}
	record := &sink.Record{
		Key: sink.FormerKey(rewrite.Old.Key, was.Serial), Lab: rewrite.Old.Lab, Revision: rewrite.New.Revision,
		Outcome: worksheet.Outcome{
			Product: was.Product, Table: was.Table, RecordID: was.RecordID, Version: was.Version, Serial: is.Serial,
			Workbook: is.Workbook, Upload: was.Upload, Line: was.Line, Status: worksheet.Deleted,
		},
	}
	record.Digest = outcomeDigest(&record.Outcome)
	return sink.Rewrite{New: record}, true
}
