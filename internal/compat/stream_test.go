package compat

import (
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/niclstream/niclstream/pipeline/localnats/natstest"
	"github.com/niclstream/niclstream/pipeline/stream"
)

// The IDs of keyless rows, the digests of files and the keys of the buckets
// are made by the publisher, so this test reads what that leaves on JetStream.
func TestWhatThePublisherStores(t *testing.T) {
	d := connect(t, natstest.Start(t).URL(), "")
	d.publisher("workbook workbook")
	d.publisher("send --table weather_in weather.csv weather.jsonl")
	d.publisher("send --table weather_in --lab Zürich --date-order dmy weather-european.csv")
	d.publisher("send --table weather_in --upload weather.csv --append weather-more.csv")
	d.publisher("send --table cores_in cores-lost.csv")
	d.publisher("send visits-2.json")
	d.sync("visits-3.json")

	got := d.buckets()
	inputs, err := d.js.Stream(t.Context(), "NICL_IN")
	must(t, err)
	var messages lines
	for state, i := inputs.CachedInfo().State, uint64(0); i < state.Msgs; i++ {
		msg, err := inputs.GetMsg(t.Context(), state.FirstSeq+i)
		must(t, err)
		var headers lines
		for _, name := range slices.Sorted(maps.Keys(msg.Header)) {
			if strings.HasPrefix(name, "Nicl-") {
				headers.addf("%s=%s", name, msg.Header.Get(name))
			}
		}
		messages.addf("%s %s %s", msg.Subject, headers, msg.Data)
	}
	slices.Sort(messages)
	checkPinned(t, "testdata/keys/publisher.txt", append(got, messages...))
}

func TestConsumerNames(t *testing.T) {
	ctx := t.Context()
	client, err := stream.Connect(natstest.Start(t).URL(), stream.Config{})
	must(t, err)
	defer client.Close()
	must(t, client.Ensure(ctx))
	for _, subjects := range [][]string{
		nil,
		{"nicl.in.P.a"},
		{"nicl.in.P.b", "nicl.in.P.a", "nicl.in.P.b"},
		{"nicl.in.Q.a", "nicl.in.P.a", "nicl.in.P.*"},
	} {
		_, err := client.Live(ctx, subjects)
		must(t, err)
	}
	_, err = client.Replay(ctx, "ID", "nicl.in.P.a", time.Time{})
	must(t, err)
	_, err = client.JetStream().Publish(ctx, "nicl.in.P.quiet", []byte("{}"))
	must(t, err)
	_, err = client.Ahead(ctx, nil, []string{"nicl.in.P.a"})
	must(t, err)

	inputs, err := client.JetStream().Stream(ctx, "NICL_IN")
	must(t, err)
	var got lines
	consumers := inputs.ListConsumers(ctx)
	for info := range consumers.Info() {
		got.addf("%s %q", info.Name, info.Config.FilterSubject+strings.Join(info.Config.FilterSubjects, " "))
	}
	must(t, consumers.Err())
	slices.Sort(got)
	checkPinned(t, "testdata/keys/consumers.txt", got)
}
