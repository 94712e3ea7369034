// Package export writes a table's accepted rows as CSV, XLSX, Parquet or JSON
// Lines. It knows no server: the rows come from Postgres or from a check of files,
// and the same rows give the same bytes.
//
// No format rounds, cuts or drops a value. One that a format's own type can't hold
// exactly is written as text, and one that the format can't hold at all is refused.
package export
