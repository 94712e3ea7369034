package sink_test

import (
	"encoding/json"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/niclstream/niclstream/sink"
	"github.com/niclstream/niclstream/worksheet"
	"github.com/niclstream/niclstream/worksheet/sample"
)

// awkward is text that would break a statement, an array or a COPY if it were not kept as data.
const awkward = "it's \"é\"; \\N\t{a,b}\n$1 --"

var (
	firstDate = time.Date(1, 1, 2, 3, 4, 5, 6000, time.UTC)
	lastDate  = time.Date(9999, 12, 31, 23, 59, 59, 999999000, time.UTC)
)

// fullRecord has a different value in every column.
func fullRecord() *sink.Record {
	return &sink.Record{
		Key: keyOf(awkward), Lab: "lab " + awkward, Revision: january, Digest: math.MinInt64,
		Start: firstDate, End: lastDate, Location: "plot " + awkward,
		Outcome: worksheet.Outcome{
			Product: product, Table: table, RecordID: awkward, Version: 1 << 40, Serial: 1 << 41, Workbook: "abc123",
			Upload: "upload " + awkward, Line: math.MaxInt32, Status: worksheet.Rejected,
			Values:    json.RawMessage(`{"mass": 0.10000000000000000000000001}`),
			Failures:  []worksheet.Failure{{Field: "mass", Rule: "LOV", Value: awkward, Message: "wrong"}, {Rule: "key", Message: "blank"}},
			Warnings:  []worksheet.Failure{{Field: "depth", Rule: "WARN", Message: "deep"}},
			Corrected: []worksheet.Correction{{Field: "mass", From: awkward, To: "1", Signature: worksheet.Signature{Reason: awkward}}},
			Waived:    []worksheet.Waiver{{Failure: worksheet.Failure{Field: "depth", Rule: "LESS_THAN", Value: "9", Message: "deep"}}},
		},
		Source: sink.Source{
			Input: worksheet.Input{
				Format: worksheet.Fulcrum, ID: "as sent", Version: 1 << 40, Data: []byte("\x00\xff not JSON"),
				Lab: "lab " + awkward, Upload: "upload " + awkward, Line: math.MaxInt32,
				DateOrder: "dmy", DecimalMark: ",", Received: february, Position: 1 << 50,
			},
			Sequence: 1 << 51, Tombstone: true, DeletedThrough: 1 << 52, Problem: "a bad header",
			Copies: []sink.Copy{{Content: -1, Received: firstDate}, {Content: math.MaxInt64, Received: lastDate}},
		},
		Reads: []sample.Key{math.MinInt64, 7}, ClaimKeys: []sample.Key{8}, ClaimDigest: 9, Listings: "\x00\xff marks",
	}
}

// expectNoNulls fails if a column of a table is null in every row, so that a new column must join the round trip.
func (s *store) expectNoNulls(table string) {
	s.t.Helper()
	unset := s.texts(`select c.key from ` + table + ` t, jsonb_each(to_jsonb(t)) c group by 1 having bool_and(c.value = 'null')`)
	if len(unset) > 0 {
		s.t.Errorf("the test leaves %q of %s null", unset, table)
	}
}

func TestRecordsComeBackAsWritten(t *testing.T) {
	s := newStore(t)
	full := fullRecord()
	bare := &sink.Record{
		Key: keyOf("bare"), Revision: january, Outcome: worksheet.Outcome{RecordID: "bare"},
		Source: sink.Source{Tombstone: true, Input: worksheet.Input{ID: "bare", Data: []byte{}}},
	}
	row := newRecord("row")
	row.Key, row.Parent = sink.ChildKey(product, table, "row"), full.Key
	row.Source = sink.Source{Input: worksheet.Input{Data: []byte{}}}
	_, packed := cores(0, 1)
	s.add(full, bare, row, packed[0])
	s.expectNoNulls("nicl.record")

	b := s.open()
	equal(t, "the full record", *b.lock(awkward)[0], *full)
	equal(t, "the bare record", *b.lock("bare")[0], *bare)
	rows, err := b.Children(s.ctx, keysOf(awkward), plenty)
	must(t, err)
	equal(t, "its rows", rows, []*sink.Record{row})

	gotRow, gotRecord, err := s.Record(s.ctx, product, table, "row")
	must(t, err)
	equal(t, "the row and its record", []*sink.Record{gotRow, gotRecord}, []*sink.Record{row, full})

	var outcomes []worksheet.Outcome
	must(t, s.OutcomesOf(s.ctx, keysOf(awkward, "bare"), func(_ string, o *worksheet.Outcome) error {
		outcomes = append(outcomes, *o)
		return nil
	}))
	equal(t, "outcomes", outcomes, []worksheet.Outcome{row.Outcome, full.Outcome})
}

func TestClaimsComeBackAsWritten(t *testing.T) {
	s := newStore(t)
	full := sink.Claim{Source: keyOf("a"), Claim: sample.Claim{
		Class: "core", Tag: awkward, Barcode: "B-1", Field: "coreID", Shared: true,
		Parents: []sample.Ref{{Class: "plot", Tag: "NULL"}, {Class: "bag", Tag: awkward}},
		Product: product, Table: table, RecordID: "a", Upload: upload.Name, Line: 2, Generation: 3, Position: 1 << 50, Child: 4,
		Start: firstDate, End: lastDate, Location: "TOOL", Values: "\x00\xff kept",
	}}
	bare := sink.Claim{Source: keyOf("b"), Claim: sample.Claim{Tag: "C-2", Pooled: true}}
	child := func(tag, parent, id string) sink.Claim {
		return sink.Claim{Source: keyOf(id), Filed: true, Claim: sample.Claim{Tag: tag, RecordID: id, Parents: []sample.Ref{{Class: "bag", Tag: parent}}}}
	}
	const hash = "00112233445566778899aabbccddeeff"
	children := []sink.Claim{child("C-4.a", "C-4", hash), child("C-é5", "C-è5", strings.ToUpper(hash)), child("C-6", "C-6.bag", hash[1:]+"g")}
	s.open().commit(&sink.Changes{AddClaims: append([]sink.Claim{full, bare}, children...)})
	s.expectNoNulls("nicl.whole_claim")
	for _, c := range []struct {
		tags []string
		want []sink.Claim
	}{
		{[]string{awkward}, []sink.Claim{full}},
		{[]string{"B-1"}, []sink.Claim{full}},
		{[]string{awkward, "B-1"}, []sink.Claim{full}},
		{[]string{"c-2", "B-1"}, []sink.Claim{bare, full}},
		{[]string{"C-3"}, nil},
		{[]string{"C-4.a", "C-é5", "C-6"}, children},
	} {
		got, err := s.Claims(s.ctx, sampleKeys(c.tags...))
		must(t, err)
		equal(t, "claims", got, c.want)
	}
}
