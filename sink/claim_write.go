package sink

import (
	"cmp"
	"context"
	_ "embed" // for the queries
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/cespare/xxhash/v2"
	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"

	"github.com/niclstream/niclstream/internal/crowd"
)

// Claims are written in the short format that the view nicl.whole_claim undoes.

var (
	//go:embed queries/add_origins.sql
	addOriginsSQL string
	//go:embed queries/drop_claims.sql
	dropClaimsSQL string
	//go:embed queries/drop_reads.sql
	dropReadsSQL string
)

const (
	claimTarget = `nicl.claim (key, barcode_key, source, origin, tag, barcode, location, kept, line, child, position, start_date, end_date,
		record_id, record_hash, parent_classes, parent_tags, parent_stem, parent_rest, kind, likeness)`
	claimColumnCount = 21
)

// An origin is a row of nicl.claim_origin.
type origin struct {
	generation                                        int
	shared, pooled                                    bool
	class, field, product, table, upload, parentClass string
}

// origins has the IDs of those of a batch.
type origins map[origin]int64

func (known origins) idOf(c *Claim) int64 {
	o := origin{c.Generation, c.Shared, c.Pooled, c.Class, c.Field, c.Product, c.Table, c.Upload, ""}
	if len(c.Parents) == 1 {
		o.parentClass = c.Parents[0].Class
	}
	id, found := known[o]
	if !found {
		// Postgres takes no text with a zero byte, so the parts can't run together.
		texts := strings.Join([]string{o.class, o.field, o.product, o.table, o.upload, o.parentClass}, "\x00")
		id = int64(xxhash.Sum64String(fmt.Sprintf("%d %t %t %s", o.generation, o.shared, o.pooled, texts)))
		known[o] = id
	}
	return id
}

func (known origins) queue(batch *pgx.Batch) {
	var (
		ids            []int64
		generations    []int
		shared, pooled []bool
		texts          [6][]string
	)
	for _, o := range slices.SortedFunc(maps.Keys(known), func(a, b origin) int { return cmp.Compare(known[a], known[b]) }) {
		ids, generations = append(ids, known[o]), append(generations, o.generation)
		shared, pooled = append(shared, o.shared), append(pooled, o.pooled)
		for i, text := range [...]string{o.class, o.field, o.product, o.table, o.upload, o.parentClass} {
			texts[i] = append(texts[i], text)
		}
	}
	batch.Queue(addOriginsSQL, ids, generations, shared, pooled, texts[0], texts[1], texts[2], texts[3], texts[4], texts[5])
}

// writeClaims copies claims in, and queues the adding of their origins.
func (tx *Tx) writeClaims(ctx context.Context, claims []Claim) error {
	if len(claims) == 0 {
		return nil
	}
	known := origins{}
	err := copyRows(ctx, tx.conn.Conn(), claimTarget, claims, func(w *copyWriter, c Claim) { writeClaim(w, &c, known.idOf(&c)) })
	if err == nil {
		known.queue(tx.queued)
	}
	return err
}

func writeClaim(w *copyWriter, c *Claim, origin int64) {
	tag, barcode := c.Keys()
	w.row(claimColumnCount)
	w.bigint(int64(tag))
	if barcode == 0 {
		w.null()
	} else {
		w.bigint(int64(barcode))
	}
	w.key(c.Source)
	w.bigint(origin)
	w.text(c.Tag)
	w.textOrNull(c.Barcode, c.Location, c.Values)
	w.integer(c.Line)
	if c.Child == 0 {
		w.null()
	} else {
		w.integer(c.Child)
	}
	w.bigint(int64(c.Position))
	w.time(c.Start, c.End)
	writeRecordID(w, c.RecordID)
	writeParents(w, c)
	if c.Filed {
		l := crowd.LikenessOf(&c.Claim)
		w.bigint(l.Kind, l.Hash)
	} else {
		w.null()
		w.null()
	}
}

// writeRecordID halves the ID of a row that has no key fields, which is a hash.
func writeRecordID(w *copyWriter, id string) {
	var hash Key
	if len(id) == hex.EncodedLen(len(hash)) && id == strings.ToLower(id) {
		if _, err := hex.Decode(hash[:], []byte(id)); err == nil {
			w.null()
			w.bytes(hash[:])
			return
		}
	}
	w.text(id)
	w.null()
}

// writeParents spares a sole parent the arrays, and the part of its tag that starts the claim's own.
func writeParents(w *copyWriter, c *Claim) {
	if len(c.Parents) != 1 {
		w.array(pgtype.TextOID, len(c.Parents), func(i int) { w.text(c.Parents[i].Class) })
		w.array(pgtype.TextOID, len(c.Parents), func(i int) { w.text(c.Parents[i].Tag) })
		w.null()
		w.null()
		return
	}
	// The stem is of ASCII alone, so that its bytes are what Postgres counts as characters.
	parent, stem := c.Parents[0].Tag, 0
	for stem < min(len(parent), len(c.Tag), math.MaxInt16) && parent[stem] == c.Tag[stem] && parent[stem] < utf8.RuneSelf {
		stem++
	}
	var smallint [2]byte
	binary.BigEndian.PutUint16(smallint[:], uint16(stem))
	w.null()
	w.null()
	w.bytes(smallint[:])
	w.textOrNull(parent[stem:])
}

func writeRead(w *copyWriter, read Link) {
	w.row(2)
	w.bigint(int64(read.Key))
	w.key(read.Source)
}

// queueUnlink queues the deleting of claims or reads.
func queueUnlink(batch *pgx.Batch, sql string, links []Link) {
	if len(links) == 0 {
		return
	}
	keys, records := make([]int64, len(links)), make([]Key, len(links))
	for i, link := range links {
		keys[i], records[i] = int64(link.Key), link.Source
	}
	batch.Queue(sql, keys, uuids(records))
}
