package judge

import (
	"slices"
	"time"

	"github.com/niclstream/niclstream/internal/claim"
	"github.com/niclstream/niclstream/internal/listing"
	"github.com/niclstream/niclstream/internal/record"
	"github.com/niclstream/niclstream/worksheet"
	"github.com/niclstream/niclstream/worksheet/sample"
)

// A Verdict is an entry as the database is to hold it.
type Verdict struct {
	// Rewrites starts with the record's own. One that changes nothing has Old == New.
	Rewrites []record.Rewrite
	claims   []record.Claim
	postings []listing.Posting
	judged   bool
	// forgotten holds the sequences of the messages that the record no longer points to.
	forgotten []uint64
}

// Verdict returns what to store for an entry that has been judged, or that needed
// no judging. clock is the database's time, from which serials are made. It uses up the entry's rows.
func (b *Book) Verdict(e *Entry, clock time.Time) Verdict {
	if !e.NeedsJudging() {
		return standingVerdict(e)
	}
	own := b.newStored(e, e.key, e.id)
	own.Source = e.merged
	v := Verdict{Rewrites: []record.Rewrite{{Old: e.stored, New: own}}, claims: e.claims(), postings: e.postings, judged: true, forgotten: e.forgotten}
	v.Rewrites = b.appendRows(v.Rewrites, e, own)
	v.Rewrites = b.appendUnknownFormerRows(v.Rewrites, e)
	e.rows = nil // Those of a large record would take much of the memory that storing it needs.

	// A record whose rows are its children has no outcome of its own. It gets a
	// deletion if it once had one, or if no child is there to tell of the deletion.
	hadOutcome := e.stored != nil && e.stored.Outcome.Status != ""
	deletedAlone := e.deleted && len(e.children) == 0 && len(v.Rewrites) == 1
	if own.Outcome.Status == "" && (hadOutcome || deletedAlone) {
		own.Outcome.Status = worksheet.Deleted
	}
	own.Reads, own.Listings = sortedKeys(own.Reads), listing.MarksOf(e.postings)
	own.ClaimKeys, own.ClaimDigest = claimKeys(v.claims), record.ClaimDigest(v.claims)
	for i := range v.Rewrites {
		b.stamp(&v.Rewrites[i], clock)
		if deletion, renamed := formerName(v.Rewrites[i]); renamed {
			v.Rewrites = append(v.Rewrites, deletion)
		}
	}
	return v
}

// standingVerdict keeps the outcomes of an entry whose messages lost.
func standingVerdict(e *Entry) Verdict {
	own := e.stored
	if !record.Same(&e.merged, &own.Source) {
		own = new(*e.stored)
		own.Source = e.merged
	}
	v := Verdict{Rewrites: []record.Rewrite{{Old: e.stored, New: own}}, forgotten: e.forgotten}
	for _, child := range e.children {
		v.Rewrites = append(v.Rewrites, record.Rewrite{Old: child, New: child})
	}
	return v
}

// appendRows puts each row's results in own or in a child, and deletes the stored
// children that the record no longer has.
func (b *Book) appendRows(rewrites []record.Rewrite, e *Entry, own *record.Stored) []record.Rewrite {
	var children map[record.Key]*record.Stored
	if len(e.children) > 0 {
		children = make(map[record.Key]*record.Stored, len(e.children))
		for _, child := range e.children {
			children[child.Key] = child
		}
	}
	for _, row := range e.rows {
		stored := own
		if row.ID != e.id {
			stored = b.newChild(e, row.ID)
			rewrites = append(rewrites, record.Rewrite{Old: children[stored.Key], New: stored})
			delete(children, stored.Key)
		}
		o := &stored.Outcome
		o.Status, o.Values, o.Failures, o.Warnings = row.Outcome.Status, row.Outcome.Values, row.Outcome.Failures, row.Outcome.Warnings
		o.Corrected, o.Waived = row.Outcome.Corrected, row.Outcome.Waived
		stored.Start, stored.End, stored.Location = row.Start, row.End, row.Location
		if o.Status != worksheet.Accepted {
			stored.Start = row.When // No view shows it. It dates the row's failures.
		}
		own.Reads = append(own.Reads, row.Reads...)
	}
	for _, child := range children {
		if child.Outcome.Status != worksheet.Deleted {
			deletion := b.newStored(e, child.Key, child.Outcome.RecordID)
			deletion.Outcome.Status = worksheet.Deleted
			rewrites = append(rewrites, record.Rewrite{Old: child, New: deletion})
		}
	}
	return rewrites
}

