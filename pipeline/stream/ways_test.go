package stream

import (
	"errors"
	"fmt"
	"testing"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/niclstream/niclstream/pipeline/localnats/natstest"
)

// publishFor plays full batches through ways at the costs given, and returns the share of the time that each way took.
func publishFor(ws *ways, clock *time.Time, cost [2]time.Duration) (share [2]float64) {
	const batches = 5000
	began := *clock
	var spent [2]time.Duration
	for range batches {
		for left := maxBatchMessages; left > 0; {
			w, count := ws.choose(left, *clock)
			took := time.Duration(count) * cost[w]
			ws.learn(w, count, *clock, took)
			*clock, spent[w], left = clock.Add(took), spent[w]+took, left-count
		}
	}
	for w := range spent {
		share[w] = float64(spent[w]) / float64(clock.Sub(began))
	}
	return share
}

func TestTheQuickerWayIsFoundAndFollowsTheBroker(t *testing.T) {
	var ws ways
	clock := time.Date(2024, 1, 1, 0, 0, 0, 0, time.UTC)
	for _, broker := range []struct {
		name   string
		singly time.Duration
		slower way
	}{
		{"syncs each write", 200 * time.Microsecond, singly},
		{"no longer does", 8 * time.Microsecond, atomically},
		{"syncs again, on a slow disk", 2 * time.Millisecond, singly},
	} {
		cost := [2]time.Duration{atomically: 20 * time.Microsecond, singly: broker.singly}
		publishFor(&ws, &clock, cost) // It takes a while to notice a change.
		share := publishFor(&ws, &clock, cost)
		if share[broker.slower] > 0.05 {
			t.Errorf("on a broker that %s, the slower way took %.0f%% of the time", broker.name, 100*share[broker.slower])
		}
	}
}

func TestOnlyTheStreamCanConfirmAMessage(t *testing.T) {
	for answer, want := range map[string]uint64{
		`{"stream":"NICL_OUT","seq":17}`:                  17,
		`{"stream":"NICL_OUT","domain":"hub", "seq": 17}`: 17,
		`{"stream":"OTHER","seq":17}`:                     0,
		`thanks`:                                          0,
		``:                                                0,
	} {
		if got, err := confirmedSequence(&nats.Msg{Data: []byte(answer)}, Outcomes); got != want || err != nil {
			t.Errorf("%q gives %d, %v; want %d", answer, got, err, want)
		}
	}
	refusal := `{"error":{"code":503,"err_code":10077,"description":"maximum bytes exceeded"},"stream":"NICL_OUT","seq":0}`
	if _, err := confirmedSequence(&nats.Msg{Data: []byte(refusal)}, Outcomes); !isFull(err) {
		t.Errorf("a refusal gives %v", err)
	}
}

func TestOutcomesAreStoredOnceAndInOrderInEitherWay(t *testing.T) {
	ctx := t.Context()
	client, err := Connect(natstest.Start(t).URL(), Config{})
	if err != nil {
		t.Fatal(err)
	}
	defer client.Close()
	outcomes := make([]Outcome, 3*maxBatchMessages)
	for i := range outcomes {
		outcomes[i] = Outcome{Subject: outcomePrefix + "accepted.P.t", JSON: fmt.Append(nil, i)}
	}
	if _, err := client.publishEach(ctx, Outcomes, []*nats.Msg{{Subject: outcomes[0].Subject}}); !errors.Is(err, nats.ErrNoResponders) {
		t.Errorf("without the stream, publishing gives %v", err)
	}
	stored := 0
	err = errors.Join(client.PublishOutcomes(ctx, outcomes), client.ScanOutcomes(ctx, time.Unix(1, 0), func(outcome []byte) error {
		if stored++; string(outcome) != fmt.Sprint(stored-1) {
			return fmt.Errorf("outcome %s is in place %d", outcome, stored-1)
		}
		return nil
	}))
	if err != nil || stored != len(outcomes) {
		t.Errorf("%d of %d outcomes are stored: %v", stored, len(outcomes), err)
	}
	if client.ways.cost[singly] == 0 || client.ways.cost[atomically] == 0 {
		t.Errorf("only one way was tried: %v", client.ways.cost)
	}
}
