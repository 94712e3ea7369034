package engines

import (
	"maps"
	"slices"
	"testing"
	"time"
)

// An engine holds compiled rules and typed records.
type engine interface {
	// judge evaluates a record, and returns a bit for each field that fails, by its place in the worksheet.
	judge(row int) uint32
	// created returns a value of the record that was judged last.
	created(field string) string
}

var engines = []struct {
	name  string
	build func(testing.TB, *world, []record) engine
}{{"nicl", newNicl}, {"expr", newExpr}, {"cel", newCEL}}

// spoilers are cells that break one rule or another.
var spoilers = [][2]string{
	{"quadratID", ""}, {"weighedDate", "2001-01-01"}, {"weighedDate", ""}, {"dryingStart", "2001-01-01T08:00"}, {"dryingEnd", "2001-01-01T08:00"},
	{"campaign", "22-REED"}, {"campaign", ""}, {"bagFate", "eaten"}, {"bagState", "wet"}, {"bagState", ""},
	{"fractionID", "OTHER"}, {"fractionFate", "Spilled"}, {"protocol", "v0"}, {"forChemistry", "maybe"},
	{"fraction", "Roots"}, {"dryWeight", "-1.5"}, {"dryWeight", ""}, {"reweighed", ""}, {"balance", "clé"},
}

func TestEnginesAgree(t *testing.T) {
	w, records := newWorld(t), recordsOf(table)
	for i := range records {
		spoiled, spoiler := maps.Clone(records[i]), spoilers[i%len(spoilers)]
		spoiled[spoiler[0]] = spoiler[1]
		records = append(records, spoiled)
	}
	// Some rules hold only from 2023, so move some samples on by a year.
	for i, tag := range slices.Sorted(maps.Keys(w.parents)) {
		if p := w.parents[tag]; i%3 == 0 {
			p.collect = p.collect.AddDate(1, 0, 0)
		}
	}
	ours, everFailed := newNicl(t, w, records), uint32(0)
	for _, peer := range engines[1:] {
		theirs := peer.build(t, w, records)
		for row := range records {
			want, got := ours.judge(row), theirs.judge(row)
			if everFailed |= want; got != want {
				t.Fatalf("%v: nicl fails the fields %b, and %s %b", records[row], want, peer.name, got)
			}
			for _, create := range creates {
				if a, b := ours.created(create.field), theirs.created(create.field); want == 0 && a != b {
					t.Fatalf("%v: nicl makes %s %q, and %s %q", records[row], create.field, a, peer.name, b)
				}
			}
		}
	}
	for slot, field := range w.fields {
		for _, spoiler := range spoilers {
			if spoiler[0] == field["fieldName"] && everFailed&(1<<slot) == 0 {
				t.Errorf("%s never fails, so its rule was not compared", spoiler[0])
			}
		}
	}
}

func BenchmarkEngines(b *testing.B) {
	w, records := newWorld(b), recordsOf(table)
	for _, kind := range engines {
		b.Run(kind.name, func(b *testing.B) {
			e := kind.build(b, w, records)
			b.ReportAllocs()
			for row := 0; b.Loop(); row = (row + 1) % len(records) {
				if e.judge(row) != 0 {
					b.Fatalf("%v fails", records[row])
				}
			}
		})
	}
}

// BenchmarkRatio lets the engines take turns, and keeps the best time of each
// on each batch of records, so that other work on the machine hardly moves the ratio.
func BenchmarkRatio(b *testing.B) {
	const batch = 100
	w, records := newWorld(b), recordsOf(table)
	batches := len(records) / batch
	built, best := make([]engine, len(engines)), make([][]time.Duration, len(engines))
	for i, kind := range engines {
		built[i], best[i] = kind.build(b, w, records), slices.Repeat([]time.Duration{time.Hour}, batches)
	}
	for b.Loop() {
		for i, e := range built {
			for k := range batches {
				start := time.Now()
				for row := k * batch; row < (k+1)*batch; row++ {
					e.judge(row)
				}
				best[i][k] = min(best[i][k], time.Since(start))
			}
		}
	}
	each := make([]float64, len(engines))
	for i, kind := range engines {
		for _, elapsed := range best[i] {
			each[i] += float64(elapsed) / float64(batches*batch)
		}
		b.ReportMetric(each[i], kind.name+"-ns/record")
	}
	b.ReportMetric(slices.Min(each[1:])/each[0], "times-the-faster-peer")
	b.ReportMetric(0, "ns/op")
}
