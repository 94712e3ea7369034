package record

import (
	"slices"
	"time"

	"github.com/niclstream/niclstream/internal/digest"
	"github.com/niclstream/niclstream/worksheet"
)

// A TableName names a table as its stored rows do. The zero one stands for all that a workbook lacks.
type TableName struct{ Product, Table string }

// TableDigests returns the digest of each table's rules. A record of a table that the
// workbook lacks is rejected alike as long as the workbook has the same tables.
func TableDigests(workbook *worksheet.Workbook) map[TableName]string {
	digests := map[TableName]string{}
	var names []string
	for _, sheet := range workbook.Worksheets() {
		digests[TableName{sheet.Product(), sheet.Table()}] = sheet.Digest()
		names = append(names, digest.Of(sheet.Product(), sheet.Table()))
	}
	slices.Sort(names)
	digests[TableName{}] = digest.Of(names...)
	return digests
}

// A Currency tells which stored rows are outdated under one revision.
type Currency struct {
	// Published is when that revision was.
	Published time.Time
	// Alike has, for each of its tables, the revisions that are known to have the same rules for it, in order.
	Alike map[TableName][]time.Time
}

// Outdates reports whether a table's rows that a revision judged were judged by other, older rules.
func (c *Currency) Outdates(table TableName, revision time.Time) bool {
	if !revision.Before(c.Published) {
		return false
	}
	alike, known := c.Alike[table]
	if !known {
		alike = c.Alike[TableName{}]
	}
	_, found := slices.BinarySearchFunc(alike, revision, time.Time.Compare)
	return !found
}

// OutdatesRow is Outdates for one stored row.
func (c *Currency) OutdatesRow(row *Stored) bool {
	return c.Outdates(TableName{row.Outcome.Product, row.Outcome.Table}, row.Revision)
}
