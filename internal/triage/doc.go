// Package triage tells why rows wait, and which failures are worth fixing first.
//
// A row awaits the tags that its EXISTS failures name. A row that is not accepted
// makes no sample, but its record reads the key of each that it would make, to learn
// of rivals, or else that key's [sample.Key.Promised]. So a failing row that reads an awaited
// key, and does not await it, is that sample's would-be maker.
//
// All this comes from Postgres alone, without the workbook.
package triage
