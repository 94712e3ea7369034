package judge

import (
	"github.com/niclstream/niclstream/internal/record"
	"github.com/niclstream/niclstream/worksheet"
)

// A record that comes before its table is in the workbook is stored under the
// names in its subject. Once the table is there, it may spell those names
// otherwise, or give the record another ID by its key fields. Downstream knows a
// row by its names and ID, so it must hear that the old ones are gone.

// Rehome decides the names of an entry that is stored. If its input now belongs
// to another record, the entry is deleted, and Rehome returns the other record's.
func (b *Book) Rehome(e *Entry) (successor Entry, moved bool) {
	home := e.identity
	if e.merged.Sequence == e.stored.Source.Sequence && e.NeedsJudging() {
		home = b.identify(e.table.Product, e.table.Name, &e.merged)
	}
	if e.table.Sheet == nil || home.key != e.key {
		e.table.Product, e.table.Name = e.stored.Outcome.Product, e.stored.Outcome.Table
	}
	// A delete names one ID, and must not follow its input to a key that others share.
	if home.key == e.key || e.merged.Sequence <= e.merged.DeletedThrough {
		return Entry{}, false
	}
	e.moved = true
	return Entry{identity: home, merged: e.merged, forced: true}, true
}

// formerName returns the deletion of a row's old names, if it has new ones.
func formerName(rewrite record.Rewrite) (deletion record.Rewrite, renamed bool) {
	if rewrite.Old == nil {
		return record.Rewrite{}, false
	}
	was, is := &rewrite.Old.Outcome, &rewrite.New.Outcome
	if was.Status == "" || was.Product == is.Product && was.Table == is.Table {
		return record.Rewrite{}, false
	}
	former := &record.Stored{
		Key: record.FormerKey(rewrite.Old.Key, was.Serial), Lab: rewrite.Old.Lab, Revision: rewrite.New.Revision,
		Outcome: worksheet.Outcome{
			Product: was.Product, Table: was.Table, RecordID: was.RecordID, Version: was.Version, Serial: is.Serial,
			Workbook: is.Workbook, Upload: was.Upload, Line: was.Line, Status: worksheet.Deleted,
		},
	}
	former.Digest = record.OutcomeDigest(&former.Outcome)
	return record.Rewrite{New: former}, true
}
