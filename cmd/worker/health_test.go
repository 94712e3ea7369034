package main

import (
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"github.com/niclstream/niclstream/internal/eventually"
	"github.com/niclstream/niclstream/pipeline/localnats"
	"github.com/niclstream/niclstream/pipeline/localnats/natstest"
	"github.com/niclstream/niclstream/sink/localpg/pgtest"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// startWorker runs the real program, and returns the URL of its health checks.
func startWorker(t *testing.T, args ...string) (*exec.Cmd, string) {
	t.Helper()
	ports, err := localnats.FreePorts(1)
	must(t, err)
	address := fmt.Sprintf("127.0.0.1:%d", ports[0])
	worker := exec.CommandContext(t.Context(), "worker", append(args, "--listen", address)...)
	worker.Env = []string{"PATH=" + os.Getenv("PATH")}
	worker.Stderr = t.Output()
	must(t, worker.Start())
	t.Cleanup(func() { _ = worker.Wait() })
	return worker, "http://" + address
}

// awaitAnswer waits until the status and body of a page match a pattern.
func awaitAnswer(t *testing.T, url, pattern string) {
	t.Helper()
	want := regexp.MustCompile("(?s)" + pattern)
	eventually.Succeeds(t, func() error {
		response, err := http.Get(url)
		if err != nil {
			return err
		}
		defer response.Body.Close()
		body, _ := io.ReadAll(response.Body)
		if got := fmt.Sprintf("%d %s", response.StatusCode, body); !want.MatchString(got) {
			return fmt.Errorf("%s answers %q, want %s", url, got, pattern)
		}
		return nil
	})
}

func TestReadinessFollowsTheServers(t *testing.T) {
	t.Parallel()
	broker, database := natstest.Start(t), pgtest.Start(t)
	broker.Stop()
	database.Stop()
	worker, url := startWorker(t, "--nats-url", broker.URL(), "--database-url", database.URL("postgres"))
	awaitAnswer(t, url+"/healthz", "^200")
	awaitAnswer(t, url+"/readyz", "^503 .*NATS")
	awaitAnswer(t, url+"/metrics", "\nnicl_ready 0\n")

	must(t, broker.Restart())
	awaitAnswer(t, url+"/readyz", "^503 .*database")
	must(t, database.Restart(t.Context()))
	awaitAnswer(t, url+"/readyz", "^200")
	awaitAnswer(t, url+"/metrics", "\nnicl_ready 1\n")

	database.Crash()
	awaitAnswer(t, url+"/readyz", "^503 .*database")
	broker.Stop()
	awaitAnswer(t, url+"/readyz", "^503 .*NATS")

	must(t, worker.Process.Signal(syscall.SIGTERM))
	must(t, worker.Wait())
}

func TestWrongTokenIsNamed(t *testing.T) {
	t.Parallel()
	broker := natstest.StartWith(t, localnats.Options{Token: "sesame"})
	_, url := startWorker(t, "--nats-url", strings.Replace(broker.URL(), "sesame", "barley", 1), "--database-url", pgtest.Database(t))
	awaitAnswer(t, url+"/readyz", "(?i)^503 .*authorization")
}
