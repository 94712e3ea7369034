package sink

import (
	"context"
	"encoding/json"
	"math"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"

	"github.com/niclstream/niclstream/internal/listing"
	"github.com/niclstream/niclstream/internal/record"
	"github.com/niclstream/niclstream/worksheet"
	"github.com/niclstream/niclstream/worksheet/sample"
	"github.com/niclstream/niclstream/worksheet/tabular"
)

// recordColumns is the order in which scanRecord reads and writeRecord writes.
const (
	recordColumns = `key, parent, product, table_name, record_id, lab, upload, upload_key, line,
		status, version, serial, workbook, revision, digest, start_date, end_date, location, data, failures, warnings,
		position, sequence, received, fulcrum, tombstone, deleted_through, sent_id, date_order, decimal_mark, problem,
		input, copies, reads, claims, claim_digest, listings, corrected, waived, packed_input`
	recordColumnCount = 40
)

// queryRecords returns the records that a query selects recordColumns of.
func queryRecords(ctx context.Context, q querier, sql string, args ...any) ([]*Record, error) {
	rows, _ := q.Query(ctx, sql, args...)
	records, packed, err := scanRecords(rows, math.MaxInt, 0)
	if err != nil {
		return nil, err
	}
	return records, unpack(ctx, q, packed)
}

// scanRecords reads records, of which some lack their inputs until [unpack] is called. It
// returns ErrTooMuch if their inputs and values, and rowBytes for each, exceed maxBytes.
func scanRecords(rows pgx.Rows, maxBytes, rowBytes int) (records []*Record, inputs []packedInput, err error) {
	defer rows.Close()
	for rows.Next() {
		r, packed, err := scanRecord(rows)
		if err != nil {
			return nil, nil, err
		}
		if packed != nil {
			input, err := readPackedInput(r, packed)
			if err != nil {
				return nil, nil, err
			}
			inputs, maxBytes = append(inputs, input), maxBytes-input.size
		}
		maxBytes -= rowBytes + len(r.Source.Input.Data) + len(r.Outcome.Values)
		if maxBytes < 0 {
			return nil, nil, ErrTooMuch
		}
		records = append(records, r)
	}
	return records, inputs, rows.Err()
}

func scanRecord(row pgx.Row) (_ *Record, packed []byte, err error) {
	var (
		r                                              Record
		o, s, in                                       = &r.Outcome, &r.Source, &r.Source.Input
		parent                                         pgtype.UUID
		status, location, sentID, order, mark, problem pgtype.Text
		start, end, received                           pgtype.Timestamptz
		position, deletedThrough, claimDigest          pgtype.Int8
		fulcrum                                        bool
		listings                                       []byte
		copies, reads, claims                          []int64
	)
	err = row.Scan(&r.Key, &parent, &o.Product, &o.Table, &o.RecordID, &r.Lab, &o.Upload, nil, &o.Line,
		&status, &o.Version, &o.Serial, &o.Workbook, &r.Revision, &r.Digest, &start, &end, &location,
		(*[]byte)(&o.Values), &o.Failures, &o.Warnings,
		&position, &s.Sequence, &received, &fulcrum, &s.Tombstone, &deletedThrough, &sentID, &order, &mark, &problem,
		&in.Data, &copies, &reads, &claims, &claimDigest, &listings, &o.Corrected, &o.Waived, &packed)
	if err != nil {
		return nil, nil, err
	}
	r.Parent, o.Status, r.Location = parent.Bytes, worksheet.Status(status.String), location.String
	r.Revision, r.Start, r.End = r.Revision.UTC(), start.Time.UTC(), end.Time.UTC()
	r.Reads, r.ClaimKeys = convertKeys[sample.Key](reads), convertKeys[sample.Key](claims)
	r.Listings, r.ClaimDigest = listing.Marks(listings), claimDigest.Int64
	if parent.Valid {
		return &r, packed, nil
	}
	in.Position, s.DeletedThrough = s.Sequence, uint64(deletedThrough.Int64)
	if position.Valid {
		in.Position = uint64(position.Int64)
	}
	in.Format, in.ID, in.Version, in.Received = worksheet.Flat, o.RecordID, o.Version, received.Time.UTC()
	in.Lab, in.Upload, in.Line, s.Problem = r.Lab, o.Upload, o.Line, problem.String
	in.DateOrder, in.DecimalMark = tabular.DateOrder(order.String), tabular.DecimalMark(mark.String)
	if fulcrum {
		in.Format = worksheet.Fulcrum
	}
	if sentID.Valid {
		in.ID = sentID.String
	}
	for i := 0; i+1 < len(copies); i += 2 {
		s.Copies = append(s.Copies, Copy{Content: copies[i], Received: time.UnixMicro(copies[i+1]).UTC()})
	}
	if len(copies)%2 == 1 {
		s.Written = copies[len(copies)-1]
	}
	return &r, packed, nil
}

