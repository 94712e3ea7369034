package judge

import (
	"context"
	"slices"
	"strings"

	"github.com/niclstream/niclstream/internal/claim"
	"github.com/niclstream/niclstream/internal/crowd"
	"github.com/niclstream/niclstream/internal/record"
	"github.com/niclstream/niclstream/worksheet"
	"github.com/niclstream/niclstream/worksheet/sample"
)

// A Taking is a sample that a lab's row would come to make, so that the row of
// someone else that makes it now is rejected. That happens when the lab's row ranks
// earlier, as an old row does whose tag is corrected to the wrong one.
type Taking struct {
	// Claim is that of the lab's row. InFile is false for a stored row that the file would wake.
	Claim  sample.Claim
	InFile bool
	// Lost is the other row's claim, and Lab is who sent that row.
	Lost sample.Claim
	Lab  string
}

// Takings returns what a lab's feeds take from stored rows of others, by line. It is for [Sending.Settled].
func (t *Trial) Takings(ctx context.Context, lab string) (takings []Taking, err error) {
	var changed []record.Key
	for i := range t.records {
		if r := &t.records[i]; r.overrides && r.input == 0 {
			changed = append(changed, r.key)
		}
	}
	own := map[record.Key]bool{}
	for keys := range slices.Chunk(changed, batchRecords) {
		batch, err := t.recall(ctx, keys)
		if err != nil {
			return nil, err
		}
		for _, e := range batch {
			own[e.key] = e.stored.Lab == lab
		}
	}
	for keys := range slices.Chunk(slices.DeleteFunc(changed, func(key record.Key) bool { return own[key] }), batchRecords) {
		found, err := t.takingsFrom(ctx, keys, own)
		if err != nil {
			return nil, err
		}
		takings = append(takings, found...)
	}
	slices.SortStableFunc(takings, func(a, b Taking) int { return a.Claim.Line - b.Claim.Line })
	return takings, nil
}

// takingsFrom returns the takings from some stored records. own marks the lab's stored records that changed.
func (t *Trial) takingsFrom(ctx context.Context, keys []record.Key, own map[record.Key]bool) (takings []Taking, err error) {
	beaten, sampleKeys, err := t.beatenRows(ctx, keys)
	if err != nil || len(beaten) == 0 {
		return nil, err
	}
	before, err := t.database.Representatives(ctx, record.ClaimQuery{Keys: sampleKeys, Sight: crowd.Everything})
	if err != nil {
		return nil, err
	}
	after, err := t.Claims(ctx, sampleKeys)
	if err != nil {
		return nil, err
	}
	rivals := map[sample.Key][]Taking{}
	for _, c := range after {
		n, known := t.numbers[c.Source]
		if inFile := known && t.records[n].input != 0; inFile || own[c.Source] {
			for _, key := range claim.AppendKeys(nil, &c.Claim) {
				rivals[key] = append(rivals[key], Taking{Claim: c.Claim, InFile: inFile})
			}
		}
	}
	for _, lost := range before {
		row := storedRow{lost.Source, lost.RecordID}
		lab, isBeaten := beaten[row]
		if !isBeaten {
			continue
		}
		for _, key := range claim.AppendKeys(nil, &lost.Claim) {
			if at := slices.IndexFunc(rivals[key], func(r Taking) bool { return sameSample(&r.Claim, &lost.Claim) }); at >= 0 {
				taking := rivals[key][at]
				taking.Lost, taking.Lab = lost.Claim, lab
				takings = append(takings, taking)
				break
			}
		}
	}
	return takings, nil
}

type storedRow struct {
	source record.Key
	id     string
}

// beatenRows returns the lab of each row of some stored records that would lose to
// a rival, and the keys of the samples that those records make now.
func (t *Trial) beatenRows(ctx context.Context, keys []record.Key) (map[storedRow]string, []sample.Key, error) {
	batch, err := t.recall(ctx, keys)
	if err == nil {
		t.recallListings(batch)
		err = t.book.Judge(ctx, batch, t.without(batch), nil)
	}
	if err != nil {
		return nil, nil, err
	}
	beaten := map[storedRow]string{}
	var sampleKeys []sample.Key
	for _, e := range batch {
		for _, row := range e.rows {
			if slices.ContainsFunc(row.Outcome.Failures, isOfMaking) {
				beaten[storedRow{e.key, row.ID}] = e.stored.Lab
			}
		}
		sampleKeys = append(sampleKeys, e.stored.ClaimKeys...)
	}
	return beaten, sortedKeys(sampleKeys), nil
}

func isOfMaking(f worksheet.Failure) bool {
	return f.Rule == "DOES_NOT_EXIST" || f.Rule == "MIGHT_EXIST"
}

func sameSample(a, b *sample.Claim) bool {
	same := func(x, y string) bool { return x != "" && strings.EqualFold(x, y) }
	return a.Class == b.Class && (same(a.Tag, b.Tag) || same(a.Barcode, b.Barcode))
}
