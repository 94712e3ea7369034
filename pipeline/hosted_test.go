package pipeline_test

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"

	"github.com/niclstream/niclstream/internal/admin"
	"github.com/niclstream/niclstream/internal/eventually"
	"github.com/niclstream/niclstream/internal/web/draft"
	"github.com/niclstream/niclstream/pipeline/pipelinetest"
	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/sink"
	"github.com/niclstream/niclstream/sink/localpg/pgtest"
)

// startConfigured runs a NATS server on loopback with a configuration file, in which STORE stands for a new folder.
func startConfigured(t *testing.T, config string) (*server.Server, *server.Options) {
	t.Helper()
	if testing.Short() {
		t.Skip("skipped with -short: it needs NATS")
	}
	file := filepath.Join(t.TempDir(), "nats.conf")
	must(t, os.WriteFile(file, []byte("listen: 127.0.0.1:-1\n"+strings.ReplaceAll(config, "STORE", fmt.Sprintf("%q", t.TempDir()))), 0o600))
	options, err := server.ProcessConfigFile(file)
	must(t, err)
	options.NoSigs, options.NoLog = true, true
	broker, err := server.NewServer(options)
	must(t, err)
	broker.Start()
	t.Cleanup(func() {
		broker.Shutdown()
		broker.WaitForShutdown()
	})
	eventually.True(t, "NATS listen", func() bool { return broker.ReadyForConnections(time.Second) })
	return broker, options
}

func asUser(broker *server.Server, user string) string {
	return strings.Replace(broker.ClientURL(), "://", "://"+user+":secret@", 1)
}

// useEverything takes a deployment through each use that it makes of NATS.
func useEverything(t *testing.T, stack *pipelinetest.Stack) {
	t.Helper()
	stack.Publish(plainWorkbook(""))
	worker := stack.StartWorker()
	watch, err := stack.Stream.WatchOutcomes(t.Context(), []string{"nicl.out.*.*.t", "nicl.out.*.*.other"})
	must(t, err)
	defer watch.Close()
	stack.Send(numbered("t", 300)...)
	stack.AwaitIdle()
	for range 300 {
		_, err := watch.Next(t.Context())
		must(t, err)
	}
	stack.Replay(sink.Scope{})
	wantRows(t, stack, `select count(*)::text from nicl.activity`, "300")
	wantDifferences(t, stack)
	uploads, err := stack.Stream.Uploads(t.Context())
	must(t, err)
	_, err = uploads.Put(t.Context(), "key", nil)
	must(t, err)
	cursors, err := stack.Stream.Cursors(t.Context())
	must(t, err)
	_, err = cursors.Put(t.Context(), "key", nil)
	must(t, err)
	shelf, err := draft.Open(t.Context(), stack.Stream, "lab")
	must(t, err)
	_, err = shelf.Put(t.Context(), "a.csv", strings.NewReader("n"), 1)
	must(t, err)
	must(t, stack.Stream.PublishDataset(t.Context(), []byte("title: Numbers")))
	openDB := func(ctx context.Context) (*sink.DB, error) { return sink.Open(ctx, stack.DatabaseURL) }
	for _, name := range []string{"first", "second"} {
		_, err = admin.Release(t.Context(), stack.Stream, openDB, name, "")
		must(t, err)
	}
	eventually.Succeeds(t, worker.Ready)
	must(t, stack.Stream.Denied())
}

func TestAnAccountWithLimits(t *testing.T) {
	t.Parallel()
	for name, limits := range map[string][2]string{
		"of its own":    {"", "max_file: 200MB, max_bytes_required: true, disk_max_stream_bytes: 50MB, max_ack_pending: 120"},
		"of the server": {"max_ack_pending: 120, max_request_batch: 50", "max_file: 200MB"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			broker, _ := startConfigured(t, fmt.Sprintf(`jetstream {store_dir: STORE, limits {%s}}
				accounts {A {jetstream {%s}, users [{user: nicl, password: secret}]}}`, limits[0], limits[1]))
			useEverything(t, pipelinetest.On(t, asUser(broker, "nicl"), pgtest.Database(t)))
		})
	}
}

