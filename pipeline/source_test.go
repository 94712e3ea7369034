package pipeline

import (
	"math/rand/v2"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/sink"
	"github.com/niclstream/niclstream/worksheet"
)

func deliveryAt(sequence int, data string) *stream.Delivery {
	return &stream.Delivery{Message: stream.Message{Input: worksheet.Input{
		ID: "r", Data: []byte(data), Position: uint64(sequence), Received: time.Unix(int64(sequence), 0),
	}}}
}

// mergeAnyhow merges the sources in a random order and grouping.
func mergeAnyhow(random *rand.Rand, sources []sink.Source) sink.Source {
	if len(sources) == 1 {
		return sources[0]
	}
	random.Shuffle(len(sources), func(i, j int) { sources[i], sources[j] = sources[j], sources[i] })
	cut := 1 + random.IntN(len(sources)-1)
	return merge(mergeAnyhow(random, sources[:cut]), mergeAnyhow(random, sources[cut:]))
}

func TestMergeIgnoresOrderAndRepeats(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 3000 {
		var sources []sink.Source
		for sequence := range 1 + random.IntN(6) {
			d := deliveryAt(sequence+1, string(rune('a'+random.IntN(3))))
			d.Input.Version, d.Input.Format = int64(random.IntN(3)), worksheet.Format(random.IntN(2))
			if random.IntN(4) == 0 {
				d.Kind = stream.Delete
			}
			sources = append(sources, sourceOf(d))
		}
		want := mergeAnyhow(random, sources)
		got := mergeAnyhow(random, append(sources, sources[:random.IntN(len(sources))]...))
		if diff := cmp.Diff(want, got, cmpopts.EquateEmpty()); diff != "" {
			t.Fatalf("two orders of %+v differ:\n%s", sources, diff)
		}
	}
}

func TestAnUndoneEditWasReceivedWhenItFirstCame(t *testing.T) {
	source := sourceOf(deliveryAt(1, "first"))
	source = merge(source, sourceOf(deliveryAt(2, "edit")))
	source = merge(source, sourceOf(deliveryAt(3, "first")))
	if source.Sequence != 3 || source.Input.Position != 1 || source.Input.Received.Unix() != 1 {
		t.Errorf("got %+v; want sequence 3, position 1, received at 1", source)
	}
}
