package file

import (
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"slices"
	"strconv"

	"github.com/cespare/xxhash/v2"

	"github.com/niclstream/niclstream/internal/spill"
	"github.com/niclstream/niclstream/worksheet"
	"github.com/niclstream/niclstream/worksheet/tabular"
)

// An identifier makes the IDs of rows that have no key: a hash of the upload, a
// hash of the cells, and which repeat of those cells the row is. Stored rows
// are found by these IDs, so their recipe must never change.
type identifier struct {
	upload  []byte // a strong hash, so that no cells can reach another lab's row
	columns []hashedColumn
	buf     []byte
}

type hashedColumn struct {
	index int
	name  uint64
}

func newIdentifier(table *worksheet.Worksheet, lab, upload string, header []string) *identifier {
	hash := sha256.Sum256(fmt.Appendf(nil, "%q %q %q %q", lab, table.Product(), table.Table(), upload))
	id := &identifier{upload: append(hex.AppendEncode(nil, hash[:8]), '-')}
	for i, name := range header {
		id.columns = append(id.columns, hashedColumn{i, xxhash.Sum64String(tabular.Fold(name))})
	}
	slices.SortStableFunc(id.columns, func(a, b hashedColumn) int { return cmp.Compare(a.name, b.name) })
	return id
}

// content hashes the cells that are not empty, each with its header. So neither
// the order of the columns counts, nor their case, nor an empty one.
func (id *identifier) content(row *tabular.Row) spill.Key {
	buf := id.buf[:0]
	for _, column := range id.columns {
		if cell := tabular.Trim(row.Cells[column.index]); cell != "" {
			buf = appendCell(buf, column.name, cell)
		}
	}
	for _, cell := range row.Unnamed {
		buf = appendCell(buf, 0, tabular.Trim(cell.Text))
	}
	id.buf = buf
	return spill.KeyOf(buf)
}

func appendCell(buf []byte, column uint64, cell string) []byte {
	buf = binary.LittleEndian.AppendUint64(buf, column)
	return append(binary.AppendUvarint(buf, uint64(len(cell))), cell...)
}

// format returns the ID of a row that has so many like it above it.
func (id *identifier) format(content spill.Key, above uint64) string {
	var hash [16]byte
	binary.BigEndian.PutUint64(hash[:], content[0])
	binary.BigEndian.PutUint64(hash[8:], content[1])
	id.buf = hex.AppendEncode(append(id.buf[:0], id.upload...), hash[:12])
	if above > 0 {
		id.buf = strconv.AppendUint(append(id.buf, '-'), above+1, 10)
	}
	return string(id.buf)
}
