package sink

import "github.com/niclstream/niclstream/internal/record"

// The types that this package stores are defined where their rules are.
type (
	// A Key stands for a record, a child row or an upload.
	Key = record.Key
	// An Upload is a lab, a table and a name.
	Upload = record.Upload
	// A Record is a record with its outcome, or a child row with its own.
	Record = record.Stored
	// A Source is what all the messages of one record add up to.
	Source = record.Merged
	// A Copy says when the stream first got some content.
	Copy = record.Copy
	// A Claim is a sample, with the key of the record whose row makes it.
	Claim = record.Claim
	// A Link joins a record to a tag or barcode that it reads or claims.
	Link = record.Link
	// A Rewrite replaces a Record. Old is nil for a new one.
	Rewrite = record.Rewrite
	// Changes is all that a batch writes.
	Changes = record.Changes
)

// SourceKey returns a record's key. A table's names and its subject tokens give the same one.
func SourceKey(product, table, id string) Key { return record.KeyOf(product, table, id) }

// ChildKey returns the key of a row that comes from a Fulcrum repeatable.
func ChildKey(product, table, id string) Key { return record.ChildKey(product, table, id) }

// FormerKey returns the key of the deletion that a row leaves under its old names.
func FormerKey(row Key, serial int64) Key { return record.FormerKey(row, serial) }
