package streamindex

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/niclstream/niclstream/internal/span"
	"github.com/niclstream/niclstream/pipeline/localnats/natstest"
	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/worksheet"
)

// tinySizes give a few dozen messages several volumes, pages and runs.
var tinySizes = sizes{tail: 6, gap: 1, page: 8, volume: 64, run: 16, allowance: 8}

type fixture struct {
	t      *testing.T
	client *stream.Client
	sizes  sizes
	bucket jetstream.KeyValue
	// inputs and backing are the input stream and that of the bucket.
	inputs, backing jetstream.Stream
}

func newFixture(t *testing.T, sizes sizes) *fixture {
	t.Helper()
	f := &fixture{t: t, sizes: sizes}
	var err error
	f.client, err = stream.Connect(natstest.Start(t).URL(), stream.Config{})
	f.must(err)
	t.Cleanup(f.client.Close)
	f.must(f.client.Ensure(t.Context()))
	f.bucket, err = f.client.Uploads(t.Context())
	f.must(err)
	f.inputs, err = f.client.JetStream().Stream(t.Context(), stream.Inputs)
	f.must(err)
	f.backing, err = f.client.JetStream().Stream(t.Context(), "KV_"+f.bucket.Bucket())
	f.must(err)
	return f
}

func (f *fixture) must(err error) {
	f.t.Helper()
	if err != nil {
		f.t.Fatal(err)
	}
}

func (f *fixture) store() *store { return newStore(f.client, "P", "t", f.sizes) }

func row(upload, id string) stream.Message {
	return stream.Message{Product: "P", Table: "t", Input: worksheet.Input{Upload: upload, ID: id, Data: []byte("{}")}}
}

func rows(upload string, count int) (messages []stream.Message) {
	for n := range count {
		messages = append(messages, row(upload, fmt.Sprint(upload, n)))
	}
	return messages
}

// sendPlainly sends as a program that knows of no index.
func (f *fixture) sendPlainly(messages ...stream.Message) uint64 {
	last, err := f.client.Send(f.t.Context(), messages...)
	f.must(err)
	return last
}

func (f *fixture) queue(sender *Sender, messages []stream.Message) *Sender {
	for i := range messages {
		f.must(sender.Send(f.t.Context(), &messages[i]))
	}
	return sender
}

func (f *fixture) start(messages []stream.Message) *Sender {
	return f.queue(newSender(f.t.Context(), f.store()), messages)
}

func (f *fixture) flush(sender *Sender) {
	_, err := sender.Flush(f.t.Context())
	f.must(err)
}

func (f *fixture) send(messages []stream.Message) { f.flush(f.start(messages)) }

func (f *fixture) reader() *Reader { return newReader(f.t.Context(), f.store(), 0) }

// check has a reader scan for each mark in turn, and compares that with all of the
// table's messages. It returns how many the reader visited.
func (f *fixture) check(r *Reader, marks ...Mark) int {
	f.t.Helper()
	unwanted, visited := slices.Clone(r.done), map[uint64]bool{}
	for _, mark := range marks {
		var last uint64
		f.must(r.Scan(f.t.Context(), For(mark), func(m *stream.Message) error {
			at := m.Input.Position
			if at <= last || visited[at] || unwanted.Has(at) {
				return fmt.Errorf("message %d is out of order, repeated or unwanted", at)
			}
			last, visited[at] = at, true
			return nil
		}))
	}
	f.must(f.client.Scan(f.t.Context(), r.store.table, func(m *stream.Message) error {
		for _, mark := range marksOf(m) {
			if at := m.Input.Position; slices.Contains(marks, mark) && !visited[at] && !unwanted.Has(at) {
				return fmt.Errorf("message %d, %q of %q, was skipped", at, m.Input.ID, m.Input.Upload)
			}
		}
		return nil
	}))
	return len(visited)
}

func (f *fixture) wantVisits(upload string, want int) {
	f.t.Helper()
	if got := f.check(f.reader(), Upload("", upload)); got != want {
		f.t.Fatalf("visited %d messages for %q, want %d", got, upload, want)
	}
}

// pages lists the keys of the pages in the bucket.
func (f *fixture) pages() (keys []string) {
	prefix := "$KV." + f.bucket.Bucket() + "."
	info, err := f.backing.Info(f.t.Context(), jetstream.WithSubjectFilter(prefix+f.store().key+".>"))
	f.must(err)
	for subject := range info.State.Subjects {
		keys = append(keys, strings.TrimPrefix(subject, prefix))
	}
	slices.Sort(keys)
	return keys
}

// backUp returns a function that gives the bucket back the contents that it has now.
func (f *fixture) backUp() (restore func()) {
	saved := map[string][]byte{}
	for _, key := range append(f.pages(), f.store().key) {
		if stored, err := f.bucket.Get(f.t.Context(), key); err == nil {
			saved[key] = bytes.Clone(stored.Value())
		}
	}
	return func() {
		f.must(f.backing.Purge(f.t.Context()))
		for key, value := range saved {
			_, err := f.bucket.Put(f.t.Context(), key, value)
			f.must(err)
		}
	}
}

