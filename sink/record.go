package sink

import (
	"encoding/json"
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
		input, copies, reads, claims, claim_digest, listings, corrected, waived`
	recordColumnCount = 39
)

func scanRecord(row pgx.CollectableRow) (*Record, error) {
	var (
		r                                              Record
		o, s, in                                       = &r.Outcome, &r.Source, &r.Source.Input
		parent                                         pgtype.UUID
		status, location, sentID, order, mark, problem pgtype.Text
		start, end, received                           pgtype.Timestamptz
		fulcrum                                        bool
		listings                                       []byte
		copies, reads, claims                          []int64
	)
	err := row.Scan(&r.Key, &parent, &o.Product, &o.Table, &o.RecordID, &r.Lab, &o.Upload, nil, &o.Line,
		&status, &o.Version, &o.Serial, &o.Workbook, &r.Revision, &r.Digest, &start, &end, &location,
		(*[]byte)(&o.Values), &o.Failures, &o.Warnings,
		&in.Position, &s.Sequence, &received, &fulcrum, &s.Tombstone, &s.DeletedThrough, &sentID, &order, &mark, &problem,
		&in.Data, &copies, &reads, &claims, &r.ClaimDigest, &listings, &o.Corrected, &o.Waived)
	if err != nil {
		return nil, err
	}
	r.Parent, o.Status, r.Location = parent.Bytes, worksheet.Status(status.String), location.String
	r.Revision, r.Start, r.End = r.Revision.UTC(), start.Time.UTC(), end.Time.UTC()
	r.Reads, r.ClaimKeys = convertKeys[sample.Key](reads), convertKeys[sample.Key](claims)
	r.Listings = listing.Marks(listings)
	if parent.Valid {
		return &r, nil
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
	return &r, nil
}

func writeRecord(w *copyWriter, r *Record) {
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

	w.bigint(int64(in.Position), int64(s.Sequence))
	w.time(in.Received)
	w.boolean(in.Format == worksheet.Fulcrum, s.Tombstone)
	w.bigint(int64(s.DeletedThrough))
	sentID := in.ID
	if sentID == o.RecordID {
		sentID = ""
	}
	w.textOrNull(sentID, string(in.DateOrder), string(in.DecimalMark), s.Problem)
	w.bytes(in.Data)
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
	w.bigint(r.ClaimDigest)
	w.textOrNull(string(r.Listings))
	w.jsonb(listJSON(o.Corrected), listJSON(o.Waived))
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
