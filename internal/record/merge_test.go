package record

import (
	"math/rand/v2"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/niclstream/niclstream/internal/spill"
	"github.com/niclstream/niclstream/worksheet"
)

func inputAt(sequence int, data string) *worksheet.Input {
	return &worksheet.Input{ID: "r", Data: []byte(data), Position: uint64(sequence), Received: time.Unix(int64(sequence), 0)}
}

func randomMessages(random *rand.Rand) (messages []Merged) {
	for sequence := range 1 + random.IntN(6) {
		in, kind := inputAt(sequence+1, string(rune('a'+random.IntN(3)))), Put
		in.Version, in.Format = int64(random.IntN(3)), worksheet.Format(random.IntN(2))
		if random.IntN(4) == 0 {
			kind = Delete
		}
		messages = append(messages, FromMessage(kind, in, nil))
	}
	return messages
}

// mergeAnyhow merges messages in a random order and grouping.
func mergeAnyhow(random *rand.Rand, messages []Merged) Merged {
	if len(messages) == 1 {
		return messages[0]
	}
	random.Shuffle(len(messages), func(i, j int) { messages[i], messages[j] = messages[j], messages[i] })
	cut := 1 + random.IntN(len(messages)-1)
	return Merge(mergeAnyhow(random, messages[:cut]), mergeAnyhow(random, messages[cut:]))
}

func TestMergeIgnoresOrderAndRepeats(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 3000 {
		messages := randomMessages(random)
		for i, m := range messages {
			if m.Input.Format == worksheet.Fulcrum && !m.Tombstone && random.IntN(3) == 0 {
				messages[i] = WithEcho(m, Echo{Written: 1 + random.Int64N(2), Received: time.Unix(0, 0)})
			}
		}
		want := mergeAnyhow(random, messages)
		got := mergeAnyhow(random, append(messages, messages[:random.IntN(len(messages))]...))
		if diff := cmp.Diff(want, got, cmpopts.EquateEmpty()); diff != "" {
			t.Fatalf("two orders of %+v differ:\n%s", messages, diff)
		}
	}
}

func TestAnUndoneEditWasReceivedWhenItFirstCame(t *testing.T) {
	merged := FromMessage(Put, inputAt(1, "first"), nil)
	merged = Merge(merged, FromMessage(Put, inputAt(2, "edit"), nil))
	merged = Merge(merged, FromMessage(Put, inputAt(3, "first"), nil))
	if merged.Sequence != 3 || merged.Input.Position != 1 || merged.Input.Received.Unix() != 1 {
		t.Errorf("got %+v; want sequence 3, position 1, received at 1", merged)
	}
}

func TestAnEchoBeatsOnlyTheCopiesOfItsVersion(t *testing.T) {
	version := func(kind Kind, sequence int, number int64) Merged {
		in := inputAt(sequence, "fetched")
		in.Format, in.Version = worksheet.Fulcrum, number
		return FromMessage(kind, in, nil)
	}
	echo := WithEcho(version(Put, 5, 2), Echo{Written: 7, Received: time.Unix(1, 0)})
	if got := Merge(version(Put, 4, 2), echo); got.Sequence != 5 || got.Written != 7 || got.Input.Received.Unix() != 1 {
		t.Errorf("after an earlier copy: %+v", got)
	}
	for _, winner := range []Merged{version(Put, 4, 3), version(Delete, 4, 2)} {
		if got := Merge(winner, echo); got.Sequence != 4 || got.Written != 0 {
			t.Errorf("after an edit or a delete: %+v", got)
		}
	}
}

func TestFeedbackDigestNeverChanges(t *testing.T) {
	if got := FeedbackDigest("PARSE_FAIL", "n is 9"); got != 6828683571993995720 {
		t.Errorf("got %d", got)
	}
}

func TestStandingsPickTheWinnerThatMergeDoes(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	standings, err := NewStandings(0)
	if err != nil {
		t.Fatal(err)
	}
	defer standings.Close()
	for range 1000 {
		messages, name := randomMessages(random), spill.Key{random.Uint64(), random.Uint64()}
		want := mergeAnyhow(random, messages)
		for i := range messages {
			if _, err := standings.Add(name, &messages[i]); err != nil {
				t.Fatal(err)
			}
		}
		if got, err := standings.Of(name); err != nil || pack(&got) != pack(&want) {
			t.Fatalf("the standing of %+v is %+v (%v), want %+v", messages, got, err, want)
		}
	}
}
