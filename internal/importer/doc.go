// Package importer drafts a workbook from a NEON download or from Fulcrum form definitions.
//
// It never changes a script that it was given, and it fills in a column only
// where the original leaves little doubt. Elsewhere it takes the setting that
// loses no record, and adds a line to what is left to do.
package importer
