// Package fulcrum reads the records, webhook events and form definitions of
// Fulcrum, the field data app, and maps a record to the rows of a table.
//
// Reading happens in two steps. [ParseRecord] takes only what routes a record
// (its ID, form and version) and forgives the rest, so that whatever a crew
// typed reaches the archive. [Mapping.Rows] is strict: a record that it cannot
// map faithfully is an error, never a guess or a silently missing row.
//
// The package knows no server and no rule: cells are text, as in a spreadsheet.
package fulcrum