// copyRecords writes the new versions of records, and queues the dictionaries of their inputs.
func (tx *Tx) copyRecords(ctx context.Context, rewrites []Rewrite) error {
	packed, dictionaries := tx.packer.pack(rewrites)
	err := copyRows(ctx, tx.conn.Conn(), "nicl.record ("+recordColumns+")", rewrites, func(w *copyWriter, rewrite Rewrite) {
		writeRecord(w, rewrite.New, packed[0])
		packed = packed[1:]
	})
	if err == nil {
		queueDictionaries(tx.queued, dictionaries)
	}
	return err
}

// writeRecord writes packed in place of the input, unless it is nil.
func writeRecord(w *copyWriter, r *Record, packed []byte) {
	o, s, in := &r.Outcome, &r.Source, &r.Source.Input
	w.row(recordColumnCount)
	w.key(r.Key)
	w.key(r.Parent)
	w.text(o.Product, o.Table, o.RecordID, r.Lab, o.Upload)
	w.bigint(record.UploadNameHash(o.Upload))
	w.integer(o.Line)

	w.textOrNull(string(o.Status))
	w.bigint(o.Version, o.Serial)
	w.text(o.Workbook)
	w.time(r.Revision)
	w.bigint(r.Digest)
	w.time(r.Start, r.End)
	w.textOrNull(r.Location)
	w.jsonb(o.Values, listJSON(o.Failures), listJSON(o.Warnings))

	w.bigintUnless(int64(in.Position), int64(s.Sequence))
	w.bigint(int64(s.Sequence))
	w.time(in.Received)
	w.boolean(in.Format == worksheet.Fulcrum, s.Tombstone)
	w.bigintUnless(int64(s.DeletedThrough), 0)
	sentID := in.ID
	if sentID == o.RecordID {
		sentID = ""
	}
	w.textOrNull(sentID, string(in.DateOrder), string(in.DecimalMark), s.Problem)
	if packed == nil {
		w.bytes(in.Data)
	} else {
		w.null()
	}
	var copies []int64
	for _, c := range s.Copies {
		copies = append(copies, c.Content, c.Received.UnixMicro())
	}
	if s.Written != 0 {
		copies = append(copies, s.Written) // after the pairs, so the few records that have it cost the rest no column
	}
	writeBigints(w, copies)
	writeBigints(w, r.Reads)
	writeBigints(w, r.ClaimKeys)
	w.bigintUnless(r.ClaimDigest, 0)
	w.textOrNull(string(r.Listings))
	w.jsonb(listJSON(o.Corrected), listJSON(o.Waived))
	if packed == nil {
		w.null()
	} else {
		w.bytes(packed)
	}
}

func listJSON[T worksheet.Failure | worksheet.Correction | worksheet.Waiver](list []T) []byte {
	if len(list) == 0 {
		return nil
	}
	text, _ := json.Marshal(list) // structs of strings always encode
	return text
}

func convertKeys[To, From ~int64](keys []From) []To {
	if len(keys) == 0 {
		return nil
	}
	converted := make([]To, len(keys))
	for i, key := range keys {
		converted[i] = To(key)
	}
	return converted
}