// remakeInputs has the stream use its sequences again, as one that is restored from a backup does.
func (f *fixture) remakeInputs() {
	js := f.client.JetStream()
	f.must(js.DeleteStream(f.t.Context(), stream.Inputs))
	_, err := js.CreateStream(f.t.Context(), f.inputs.CachedInfo().Config)
	f.must(err)
}

func TestAReaderSkipsWhatSendersHaveIndexed(t *testing.T) {
	t.Parallel()
	f := newFixture(t, usualSizes)
	f.send(rows("early", 10))
	f.send(rows("large", 5000))
	f.wantVisits("early", 10)
	f.wantVisits("new", 0)
	if visited := f.check(f.reader(), Record("large17"), Record("large4017")); visited != 2 {
		t.Errorf("visited %d messages for two records", visited)
	}
	if info, err := f.inputs.Info(t.Context()); err != nil || info.State.Consumers != 0 {
		t.Errorf("consumers are left: %+v, %v", info, err)
	}
}

func TestManySmallSendsLeaveFewVolumesAndNoOtherPages(t *testing.T) {
	t.Parallel()
	f := newFixture(t, sizes{tail: 6, gap: 1, page: 8, volume: 1000, run: 16, allowance: 8})
	for n := range 60 {
		f.send(rows(fmt.Sprint("u", n, "-"), 3))
	}
	f.wantVisits("u7-", 3)
	volumes, listed := f.reader().directory.Volumes, 0
	for _, v := range volumes {
		listed += v.Pages
	}
	if stored := len(f.pages()); len(volumes) > 3 || stored != listed {
		t.Errorf("%d volumes list %d of %d pages", len(volumes), listed, stored)
	}
}

func TestWhatIsNotIndexedIsReadOnce(t *testing.T) {
	t.Parallel()
	for name, fault := range map[string]func(*fixture){
		"another program sends": func(f *fixture) { f.sendPlainly(rows("more", 100)...) },
		"a sender dies":         func(f *fixture) { f.start(rows("more", 48)) },
		"a small send follows a long tail": func(f *fixture) {
			f.sendPlainly(rows("more", 100)...)
			f.send(rows("small", 2))
		},
		"the bucket is lost": func(f *fixture) { f.must(f.client.JetStream().DeleteKeyValue(f.t.Context(), f.bucket.Bucket())) },
		"the bucket is restored": func(f *fixture) {
			defer f.backUp()()
			f.send(rows("more", 100))
		},
		"pages are lost": func(f *fixture) {
			for _, key := range f.pages() {
				f.must(f.bucket.Delete(f.t.Context(), key))
			}
		},
		"the directory is garbled": func(f *fixture) {
			_, err := f.bucket.PutString(f.t.Context(), f.store().key, "{")
			f.must(err)
		},
		"the stream's sequences are used again": func(f *fixture) {
			f.remakeInputs()
			f.sendPlainly(slices.Concat(rows("more", 20), rows("ours", 3), rows("other", 100))...)
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			f := newFixture(t, sizes{tail: 6, gap: 1, page: 8, volume: 1000, run: 16, allowance: 8})
			f.send(slices.Concat(rows("ours", 3), rows("other", 40)))
			f.wantVisits("ours", 3)
			fault(f)
			if visited := f.check(f.reader(), Upload("", "ours")); visited < 40 {
				t.Errorf("visited only %d messages", visited)
			}
			f.wantVisits("ours", 3)
		})
	}
}

func TestAReaderWhoseVolumeIsMergedTakesTheNewDirectory(t *testing.T) {
	t.Parallel()
	f := newFixture(t, tinySizes)
	f.send(slices.Concat(rows("ours", 3), rows("other", 7)))
	overtaken := f.reader()
	f.send(rows("more", 10))
	if visited := f.check(overtaken, Upload("", "ours")); visited != 3 {
		t.Errorf("visited %d messages", visited)
	}
}

func TestSendersAtOnceLoseNothing(t *testing.T) {
	t.Parallel()
	f := newFixture(t, tinySizes)
	uploads := []string{"a", "b", "c"}
	var group sync.WaitGroup
	for _, upload := range uploads {
		group.Go(func() {
			sender := newSender(t.Context(), f.store())
			for _, m := range rows(upload, 150) {
				if err := sender.Send(t.Context(), &m); err != nil {
					t.Error(err)
				}
			}
			if _, err := sender.Flush(t.Context()); err != nil {
				t.Error(err)
			}
		})
	}
	group.Wait()
	for _, upload := range uploads {
		f.check(f.reader(), Record(upload+"0"), Record(upload+"77"), Record(upload+"149"), Upload("", upload))
	}
}

