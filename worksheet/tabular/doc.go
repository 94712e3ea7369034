// Package tabular reads tables as people save them: CSV, TSV, XLSX and JSON
// Lines, in the usual encodings, with title rows and empty rows.
//
// A [Reader] gives each cell as it was typed. [Number] and [Date] turn such a
// cell into its plain form later, when the type of its column is known, so
// that what was typed can be stored and judged again.
//
// The package never guesses. What can be read in two ways is an error that
// names the line, the cause and the remedy.
package tabular