// appendUnknownFormerRows deletes each row of a beaten version that the database lacks.
func (b *Book) appendUnknownFormerRows(rewrites []record.Rewrite, e *Entry) []record.Rewrite {
	if len(e.formerIDs) == 0 {
		return rewrites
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
			deletion := b.newChild(e, id)
			known[id], deletion.Outcome.Status = true, worksheet.Deleted
			rewrites = append(rewrites, record.Rewrite{New: deletion})
		}
	}
	return rewrites
}

func (b *Book) newChild(e *Entry, id string) *record.Stored {
	return b.newStored(e, record.ChildKey(e.table.Product, e.table.Name, id), id)
}

func (b *Book) newStored(e *Entry, key record.Key, id string) *record.Stored {
	stored := &record.Stored{Key: key, Lab: e.merged.Input.Lab, Revision: b.Published, Outcome: b.envelope(e, id)}
	if key != e.key {
		stored.Parent = e.key
	}
	return stored
}

// stamp gives a row its digest and serial, and keeps the old row if the new one
// would be the same. An outcome that the same rules give again keeps its workbook.
func (b *Book) stamp(rewrite *record.Rewrite, clock time.Time) {
	old, stored := rewrite.Old, rewrite.New
	o := &stored.Outcome
	stored.Digest, o.Serial = record.OutcomeDigest(o), clock.UnixMicro()
	if old == nil {
		return
	}
	was := &old.Outcome
	if o.Status == worksheet.Deleted && was.Status == worksheet.Deleted {
		o.Workbook = was.Workbook // Downstream need not hear of a deletion again for each workbook.
	}
	isSame := stored.Digest == old.Digest && sameEnvelope(o, was)
	if isSame && old.Revision.Before(b.Published) && !b.OutdatesRow(old) {
		o.Workbook, stored.Revision = was.Workbook, old.Revision
	}
	if !isSame || o.Workbook != was.Workbook {
		o.Serial = max(o.Serial, was.Serial+1)
		return
	}
	o.Serial = was.Serial
	if sameBesideOutcome(stored, old) {
		rewrite.New = old
	}
}

func sameEnvelope(a, b *worksheet.Outcome) bool {
	return a.Product == b.Product && a.Table == b.Table && a.Version == b.Version && a.Upload == b.Upload && a.Line == b.Line
}

func sameBesideOutcome(a, b *record.Stored) bool {
	sameActivity := a.Start.UnixMicro() == b.Start.UnixMicro() && a.End.UnixMicro() == b.End.UnixMicro() && a.Location == b.Location
	sameTies := a.ClaimDigest == b.ClaimDigest && a.Listings == b.Listings && slices.Equal(a.Reads, b.Reads)
	return sameActivity && sameTies && a.Revision.Equal(b.Revision) && a.Lab == b.Lab && record.Same(&a.Source, &b.Source)
}

// OutcomeChanged reports whether downstream has yet to hear of a rewrite.
func OutcomeChanged(r record.Rewrite) bool {
	return r.New.Outcome.Status != "" && (r.Old == nil || r.Old.Outcome.Serial != r.New.Outcome.Serial)
}

func claimKeys(claims []record.Claim) (keys []sample.Key) {
	for i := range claims {
		keys = claim.AppendKeys(keys, &claims[i].Claim)
	}
	return sortedKeys(keys)
}

func sortedKeys(keys []sample.Key) []sample.Key {
	slices.Sort(keys)
	return slices.Compact(keys)
}
