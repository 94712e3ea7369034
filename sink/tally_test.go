package sink_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/niclstream/niclstream/sink"
	"github.com/niclstream/niclstream/worksheet"
)

func pick[T any](r *rand.Rand, from ...T) T { return from[r.IntN(len(from))] }

func randomRecord(r *rand.Rand, id string) *sink.Record {
	record := newRecord(id)
	o := &record.Outcome
	record.Lab, record.Revision = pick(r, "", "Soil Lab"), pick(r, january, february)
	o.Table, o.Upload, o.Line = pick(r, table, "mass_in"), pick(r, "june.csv", "july.csv", awkward), r.IntN(20)
	if o.Table == "mass_in" {
		o.Upload = pick(r, o.Upload, "")
	}
	o.Status = pick(r, worksheet.Accepted, worksheet.Rejected, worksheet.Rejected, worksheet.Waiting, worksheet.Deleted, "")
	if o.Status == worksheet.Rejected || o.Status == worksheet.Waiting {
		// A script stops at its first failure, so no field fails twice.
		for _, field := range pick(r, []string{"mass"}, []string{"depth"}, []string{"mass", "depth"}) {
			o.Failures = append(o.Failures, worksheet.Failure{Field: field, Rule: pick(r, "LOV", "EXISTS"), Message: "wrong"})
		}
	}
	return record
}

// churn writes and rewrites random records, and returns those that are stored in the end.
func (s *store) churn() map[string]*sink.Record {
	r := rand.New(rand.NewPCG(1, 2))
	stored := map[string]*sink.Record{}
	for range 10 {
		changes := &sink.Changes{}
		for _, n := range r.Perm(60)[:20] {
			id := strconv.Itoa(n)
			next := randomRecord(r, id)
			changes.Records = append(changes.Records, sink.Rewrite{Old: stored[id], New: next})
			stored[id] = next
		}
		s.open().commit(changes)
	}
	return stored
}

func TestTalliesEqualACountOfTheRecords(t *testing.T) {
	s := newStore(t)
	want := map[string]int64{}
	for _, record := range s.churn() {
		o := record.Outcome
		if o.Status == "" {
			continue
		}
		want[fmt.Sprintln("records", o.Table, o.Status)]++
		if record.Revision.Before(february) && o.Status != worksheet.Deleted {
			want[fmt.Sprintln("outdated", o.Table, o.Status)]++
		}
		if o.Upload != "" {
			want[fmt.Sprintln("upload", o.Table, record.Lab, o.Upload, o.Status)]++
		}
		for _, f := range o.Failures {
			want[fmt.Sprintln("failures", o.Table, o.Status, f.Field, f.Rule)]++
		}
	}

	got := map[string]int64{}
	counts, err := s.Counts(s.ctx, sink.Filter{}, february)
	must(t, err)
	for _, c := range counts {
		got[fmt.Sprintln("records", c.Table, c.Status)] = c.Records
		if c.Outdated != 0 {
			got[fmt.Sprintln("outdated", c.Table, c.Status)] = c.Outdated
		}
	}
	uploads, err := s.UploadCounts(s.ctx, sink.Filter{})
	must(t, err)
	for _, c := range uploads {
		got[fmt.Sprintln("upload", c.Table, c.Lab, c.Name, c.Status)] = c.Records
	}
	failures, err := s.FailureCounts(s.ctx, sink.Filter{})
	must(t, err)
	for _, c := range failures {
		got[fmt.Sprintln("failures", c.Table, c.Status, c.Field, c.Rule)] = c.Failures
	}
	equal(t, "tallies", got, want)
}

// FailuresPage skips uploads by their tallies, and must give what the plain query gives.
func TestFailuresPageAgreesWithFailures(t *testing.T) {
	s := newStore(t)
	s.churn()
	collect := func(into *[]string) func(string, *worksheet.Outcome) error {
		return func(_ string, o *worksheet.Outcome) error {
			*into = append(*into, o.RecordID)
			return nil
		}
	}
	for _, filter := range []sink.Filter{
		{}, {Table: table}, {Lab: new("")}, {Upload: awkward}, {Status: worksheet.Waiting},
		{Field: "mass"}, {Rule: "LOV"}, {Field: "mass", Rule: "LOV"}, {Field: "depth", Rule: "EXISTS"},
	} {
		var all, paged []string
		must(t, s.Failures(s.ctx, filter, sink.Page{}, collect(&all)))
		const limit = 3
		for offset := 0; offset < len(all)+limit; offset += limit {
			must(t, s.FailuresPage(s.ctx, filter, sink.Page{Offset: offset, Limit: limit}, collect(&paged)))
		}
		if len(all) == 0 || !slices.Equal(paged, all) {
			t.Errorf("%+v: the pages give %v, and the whole list %v", filter, paged, all)
		}
	}
}