func TestTooMuchRoomNamesItsSetting(t *testing.T) {
	t.Parallel()
	broker, _ := startConfigured(t, `jetstream {store_dir: STORE}
		accounts {A {jetstream {max_file: 10MB}, users [{user: nicl, password: secret}]}}`)
	client, err := stream.Connect(asUser(broker, "nicl"), stream.Config{MaxBytes: 1 << 30})
	must(t, err)
	defer client.Close()
	if err := client.Ensure(t.Context()); !strings.Contains(fmt.Sprint(err), "nats max bytes") {
		t.Errorf("setting up gave %v", err)
	}
}

func TestJetStreamInAnotherDomain(t *testing.T) {
	t.Parallel()
	hub, options := startConfigured(t, `jetstream {store_dir: STORE, domain: hub}, leafnodes {listen: "127.0.0.1:-1"}`)
	leaf, _ := startConfigured(t, fmt.Sprintf(`leafnodes {remotes [{url: "nats://127.0.0.1:%d"}]}`, options.LeafNode.Port))
	eventually.True(t, "the leaf node", func() bool { return hub.NumLeafNodes() == 1 })

	lost, err := stream.Connect(leaf.ClientURL(), stream.Config{Domain: "other"})
	must(t, err)
	defer lost.Close()
	if err := lost.Ensure(t.Context()); !strings.Contains(fmt.Sprint(err), "nats domain") {
		t.Errorf("the wrong domain gave %v", err)
	}

	stack := pipelinetest.On(t, hub.ClientURL(), pgtest.Database(t))
	stack.NATSURL, stack.StreamConfig.Domain = leaf.ClientURL(), "hub"
	stack.Stream, err = stream.Connect(stack.NATSURL, stack.StreamConfig)
	must(t, err)
	defer stack.Stream.Close()
	eventually.Succeeds(t, func() error { return stack.Stream.Ping(t.Context()) })
	useEverything(t, stack)
}

// documentedPermissions returns the subjects that the manual has a NATS user publish to, and subscribe to.
func documentedPermissions(t *testing.T) (publish, subscribe []string) {
	t.Helper()
	manual, err := os.ReadFile("../docs/operations.md")
	must(t, err)
	list := func(verb string) []string {
		match := regexp.MustCompile(`(?s)` + verb + `: \[(.*?)\]`).FindSubmatch(manual)
		if match == nil {
			t.Fatalf("the manual has no permissions to %s", verb)
		}
		return strings.Fields(strings.ReplaceAll(string(match[1]), ",", " "))
	}
	return list("publish"), list("subscribe")
}

func startWithPermissions(t *testing.T, publish, subscribe []string) *server.Server {
	t.Helper()
	broker, _ := startConfigured(t, fmt.Sprintf(`jetstream {store_dir: STORE}
		authorization {users [{user: all, password: secret}, {user: nicl, password: secret, permissions {publish: [%s], subscribe: [%s]}}]}`,
		strings.Join(publish, ", "), strings.Join(subscribe, ", ")))
	return broker
}

func TestTheDocumentedPermissionsAreEnough(t *testing.T) {
	t.Parallel()
	publish, subscribe := documentedPermissions(t)
	useEverything(t, pipelinetest.On(t, asUser(startWithPermissions(t, publish, subscribe), "nicl"), pgtest.Database(t)))
}

func TestAMissingPermissionShowsInReadiness(t *testing.T) {
	t.Parallel()
	publish, subscribe := documentedPermissions(t)
	for _, missing := range []string{"$JS.ACK", "nicl.", "$JS.API"} {
		t.Run(missing, func(t *testing.T) {
			t.Parallel()
			rest := slices.DeleteFunc(slices.Clone(publish), func(subject string) bool { return strings.HasPrefix(subject, `"`+missing) })
			broker := startWithPermissions(t, rest, subscribe)
			stack := pipelinetest.On(t, asUser(broker, "all"), pgtest.Database(t))
			stack.Publish(plainWorkbook(""))
			stack.Send(numbered("t", 1)...)
			stack.NATSURL = asUser(broker, "nicl")
			worker := stack.StartWorker()
			eventually.True(t, "the missing permission", func() bool {
				reason := fmt.Sprint(worker.Ready())
				return strings.Contains(reason, "lacks a permission") && strings.Contains(reason, missing)
			})
		})
	}
}
