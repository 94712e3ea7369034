// Package preview tells what the workers would make of a file, and sends nothing.
//
// It judges the file in a trial over a snapshot of the database, so the result
// is exact in any order of rows. Messages that are still queued are not seen.
package preview
