// Package tabular reads tables as people save them: text with any usual
// separator and encoding, XLSX, XLS, ODS and JSON Lines, plain or compressed,
// with title rows and empty rows.
//
// A [Reader] gives each cell as it was typed. [Number] and [Date] turn such a
// cell into its plain form later, when the type of its column is known, so
// that what was typed can be stored and judged again.
//
// The package never guesses. What can be read in two ways is an error that
// names the line, the cause and the remedy.
package tabular
