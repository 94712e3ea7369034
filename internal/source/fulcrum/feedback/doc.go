// Package feedback tells a crew what became of its records, by writing a status
// and a message into two fields of each record in Fulcrum.
//
// What is to be written is never stored: it follows from Postgres, which has each
// record's outcomes and the text that Fulcrum held at the judged version. A writer
// compares the two for every record when it starts, and then for each record that
// has a new outcome. So it loses nothing when it dies, and a verdict that is the
// same costs no call.
//
// A write raises the record's version. The writer sends that version to the stream
// as an echo (see package record), so that the write changes no value and can't
// cause another. It notes each write in JetStream beforehand, so that the echo is
// sent even if it dies in between.
package feedback
