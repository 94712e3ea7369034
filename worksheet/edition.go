package worksheet

import "slices"

// The first release ignored every column that it did not know, so a workbook that it
// published may keep notes under a header that has a meaning today, such as check.
// Such a workbook must not change its meaning, nor may two meanings share a hash.
// So a workbook that uses a later column has a mark in its archive and in its hash,
// and an archive without the mark is read without those columns.

// editionMark is that mark. Hashes depend on it, so it never changes.
const editionMark = "edition 2"

// laterColumns are those that the first release ignored, besides the plain names.
// It ignored the dates in reference/lovs and reference/locations too.
var laterColumns = []column{columnMissingValues, columnQualifierOf, columnValidFrom, columnValidUntil}

// An edition is which columns a workbook is read with.
type edition struct {
	first  bool // only those of the first release
	marked bool // a later one was used
}

// admit reports whether a cell of a later column counts, and notes that one does.
func (e *edition) admit() bool {
	e.marked = !e.first
	return e.marked
}

// plainNames returns the plain headers that the edition knows.
func (e *edition) plainNames() []string {
	if e.first {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(plainNames[:]), func(name string) bool { return name == "" })
}

// mark returns what sets the workbook's hash and archive apart, or "".
func (e *edition) mark() string {
	if e.marked {
		return editionMark
	}
	return ""
}
