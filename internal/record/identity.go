package record

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"strconv"

	"github.com/cespare/xxhash/v2"

	"github.com/niclstream/niclstream/worksheet"
)

// A Key stands for a record, a child row or an upload in Postgres.
type Key = [16]byte

// KeyOf returns a record's key. A table's names and its subject tokens give the same one.
func KeyOf(product, table, id string) Key {
	return HashKey("source", worksheet.Token(product), worksheet.Token(table), id)
}

// ChildKey returns the key of a row that comes from a Fulcrum repeatable.
func ChildKey(product, table, id string) Key {
	return HashKey("child", worksheet.Token(product), worksheet.Token(table), id)
}

// FormerKey returns the key of the deletion that a row leaves under its old names.
func FormerKey(row Key, serial int64) Key {
	return HashKey("former", string(row[:]), strconv.FormatInt(serial, 10))
}

// An Upload is a lab, a table and a name.
type Upload struct{ Product, Table, Lab, Name string }

// Key identifies the upload.
func (u Upload) Key() Key {
	return HashKey("upload", worksheet.Token(u.Product), worksheet.Token(u.Table), u.Lab, u.Name)
}

// UploadNameHash stands for an upload's name in an index, which has no room for a long one.
func UploadNameHash(name string) int64 { return int64(xxhash.Sum64String(name)) }

// HashKey makes a key of texts. The first says what kind of thing the key stands for.
func HashKey(parts ...string) Key {
	text := make([]byte, 0, 256)
	for _, part := range parts {
		text = append(binary.AppendUvarint(text, uint64(len(part))), part...)
	}
	sum := sha256.Sum256(text)
	return Key(sum[:])
}

// IDOf returns the ID of the record that a winning message belongs to: the values
// of its key fields if it has them, and otherwise the ID that it was sent with.
// sheet is nil for a table that the workbook lacks.
func IDOf(sheet *worksheet.Worksheet, m *Merged) string {
	hasCells := m.Sequence != 0 && !m.Tombstone && m.Problem == ""
	if sheet != nil && hasCells && !TraitsOf(m.Input.Format).Versioned {
		if id, keyed := sheet.Key(m.Input); keyed {
			return id
		}
	}
	return m.Input.ID
}

// bareID names a message that came without an ID. The time keeps it apart from a
// message with the same sequence on another stream.
func bareID(in *worksheet.Input) string {
	var origin [16]byte
	binary.BigEndian.PutUint64(origin[:], in.Position)
	binary.BigEndian.PutUint64(origin[8:], uint64(in.Received.UnixMicro()))
	sum := sha256.Sum256(origin[:])
	return hex.EncodeToString(sum[:16])
}
