// Package upload sends files to the stream, and deletes what they brought.
//
// An upload is a lab, a table and a name. A registry in JetStream holds a digest
// of each content that the upload was given, so that other content under the
// same name is refused unless the sender says what to do with it. The entry is
// written before the first row, by compare-and-set, and doubles as a lease: an
// upload has one sender at a time, and one that died is waited out.
//
// Rows have the same IDs each time that they are sent, so whatever was
// interrupted can be run again. A replace sends all of its rows, then a marker
// that deletes those of the upload which were not sent since it began. Nothing
// is deleted before its successor is stored. The marker alone decides what goes. The
// stream is read only to tell the sender, through an index of the table.
//
// Fulcrum records carry their own IDs and versions, and can't be counted twice.
// They are sent without the registry.
//
// A refusal is [invalid.Err].
package upload
