package compat

import (
	"archive/zip"
	"bytes"
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/nats-io/nats.go"

	"github.com/niclstream/niclstream/internal/eventually"
	"github.com/niclstream/niclstream/pipeline/localnats"
	"github.com/niclstream/niclstream/pipeline/localnats/natstest"
	"github.com/niclstream/niclstream/sink/localpg"
	"github.com/niclstream/niclstream/sink/localpg/pgtest"
)

// Every pinned deployment has this history, and the files of the survey. So
// neither may change: a new kind of record needs steps that older releases skip.

const (
	bareCore    = `{"plotID":"MESA_01","collectDate":"2025-06-17 08:00","coreID":"MESA_01-C","horizon":"organic","bottomDepth":5}`
	bareWeather = `{"day":"2025-10-01","rain":0.5}`
	bareVisit   = `{"id":"visit-5","form_id":"form-1","version":4,"form_values":{"b001":[{"id":"trap-6","form_values":{"c001":"9"}}]}}`
)

// sendBare publishes as another program would. Headers are names and values by turns.
func (d *deployment) sendBare(table, body string, headers ...string) {
	d.t.Helper()
	msg := nats.NewMsg("nicl.in.SOIL_001." + table)
	msg.Data = []byte(body)
	for i := 0; i < len(headers); i += 2 {
		msg.Header.Set(headers[i], headers[i+1])
	}
	_, err := d.js.PublishMsg(d.t.Context(), msg)
	must(d.t, err)
}

// sendStored sends what the release's worker stores before the upgrade.
func (d *deployment) sendStored() {
	for _, line := range []string{
		"send --lab soil-lab moisture.csv",
		"send --lab soil-lab --table moisture_in moisture-early.csv",
		"send cores.csv",
		"send --table cores_in cores-lost.csv",
		"send --table weather_in weather.csv weather.jsonl",
		"send --table weather_in --lab Zürich --date-order dmy weather-european.csv",
		"send --table weather_in --lab old-lab weather.csv",
		"send --table weather_in --lab gone-lab weather-more.csv",
		"send visits-1.json",
	} {
		d.publisher(line)
	}
	d.sendBare("cores_in", bareCore)
	d.sendBare("weather_in", bareWeather)
	d.sendBare("weather_in", bareWeather, "Nicl-Id", "gauge-7", "Nicl-Version", "2")
	d.sendBare("weather_in", bareWeather, "Nicl-Version", "unreadable")
	d.sendBare("weather_in", "not JSON")
	d.sendBare("unknown_in", bareWeather, "Nicl-Id", "stray")
	d.sendBare("traps_in", bareVisit)
	d.awaitIdle()

	d.publisher("send --table cores_in cores-edited.csv")
	d.publisher("send --table weather_in --lab old-lab --upload weather.csv --replace weather-corrected.csv")
	d.publisher("delete --table weather_in --lab gone-lab --upload weather-more.csv")
	d.publisher("delete --table cores_in MESA_02-X")
	d.sync("visits-2.json")
	d.sendBare("traps_in", "", "Nicl-Kind", "delete", "Nicl-Id", "visit-3", "Nicl-Version", "1")
	d.awaitIdle()
}

// sendQueued sends what is still on the stream at the upgrade.
func (d *deployment) sendQueued() {
	d.publisher("send --table cores_in cores-late.csv") // It wakes a stored row.
	d.publisher("delete --table cores_in MESA_02-Y")
	d.publisher("send --table weather_in --upload weather.jsonl --replace weather-more.csv")
	d.publisher("send --table weather_in --upload weather.csv --append weather-corrected.csv")
	d.publisher("send visits-3.json")
	d.sendBare("weather_in", bareWeather)
}

// sendAgain repeats all that has not been edited or deleted since, and the
// Fulcrum versions that lost. A keyless message with no ID would be a new record.
func (d *deployment) sendAgain() {
	d.t.Helper()
	for _, line := range []string{
		"send --lab soil-lab moisture.csv",
		"send --lab soil-lab --table moisture_in moisture-early.csv",
		"send --table cores_in cores-edited.csv",
		"send --table cores_in cores-late.csv",
		"send --table weather_in --upload weather.csv weather-corrected.csv",
		"send --table weather_in --upload weather.jsonl weather-more.csv",
		"send --table weather_in --lab Zürich --date-order dmy weather-european.csv",
		"send --table weather_in --lab old-lab --upload weather.csv weather-corrected.csv",
	} {
		if output := d.publisher(line); !strings.Contains(output, " again") {
			d.t.Errorf("publisher %s took the file for a new one: %s", line, output)
		}
	}
	d.publisher("send visits-3.json visits-2.json visits-1.json")
	if output := d.sync("visits-2.json"); !strings.Contains(output, ": 0 sent") {
		d.t.Errorf("the sync did not resume from its cursor: %s", output)
	}
	d.sendBare("cores_in", bareCore)
	d.sendBare("weather_in", bareWeather, "Nicl-Id", "gauge-7", "Nicl-Version", "2")
	d.sendBare("unknown_in", bareWeather, "Nicl-Id", "stray")
	d.sendBare("traps_in", bareVisit)
}

var deploymentDir = flag.String("deployment", "", "make a deployment, and save it in this `folder`")

// TestMakeDeployment is the part of scripts/pin-release that needs servers.
func TestMakeDeployment(t *testing.T) {
	if *deploymentDir == "" {
		t.Skip("only scripts/pin-release runs this")
	}
	save := func(name string, data []byte) {
		must(t, os.WriteFile(filepath.Join(*deploymentDir, name), data, 0o644))
	}
	store := t.TempDir()
	broker := natstest.StartWith(t, localnats.Options{StoreDir: store})
	d := connect(t, broker.URL(), pgtest.Database(t))
	d.publisher("workbook workbook")
	stop := d.startWorker()
	d.sendStored()
	conn := openPostgres(t, d.databaseURL)
	eventually.True(t, "the typed views", func() bool { return len(query(t, conn, `select name from nicl.data_view`)) == len(tables) })
	stop()
	d.sendQueued()

	broker.Stop()
	save("jetstream.zip", zipFolder(t, store))
	save("postgres.sql", dump(t, d.databaseURL))

	// What the release itself makes of the queue is what an upgrade must make of it.
	must(t, broker.Restart())
	d = connect(t, broker.URL(), d.databaseURL)
	d.startWorker()
	d.awaitIdle()
	save("drained.txt", []byte(strings.Join(d.state(conn), "\n")+"\n"))
}

func zipFolder(t *testing.T, dir string) []byte {
	t.Helper()
	var archive bytes.Buffer
	writer := zip.NewWriter(&archive)
	must(t, writer.AddFS(os.DirFS(dir)))
	must(t, writer.Close())
	return archive.Bytes()
}

// unportable matches a dump's comments, and what only psql or some versions of Postgres understand.
var unportable = regexp.MustCompile(`(?m)^(--.*|\\(un)?restrict .*|SET (transaction_timeout|default_table_access_method) .*|)\n`)

func dump(t *testing.T, url string) []byte {
	t.Helper()
	bin, err := localpg.BinDir()
	must(t, err)
	cmd := exec.CommandContext(t.Context(), filepath.Join(bin, "pg_dump"), "--inserts", "--no-owner", "--no-privileges", url)
	cmd.Env, cmd.Stderr = append(os.Environ(), "PGTZ=UTC"), t.Output()
	sql, err := cmd.Output()
	must(t, err)
	return unportable.ReplaceAll(sql, nil)
}
