package localnats_test

import (
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/niclstream/niclstream/pipeline/localnats"
	"github.com/niclstream/niclstream/pipeline/localnats/natstest"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func connect(t *testing.T, url string) jetstream.JetStream {
	t.Helper()
	conn, err := nats.Connect(url)
	must(t, err)
	t.Cleanup(conn.Close)
	js, err := jetstream.New(conn, jetstream.WithDefaultTimeout(time.Minute))
	must(t, err)
	return js
}

func TestLargeMessageSurvivesARestart(t *testing.T) {
	server := natstest.StartWith(t, localnats.Options{SyncAlways: true, Token: "sesame"})
	url := server.URL()
	js := connect(t, url)
	_, err := js.CreateStream(t.Context(), jetstream.StreamConfig{Name: "kept"})
	must(t, err)
	const size = 12 << 20
	_, err = js.Publish(t.Context(), "kept", make([]byte, size))
	must(t, err)

	must(t, server.Restart())

	stream, err := connect(t, url).Stream(t.Context(), "kept")
	must(t, err)
	if state := stream.CachedInfo().State; state.Msgs != 1 || state.Bytes < size {
		t.Errorf("after a restart the stream has %d messages in %d bytes", state.Msgs, state.Bytes)
	}
	if _, err := nats.Connect(strings.Replace(url, "sesame@", "", 1)); err == nil {
		t.Error("connected without the token")
	}
}

func TestTakenPortIsReported(t *testing.T) {
	_, err := localnats.Start(localnats.Options{StoreDir: t.TempDir(), Port: natstest.Start(t).Port()})
	if err == nil || !strings.Contains(err.Error(), "address already in use") {
		t.Errorf("Start: %v, want the port's error", err)
	}
}

func TestClusterReplicates(t *testing.T) {
	nodes := natstest.StartCluster(t, 3)
	stream, err := connect(t, nodes[0].URL()).CreateStream(t.Context(), jetstream.StreamConfig{Name: "kept", Replicas: 3})
	must(t, err)
	if followers := len(stream.CachedInfo().Cluster.Replicas); followers != 2 {
		t.Errorf("the stream has %d followers, want 2", followers)
	}
}
