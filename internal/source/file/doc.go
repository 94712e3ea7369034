// Package file turns a file into the inputs of a workbook's table, the same
// for nicl check, publisher send and the upload page.
//
// Opening a file reads all of it. That finds its table, decides its date order
// and decimal mark, and meets whatever would stop it halfway, so that a file
// which can't be read yields nothing. Its rows are then read again as they are
// wanted, in bounded memory.
//
// A fault of the content is a [tabular.Error], and is [invalid.Err].
package file
