package judge

import (
	"context"
	"maps"
	"slices"

	"github.com/niclstream/niclstream/internal/listing"
	"github.com/niclstream/niclstream/internal/record"
	"github.com/niclstream/niclstream/internal/spill"
	"github.com/niclstream/niclstream/worksheet/sample"
)

// A Database is what workers have stored, as it was at one moment.
type Database interface {
	Store
	// Records returns those of the records that are stored, and their child rows.
	Records(ctx context.Context, keys []record.Key) ([]*record.Stored, error)
	// Readers returns the records whose outcomes depend on any of the sample keys.
	Readers(ctx context.Context, keys []sample.Key) ([]record.Key, error)
}

// An overlay holds the claims and listings of a trial's records, laid over
// those of a database. It also knows which records a change makes stale.
type overlay struct {
	database Database // nil if there is none
	packer   packer
	overlayListings

	records []trialRecord
	// numbers finds a record by its key. Without a database, records have no keys.
	numbers map[record.Key]number
	// makers lists the records that have at some time had a claim under a key, and files has those that are filed.
	makers keyLists
	files  claimFiles
	room   []record.Claim // for a batch's new claims
	// readers lists those that read a key, beyond what the database says, since it last changed.
	readers  keyLists
	stale    []number
	replaced map[record.Key]uint64
	// draft is an amendment that counts as sent, or nil.
	draft *record.Amendment
	// listed has the marks of the records whose listings are no longer those of the database.
	listed map[number]listing.Marks
}

// A number is an index into an overlay's records.
type number int32

// A trialRecord is a record that came in a file, or a stored one that the trial has touched.
type trialRecord struct {
	key record.Key
	// claims are packed. If overrides is set, they stand for the stored ones.
	claims    string
	overrides bool
	// unannounced tells that they are the same as the stored ones, so that no reader was woken for them.
	unannounced bool
	stale       bool
	// input and rows are where the trial has put aside a file's record and its outcomes.
	input, rows spill.Place
}

func (o *overlay) add(key record.Key) number {
	n := number(len(o.records))
	o.records = append(o.records, trialRecord{key: key})
	if o.database != nil {
		o.numbers[key] = n
	}
	return n
}

// numberOf returns the number of a record with a key, and gives it one if need be.
func (o *overlay) numberOf(key record.Key) number {
	if n, known := o.numbers[key]; known {
		return n
	}
	return o.add(key)
}

func (o *overlay) Replaced(ctx context.Context, uploads []record.Key) (map[record.Key]uint64, error) {
	if o.database == nil {
		return o.replaced, nil
	}
	stored, err := o.database.Replaced(ctx, uploads)
	if stored == nil {
		return o.replaced, err
	}
	maps.Copy(stored, o.replaced)
	return stored, err
}

// recallListings tells entries where the trial has listed them.
func (o *overlay) recallListings(batch []*Entry) {
	if len(o.listed) == 0 {
		return
	}
	for _, e := range batch {
		if n, found := o.lookUp(e); found {
			if marks, relisted := o.listed[n]; relisted {
				e.listed = marks
			}
		}
	}
}

// absorb takes in the claims, listings and reads of a judged batch, and marks stale
// the records outside it that read something which it changed.
func (o *overlay) absorb(ctx context.Context, batch []*Entry) error {
	changed, err := o.absorbClaims(ctx, batch)
	if err != nil {
		return err
	}
	var listings listing.Change
	for _, e := range batch {
		// A file's record is judged again without what is stored, so its marks are always kept.
		if marks := listing.MarksOf(e.postings); marks != e.listed || e.fromFile && marks != "" {
			changed, o.listed[o.assign(e)] = listings.Note(e.listed, e.postings, changed), marks
		}
	}
	if err := o.apply(ctx, &listings); err != nil {
		return err
	}
	for _, key := range changed {
		for n := range o.readers.of(key) {
			o.markStale(n)
		}
		o.readers.drop(key) // They will say what they read when they are judged again.
	}
	if o.database != nil && len(changed) > 0 {
		readers, err := o.database.Readers(ctx, changed)
		if err != nil {
			return err
		}
		for _, key := range readers {
			o.markStale(o.numberOf(key))
		}
	}
	for _, e := range batch {
		o.absorbReads(e)
	}
	return nil
}

// lookUp returns an entry's number, if it has one. Stored records get theirs only
// when they differ from the database, so that a dry run's memory grows with that alone.
func (o *overlay) lookUp(e *Entry) (n number, found bool) {
	if e.numbered {
		return e.number, true
	}
	n, found = o.numbers[e.key]
	return n, found
}

func (o *overlay) assign(e *Entry) number {
	n, found := o.lookUp(e)
	if !found {
		n = o.add(e.key)
	}
	e.number, e.numbered = n, true
	return n
}

// absorbReads notes what an entry read. It is up to date, having seen its whole batch.
func (o *overlay) absorbReads(e *Entry) {
	if n, found := o.lookUp(e); found {
		o.records[n].stale = false
	}
	var known []sample.Key
	if e.stored != nil {
		known = e.stored.Reads
	}
	for _, row := range e.rows {
		for _, key := range row.Reads {
			if _, isKnown := slices.BinarySearch(known, key); !isKnown {
				o.readers.add(key, o.assign(e))
			}
		}
	}
}

func (o *overlay) markStale(n number) {
	if !o.records[n].stale {
		o.records[n].stale, o.stale = true, append(o.stale, n)
	}
}

// takeStale returns the records that have been marked since the last call, in order.
func (o *overlay) takeStale() []number {
	stale := o.stale
	o.stale = nil
	slices.Sort(stale)
	return slices.Compact(stale)
}
