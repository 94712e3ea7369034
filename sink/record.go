package sink

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/json"
	"strconv"
	"time"

	"github.com/cespare/xxhash/v2"
	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"

	"github.com/niclstream/niclstream/worksheet"
	"github.com/niclstream/niclstream/worksheet/sample"
	"github.com/niclstream/niclstream/worksheet/tabular"
)

// A Key stands for a record or an upload. The ways to make one are part of the
// stored format.
type Key = [16]byte

// SourceKey is the key of a source record. A table's names and its subject
// tokens give the same key.
func SourceKey(product, table, id string) Key {
	return hashKey("source", worksheet.Token(product), worksheet.Token(table), id)
}

// ChildKey is the key of a row that comes from a Fulcrum repeatable.
func ChildKey(product, table, id string) Key {
	return hashKey("child", worksheet.Token(product), worksheet.Token(table), id)
}

// FormerKey is the key of the deletion that a record leaves under its old names.
func FormerKey(record Key, serial int64) Key {
	return hashKey("former", string(record[:]), strconv.FormatInt(serial, 10))
}

func hashKey(parts ...string) Key {
	text := make([]byte, 0, 256)
	for _, part := range parts {
		text = append(binary.AppendUvarint(text, uint64(len(part))), part...)
	}
	sum := sha256.Sum256(text)
	return Key(sum[:])
}

// An Upload is a lab, a table and a name.
type Upload struct{ Product, Table, Lab, Name string }

// Key identifies the upload.
func (u Upload) Key() Key {
	return hashKey("upload", worksheet.Token(u.Product), worksheet.Token(u.Table), u.Lab, u.Name)
}

func uploadKey(name string) int64 { return int64(xxhash.Sum64String(name)) }

// A Record is a source record with its outcome, or a child with its own.
type Record struct {
	Key Key
	// Parent is a child's source, and otherwise zero.
	Parent Key
	Lab    string
	// Outcome has no Status while the record's rows are its children.
	Outcome worksheet.Outcome
	// Revision is when the outcome's workbook was published.
	Revision time.Time
	// Digest hashes the outcome's status, values, failures and warnings.
	Digest     int64
	Start, End time.Time
	Location   string

	// The rest is zero on a child.
	Source      Source
	Reads       []sample.Key
	ClaimKeys   []sample.Key
	ClaimDigest int64
}

// A Source is what all the messages of one record add up to.
type Source struct {
	// Input is the winning message, with its ID as sent, the lowest Position
	// of any message, and the earliest Received of its content.
	Input worksheet.Input
	// Sequence is the winning message's; 0 if only deletes have come.
	Sequence uint64
	// Tombstone is set when the winner is a delete with a version.
	Tombstone bool
	// DeletedThrough is the sequence of the last delete without a version.
	DeletedThrough uint64
	// Problem says why the winner's headers could not be read.
	Problem string
	// Copies holds the contents other than the winner's, which may come back.
	Copies []Copy
}

// A Copy says when the stream first got some content.
type Copy struct {
	Content  int64
	Received time.Time
}

// recordColumns is the order in which scanRecord reads and writeRecord writes.
const (
	recordColumns = `key, parent, product, table_name, record_id, lab, upload, upload_key, line,
		status, version, serial, workbook, revision, digest, start_date, end_date, location, data, failures, warnings,
		position, sequence, received, fulcrum, tombstone, deleted_through, sent_id, date_order, decimal_mark, problem,
		input, copies, reads, claims, claim_digest`
	recordColumnCount = 36
)

func scanRecord(row pgx.CollectableRow) (*Record, error) {
	var (
		r                                              Record
		o, s, in                                       = &r.Outcome, &r.Source, &r.Source.Input
		parent                                         pgtype.UUID
		status, location, sentID, order, mark, problem pgtype.Text
		start, end, received                           pgtype.Timestamptz
		fulcrum                                        bool
		copies, reads, claims                          []int64
	)
	err := row.Scan(&r.Key, &parent, &o.Product, &o.Table, &o.RecordID, &r.Lab, &o.Upload, nil, &o.Line,
		&status, &o.Version, &o.Serial, &o.Workbook, &r.Revision, &r.Digest, &start, &end, &location,
		(*[]byte)(&o.Values), &o.Failures, &o.Warnings,
		&in.Position, &s.Sequence, &received, &fulcrum, &s.Tombstone, &s.DeletedThrough, &sentID, &order, &mark, &problem,
		&in.Data, &copies, &reads, &claims, &r.ClaimDigest)
	if err != nil {
		return nil, err
	}
	r.Parent, o.Status, r.Location = parent.Bytes, worksheet.Status(status.String), location.String
	r.Revision, r.Start, r.End = r.Revision.UTC(), start.Time.UTC(), end.Time.UTC()
	r.Reads, r.ClaimKeys = convertKeys[sample.Key](reads), convertKeys[sample.Key](claims)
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
		s.Copies = append(s.Copies, Copy{copies[i], time.UnixMicro(copies[i+1]).UTC()})
	}
	return &r, nil
}

func writeRecord(w *copyWriter, r *Record) {
	o, s, in := &r.Outcome, &r.Source, &r.Source.Input
	w.row(recordColumnCount)
	w.key(r.Key)
	w.key(r.Parent)
	w.text(o.Product, o.Table, o.RecordID, r.Lab, o.Upload)
	w.bigint(uploadKey(o.Upload))
	w.integer(o.Line)

	w.textOrNull(string(o.Status))
	w.bigint(o.Version, o.Serial)
	w.text(o.Workbook)
	w.time(r.Revision)
	w.bigint(r.Digest)
	w.time(r.Start, r.End)
	w.textOrNull(r.Location)
	w.jsonb(o.Values, failuresJSON(o.Failures), failuresJSON(o.Warnings))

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
	writeBigints(w, copies)
	writeBigints(w, r.Reads)
	writeBigints(w, r.ClaimKeys)
	w.bigint(r.ClaimDigest)
}

func failuresJSON(failures []worksheet.Failure) []byte {
	if len(failures) == 0 {
		return nil
	}
	text, _ := json.Marshal(failures) // structs of strings always encode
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