func TestTheIndexForgetsWhatRetentionRemoves(t *testing.T) {
	t.Parallel()
	f := newFixture(t, tinySizes)
	f.send(rows("old", 200))
	kept := f.sendPlainly(row("kept", "k"))
	f.send(rows("kept", 10))
	f.must(f.inputs.Purge(t.Context(), jetstream.WithPurgeSequence(kept)))
	f.send(rows("new", 10))
	f.wantVisits("old", 0)
	if pages := len(f.pages()); pages > 6 {
		t.Errorf("%d pages are left for 21 messages", pages)
	}
}

func TestTheIndexLeavesHalfOfALimitedBucket(t *testing.T) {
	t.Parallel()
	f := newFixture(t, tinySizes)
	config := f.backing.CachedInfo().Config
	config.MaxBytes = 8000
	_, err := f.client.JetStream().UpdateStream(t.Context(), config)
	f.must(err)
	f.send(rows("large", 600))
	f.check(f.reader(), Record("large5"), Record("large599"))
	if info, err := f.backing.Info(t.Context()); err != nil || info.State.Bytes == 0 || info.State.Bytes > 6000 {
		t.Errorf("the bucket holds %+v, %v", info, err)
	}
}

func TestAQueryOfTooManyMarksWantsEveryMessage(t *testing.T) {
	t.Parallel()
	f := newFixture(t, tinySizes)
	f.send(rows("a", 30))
	var q Query
	for mark := range Mark(mostWanted + 1) {
		q.Add(mark)
	}
	visited := 0
	f.must(f.reader().Scan(t.Context(), &q, func(*stream.Message) error {
		visited++
		return nil
	}))
	if visited != 30 {
		t.Errorf("visited %d of 30 messages", visited)
	}
}

func TestAScatteredMarkTakesFewEntries(t *testing.T) {
	var entries []entry
	for n := range uint64(5000) {
		entries = append(entries, entry{1, span.Span{First: n * n, Last: n * n}})
	}
	var spans span.Set
	for _, e := range compact(entries) {
		spans = append(spans, e.Span)
	}
	for n := range uint64(5000) {
		if len(spans) > mostSpans || !spans.Has(n*n) {
			t.Fatalf("%d spans, which must have %d", len(spans), n*n)
		}
	}
}

func TestStoredMarksStayTheSame(t *testing.T) {
	got := []Mark{Upload("lab", "a.csv"), UploadName("a.csv"), Replacement("lab", "a.csv"), Record("7"), Record("0123456789abcdef-0123456789abcdef01234567-2")}
	if want := []Mark{0x97602ad65, 0x971d058627, 0x97602ad67, 0xdfd27e5a12, 0x57f1fab1ce}; !slices.Equal(got, want) {
		t.Errorf("got %#x, want %#x", got, want)
	}
}

func TestAfterAnyHistoryAReaderSkipsNothingThatIsWanted(t *testing.T) {
	for seed := range uint64(6) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			t.Parallel()
			f, random := newFixture(t, tinySizes), rand.New(rand.NewPCG(seed, 1))
			name := func(kind string, among int) string { return fmt.Sprint(kind, random.IntN(among)) }
			some := func() (messages []stream.Message) {
				lab, upload := name("lab", 2), name("upload", 6)
				for range 1 + random.IntN(24) {
					m := row(upload, name("id", 80))
					m.Input.Lab, m.Kind = lab, []stream.Kind{stream.Record, stream.Record, stream.Record, stream.Delete, stream.Replace}[random.IntN(5)]
					messages = append(messages, m)
				}
				return messages
			}
			restore, last := f.backUp(), uint64(0)
			for range 80 {
				switch n := random.IntN(40); {
				case n < 12:
					f.send(some())
				case n < 17:
					last = f.sendPlainly(some()...)
				case n < 22:
					sender := f.start(some())
					f.send(some())
					f.flush(f.queue(sender, some()))
				case n < 25:
					sender, other := f.start(some()), row("upload0", "id0")
					other.Table = "other"
					f.sendPlainly(other)
					f.flush(sender)
				case n < 28:
					f.start(some())
				case n < 30:
					_, err := f.client.JetStream().PublishMsg(t.Context(), &nats.Msg{Subject: "nicl.in.P.t", Header: nats.Header{"Nicl-Version": {"x"}}})
					f.must(err)
				case n < 32:
					restore = f.backUp()
				case n < 34:
					restore()
				case n < 37:
					if pages := f.pages(); len(pages) > 0 {
						f.must(f.bucket.Delete(t.Context(), pages[n%len(pages)]))
					}
				case n < 39:
					f.must(f.inputs.Purge(t.Context(), jetstream.WithPurgeSequence(max(last, 2))))
				default:
					f.remakeInputs()
				}
				if random.IntN(2) == 0 {
					r := newReader(t.Context(), f.store(), []uint64{0, 0, last}[random.IntN(3)])
					f.check(r, Record(name("id", 80)), Replacement(name("lab", 2), name("upload", 6)),
						Upload(name("lab", 2), name("upload", 6)), UploadName(name("upload", 6)))
				}
			}
		})
	}
}
