package sink

import (
	"bytes"
	"context"
	"encoding/binary"
	"sync"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"
)

const (
	copySignature = "PGCOPY\n\xff\r\n\x00" + "\x00\x00\x00\x00" + "\x00\x00\x00\x00"
	// postgresEpoch is 2000-01-01 in Unix microseconds.
	postgresEpoch = 946_684_800_000_000
	jsonbVersion  = 1
	// copyBytes is the size at which one COPY ends and the next begins. Postgres takes fresh
	// memory for every row of a COPY, so a few short ones cost it less than one long one.
	copyBytes = 256 << 10
	// maxPooledCopy keeps one huge record from pinning its buffer.
	maxPooledCopy = 8 << 20
)

// A copyWriter builds the input of a binary COPY. It spares the boxing and
// reflection that pgx.CopyFrom spends on each of a batch's many thousand values.
// Each method writes one column for each argument.
type copyWriter struct{ buf []byte }

var copyWriters = sync.Pool{New: func() any { return new(copyWriter) }}

// copyRows writes rows into "table (columns)".
func copyRows[Row any](ctx context.Context, conn *pgx.Conn, target string, rows []Row, write func(*copyWriter, Row)) error {
	if len(rows) == 0 {
		return nil
	}
	w, _ := copyWriters.Get().(*copyWriter)
	for len(rows) > 0 {
		w.buf = append(w.buf[:0], copySignature...)
		for ; len(rows) > 0 && len(w.buf) < copyBytes; rows = rows[1:] {
			write(w, rows[0])
		}
		w.row(-1)
		if _, err := conn.PgConn().CopyFrom(ctx, bytes.NewReader(w.buf), "copy "+target+" from stdin binary"); err != nil {
			return err
		}
	}
	if cap(w.buf) <= maxPooledCopy {
		copyWriters.Put(w)
	}
	return nil
}

func (w *copyWriter) row(columns int16) {
	w.buf = binary.BigEndian.AppendUint16(w.buf, uint16(columns))
}
func (w *copyWriter) word(n int) { w.buf = binary.BigEndian.AppendUint32(w.buf, uint32(n)) }
func (w *copyWriter) null()      { w.word(-1) }

// key writes the zero key as null.
func (w *copyWriter) key(key Key) {
	if key == (Key{}) {
		w.null()
		return
	}
	w.bytes(key[:])
}

func (w *copyWriter) bytes(value []byte) {
	w.word(len(value))
	w.buf = append(w.buf, value...)
}

func (w *copyWriter) text(values ...string) {
	for _, value := range values {
		w.word(len(value))
		w.buf = append(w.buf, value...)
	}
}

func (w *copyWriter) textOrNull(values ...string) {
	for _, value := range values {
		if value == "" {
			w.null()
		} else {
			w.text(value)
		}
	}
}

func (w *copyWriter) integer(values ...int) {
	for _, value := range values {
		w.word(4)
		w.word(value)
	}
}

func (w *copyWriter) bigint(values ...int64) {
	for _, value := range values {
		w.word(8)
		w.buf = binary.BigEndian.AppendUint64(w.buf, uint64(value))
	}
}

// bigintUnless writes a column's usual value as null.
func (w *copyWriter) bigintUnless(value, usual int64) {
	if value == usual {
		w.null()
	} else {
		w.bigint(value)
	}
}

func (w *copyWriter) boolean(values ...bool) {
	for _, value := range values {
		w.word(1)
		var bit byte
		if value {
			bit = 1
		}
		w.buf = append(w.buf, bit)
	}
}

// time writes the zero time as null.
func (w *copyWriter) time(values ...time.Time) {
	for _, value := range values {
		if value.IsZero() {
			w.null()
		} else {
			w.bigint(value.UnixMicro() - postgresEpoch)
		}
	}
}

func (w *copyWriter) jsonb(values ...[]byte) {
	for _, value := range values {
		if len(value) == 0 {
			w.null()
			continue
		}
		w.word(1 + len(value))
		w.buf = append(append(w.buf, jsonbVersion), value...)
	}
}

// array writes a list of one dimension, or null for an empty one.
func (w *copyWriter) array(elementType, length int, element func(i int)) {
	if length == 0 {
		w.null()
		return
	}
	start := len(w.buf)
	const size, dimensions, hasNulls, lowerBound = 0, 1, 0, 1
	for _, n := range [...]int{size, dimensions, hasNulls, elementType, length, lowerBound} {
		w.word(n)
	}
	for i := range length {
		element(i)
	}
	binary.BigEndian.PutUint32(w.buf[start:], uint32(len(w.buf)-start-4))
}

func writeBigints[N ~int64](w *copyWriter, values []N) {
	w.array(pgtype.Int8OID, len(values), func(i int) { w.bigint(int64(values[i])) })
}
