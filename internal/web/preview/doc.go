// Package preview tells what the workers would make of a file, and sends nothing.
//
// It runs their code against the stored samples, leaving out those of the rows
// that the file would edit or delete. Rows are settled a batch at a time, and the
// samples of earlier batches wait on disk, so a file of any length takes bounded
// memory. The price: a row that needs a sample which a much later row of the same
// file makes is shown as waiting.
package preview
