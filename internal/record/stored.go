package record

import (
	"time"

	"github.com/niclstream/niclstream/internal/crowd"
	"github.com/niclstream/niclstream/internal/listing"
	"github.com/niclstream/niclstream/worksheet"
	"github.com/niclstream/niclstream/worksheet/sample"
)

// Package sink has released the types of this file as aliases, so their fields
// keep their names. In those, Source means the record that a row belongs to.

// Stored is a record with its outcome, or one of its child rows with its own.
type Stored struct {
	Key Key
	// Parent is the record of a child row, and otherwise zero.
	Parent Key
	Lab    string
	// Outcome has no Status while the record's rows are its children.
	Outcome worksheet.Outcome
	// Revision is when the outcome's workbook was published.
	Revision time.Time
	// Digest is the [OutcomeDigest].
	Digest     int64
	Start, End time.Time
	Location   string

	// The rest is zero on a child.
	Source      Merged
	Reads       []sample.Key
	ClaimKeys   []sample.Key
	ClaimDigest int64
	Listings    listing.Marks
}

// A Claim is a sample, with the key of the record whose row makes it.
type Claim struct {
	sample.Claim
	Source Key
	// Filed tells that a store finds it only if it is a representative, or is asked for everything.
	Filed bool
	// Unannounced tells that its readers may have no keys of sights, as after the first release stored it.
	Unannounced bool
}

// A ClaimQuery asks for at least the claims that a sight sees under some keys. Package crowd defines its terms.
type ClaimQuery struct {
	// Keys are sorted.
	Keys []sample.Key
	// Sight is Presence, Extent or Everything.
	Sight crowd.Sight
	// Likenesses, if set, are the only ones whose extent is wanted.
	Likenesses []crowd.Likeness
	// Except holds the records whose claims count as gone.
	Except []Key
}

// A Link joins a record to a tag or barcode that it reads or claims.
type Link struct {
	Key    sample.Key
	Source Key
}

// A Rewrite replaces what is stored under a key. Old is nil if nothing is.
type Rewrite struct{ Old, New *Stored }

// Changes is all that a batch writes.
type Changes struct {
	// Records are in the order of their keys, so that writers don't deadlock.
	Records             []Rewrite
	DropClaims          []Link
	AddClaims           []Claim
	DropReads, AddReads []Link
	Listings            listing.Change
	// ChangedSamples holds the tags and barcodes of dropped and added claims, and the keys that Listings affects.
	ChangedSamples []sample.Key
	// QuietSamples holds, sorted, the plain keys for which ChangedSamples has only keys of sights.
	QuietSamples []sample.Key
	// SampleReaders holds the records that were evaluated and read a sample.
	SampleReaders []Key
	// Unpublished holds the rows whose outcome changed.
	Unpublished []Key
	// Earlier holds the messages that are to be noted for the records' histories.
	Earlier []Earlier
}
