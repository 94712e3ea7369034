package sink_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/niclstream/niclstream/sink"
)

func withInput(data string) func(*sink.Record) {
	return func(r *sink.Record) { r.Source.Input.Data = []byte(data) }
}

// cores returns records whose inputs are alike, as a table's are.
func cores(from, count int) (ids []string, records []*sink.Record) {
	for n := from; n < from+count; n++ {
		id := fmt.Sprint("c", n)
		input := fmt.Sprintf(`{"coreID":"ALDER_%03d","horizon":"mineral","collectedBy":"crew@example.org","notes":"","depth":"%d"}`, n, n%30)
		ids, records = append(ids, id), append(records, newRecord(id, withInput(input)))
	}
	return ids, records
}

func (s *store) expectInputs(records ...*sink.Record) {
	s.t.Helper()
	want := map[sink.Key]string{}
	var keys []sink.Key
	for _, r := range records {
		want[r.Key], keys = string(r.Source.Input.Data), append(keys, r.Key)
	}
	stored, err := s.WholeRecords(s.ctx, keys)
	must(s.t, err)
	got := map[sink.Key]string{}
	for _, r := range stored {
		got[r.Key] = string(r.Source.Input.Data)
	}
	equal(s.t, "the inputs", got, want)
}

func TestInputsOfATableTakeLittleRoom(t *testing.T) {
	s := newStore(t)
	ids, records := cores(0, 250)
	s.add(records...)
	equal(t, "all packed to under a third", s.texts(`select distinct (input is null and length(packed_input) < 33)::text from nicl.record`), []string{"true"})

	equal(t, "a locked record's input", s.open().lock(ids[77])[0].Source.Input.Data, records[77].Source.Input.Data)
	visited := map[sink.Key]*sink.Record{}
	must(t, s.EachOfUpload(s.ctx, upload, func(r *sink.Record) error {
		visited[r.Key] = r
		return nil
	}))
	for _, r := range records {
		equal(t, "the input of an upload's row", visited[r.Key].Source.Input.Data, r.Source.Input.Data)
	}
	if _, err := s.open().Lock(s.ctx, keysOf(ids[:70]...), 70*50); !errors.Is(err, sink.ErrTooMuch) {
		t.Errorf("a limit that only the packed inputs meet gives %v", err)
	}
}

func TestAnyInputComesBackByteForByte(t *testing.T) {
	s, random := newStore(t), rand.NewChaCha8([32]byte{1})
	var all []*sink.Record
	for round := range 50 {
		_, records := cores(100*round, 1+round%4*20)
		for i, size := range []int{0, 15, 16, 17, 5000, 8191, 8192, 8193} {
			noise := make([]byte, size)
			_, _ = random.Read(noise)
			records = append(records, newRecord(fmt.Sprint("noise", round, "-", i), withInput(string(noise))),
				newRecord(fmt.Sprint("same", round, "-", i), withInput(strings.Repeat("\x00", size))))
		}
		s.add(records...)
		all = append(all, records...)
	}
	s.expectInputs(all...)
	equal(t, "dictionaries were renewed", s.texts(`select (count(*) > 1)::text from nicl.dictionary`), []string{"true"})
}

func TestADictionaryIsStoredAgainAfterARestoreOrARollback(t *testing.T) {
	s := newStore(t)
	_, records := cores(0, 3)
	b := s.begin()
	must(t, b.Rehearse(s.ctx, adding(records[0])))
	b.close()
	s.add(records[1])
	s.expectInputs(records[1])

	s.exec(`truncate nicl.record, nicl.dictionary`)
	s.add(records[2])
	s.expectInputs(records[2])
}

func TestADamagedInputIsNeverMisread(t *testing.T) {
	for damage, want := range map[string]string{
		`delete from nicl.dictionary`: "of nicl.dictionary is missing or changed",
		`update nicl.dictionary set content = overlay(content placing 'X' from 14)`: "of nicl.dictionary is missing or changed",
		`update nicl.record set packed_input = substr(packed_input, 1, 8)`:          "its packed input is cut short",
		`update nicl.record set packed_input = substr(packed_input, 1, 10)`:         "does not fit its dictionary",
	} {
		s := newStore(t)
		_, records := cores(0, 1)
		s.add(records...)
		s.exec(damage)
		if _, _, err := s.Record(s.ctx, product, table, "c0"); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("after %s, reading gives %v; want %q", damage, err, want)
		}
	}
}

// The first release reads deleted_through as a number, and so fails on a null.
func TestAnOlderWorkerCannotTakeAPackedInputForAnEmptyOne(t *testing.T) {
	s := newStore(t)
	_, records := cores(0, 2)
	records[1].Source.DeletedThrough = 7
	s.add(records...)
	equal(t, "what it sees", s.texts(`select concat(input is null, deleted_through is null) from nicl.record order by record_id`), []string{"tt", "ff"})
}
