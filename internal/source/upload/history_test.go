package upload

import (
	"context"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/niclstream/niclstream/internal/option"
	"github.com/niclstream/niclstream/internal/source/file"
	"github.com/niclstream/niclstream/internal/streamindex"
	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/sink"
	"github.com/niclstream/niclstream/worksheet"
)

// crowd is enough rows to have a table indexed, and to keep those before them apart from those after.
const crowd = 600

// visits returns a lab's visit.csv, with a row for each plot.
func (f *fixture) visits(lab string, plots ...string) *file.File {
	text := "plot,trap\n"
	for _, plot := range plots {
		text += plot + "," + lab + plot + "\n"
	}
	return f.open("visit.csv", text, file.Options{Lab: lab})
}

// visit returns a row of visit.csv as another program sends it.
func (f *fixture) visit(lab, plot string) stream.Message {
	in := worksheet.Input{Lab: lab, Upload: "visit.csv", Data: fmt.Appendf(nil, `{"plot":%q,"trap":%q}`, plot, lab+plot)}
	in.ID, _ = f.table("visit").Key(in)
	return stream.Message{Product: "P", Table: "visit", Input: in}
}

// bury sends a crowd of deletes, which the index must skip and which leave no row.
func (f *fixture) bury() {
	sender := streamindex.NewSender(f.t.Context(), f.Stream, "P", "visit")
	for range crowd {
		f.must(sender.Send(f.t.Context(), &stream.Message{Product: "P", Table: "visit", Kind: stream.Delete, Input: worksheet.Input{ID: "nothing"}}))
	}
	_, err := sender.Flush(f.t.Context())
	f.must(err)
}

func noDatabase(context.Context) (*sink.DB, error) { return nil, nil }

func TestASendIndexesRowsWithoutKeysInAFewBytes(t *testing.T) {
	t.Parallel()
	f := newFixture(t)
	f.send(f.traps("a b"), Refuse, Effect{})
	f.send(f.open("mass.csv", "trap\n"+strings.Repeat("z\n", 5*crowd), file.Options{Lab: "other"}), Refuse, Effect{})
	visited := 0
	f.must(ScanIDs(t.Context(), readerOf(t.Context(), f.Stream, f.table("mass"), 0), f.traps("a"), func(*stream.Message) error {
		visited++
		return nil
	}))
	bucket, err := f.Stream.Uploads(t.Context())
	f.must(err)
	status, err := bucket.Status(t.Context())
	f.must(err)
	if visited != 2 || status.Bytes() > 2000 {
		t.Errorf("visited %d messages, with %d bytes in the bucket", visited, status.Bytes())
	}
	f.send(f.traps("a c"), Replace, Effect{Shared: 1, Others: 1})
}

func TestAnUploadsHistorySkipsBareMessages(t *testing.T) {
	t.Parallel()
	f := newFixture(t)
	f.send(f.traps("a b"), Replace, Effect{})
	f.Send(slices.Repeat([]stream.Message{{Product: "P", Table: "mass", Input: worksheet.Input{Data: []byte(`{"trap":"z"}`)}}}, 2*crowd)...)
	f.send(f.traps("a"), Replace, Effect{Shared: 1, Others: 1})
	conn := f.Stream.JetStream().Conn()
	before := conn.Stats().InMsgs
	f.send(f.traps("c"), Replace, Effect{Others: 1})
	if received := conn.Stats().InMsgs - before; received > crowd {
		t.Errorf("a replace of one row received %d messages", received)
	}
}

func TestRowsThatLeftAnUploadAreFoundAmongOthers(t *testing.T) {
	t.Parallel()
	f := newFixture(t)
	f.send(f.visits("a", "1", "2", "3", "4", "5"), Refuse, Effect{})
	f.bury()
	f.send(f.visits("b", "2"), Refuse, Effect{})
	f.bury()
	f.Send(f.visit("c", "3"), f.visit("a", "6"))
	f.bury()
	_, err := DeleteRecords(t.Context(), f.Stream, f.table("visit"), []string{f.visit("a", "4").Input.ID}, noDatabase)
	f.must(err)
	f.bury()
	if rows, _, err := Delete(t.Context(), f.Stream, Upload{f.table("visit"), "c", "visit.csv"}); rows != 1 || err != nil {
		t.Fatalf("deleted %d rows of an upload that is not registered, %v", rows, err)
	}
	f.bury()

	_, _, err = Delete(t.Context(), f.Stream, Upload{f.table("visit"), "d", "visit.csv"})
	if err == nil || !strings.Contains(option.Word(err, option.AsFlag), `"b"`) {
		t.Errorf("another lab's name gave %v", err)
	}
	warnings, err := Trial{Client: f.Stream, File: f.visits("d", "2", "3", "4")}.Overwrites(t.Context())
	if want := `it replaces 1 row of the upload "visit.csv" by "b" with the same key (line 2)`; err != nil || !slices.Equal(warnings, []string{want}) {
		t.Errorf("warned of %q, %v", warnings, err)
	}
	f.send(f.visits("a", "1", "7"), Replace, Effect{Shared: 1, Others: 2})
	f.want("a1 a7 b2")
}

// somePlots draws one or more plots for a lab to send, with the effect of replacing its upload by them.
func somePlots(random *rand.Rand, step int, lab string, owners map[string]string) (plots []string, want Effect) {
	for n := range 8 {
		plot, sent := fmt.Sprint(n), n == step%8 || random.IntN(4) == 0
		if sent {
			plots = append(plots, plot)
		}
		if owners[plot] == lab && sent {
			want.Shared++
		} else if owners[plot] == lab {
			want.Others++
		}
	}
	return plots, want
}

func TestAReplaceCountsTheRowsThatItDeletesAfterAnyHistory(t *testing.T) {
	for seed := range uint64(2) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			t.Parallel()
			f, random := newFixture(t), rand.New(rand.NewPCG(seed, 2))
			owners := map[string]string{} // the lab of each plot
			for step := range 40 {
				lab := string(rune('a' + random.IntN(3)))
				plots, want := somePlots(random, step, lab, owners)
				switch random.IntN(8) {
				case 0:
					f.must(f.Stream.JetStream().DeleteKeyValue(t.Context(), "NICL_UPLOADS"))
					fallthrough
				case 1, 2, 3:
					f.send(f.visits(lab, plots...), Replace, want)
					maps.DeleteFunc(owners, func(_, owner string) bool { return owner == lab })
				case 4:
					gone := stream.Message{Product: "P", Table: "visit", Kind: stream.Delete, Input: worksheet.Input{ID: f.visit(lab, plots[0]).Input.ID}}
					f.Send(gone)
					delete(owners, plots[0])
					plots = nil
				default:
					for _, plot := range plots {
						f.Send(f.visit(lab, plot))
					}
				}
				for _, plot := range plots {
					owners[plot] = lab
				}
				if random.IntN(4) == 0 {
					f.bury()
				}
			}
			var traps []string
			for plot, lab := range owners {
				traps = append(traps, lab+plot)
			}
			slices.Sort(traps)
			f.want(strings.Join(traps, " "))
		})
	}
}
