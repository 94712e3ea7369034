//go:build containers

package deploy

import (
	"os"
	"strings"
	"testing"

	"github.com/nats-io/nats.go"

	"github.com/niclstream/niclstream/internal/testcerts"
	"github.com/niclstream/niclstream/pipeline/pipelinetest"
)

const example = "/usr/share/niclstream/example"

// TestStack is one story, since each chapter needs the data of the one before.
func TestStack(t *testing.T) {
	p := newProject(t)
	p.checkSecretsAreRequired()

	t.Log("build the image")
	p.compose("build")
	p.checkImage()

	t.Log("start with three workers")
	p.up(3)
	p.checkExposure()
	load := p.startLoad(pipelinetest.On(t, p.natsURL(), p.databaseURL()).Stream)
	p.awaitProgress(load)
	oldDump := p.compose("exec", "-T", "postgres", "pg_dump", "-U", "nicl", "-Fc", "nicl")

	p.disturb(load)
	load.stop()
	sent := load.acknowledged.Load()
	p.checkNothingLost(sent)

	t.Log("restore from a backup whose database is older than its stream")
	p.backUpAndRestore(oldDump)
	p.checkNothingLost(sent)

	t.Log("turn on TLS, which replaces the containers as an upgrade does")
	p.checkTLS()

	if os.Getenv("NICL_PROMETHEUS_IMAGE") == "" {
		t.Log("NOT TESTED: alerts and dashboard, since prometheus is not installed")
		return
	}
	t.Log("check the alerts and the dashboard's queries")
	p.compose("--profile", "monitoring", "up", "--detach", "prometheus")
	p.compose("restart", "postgres") // so that there are retries to count
	p.awaitHealthy(3)
	p.checkMonitoring()
}

func (p *project) checkSecretsAreRequired() {
	for _, name := range []string{"NICL_NATS_TOKEN", "POSTGRES_PASSWORD", "NICL_WEBHOOK_SECRET", "NICL_OPERATOR_TOKEN", "GRAFANA_PASSWORD"} {
		cmd := p.prepare(nil, "config")
		cmd.Env = append(cmd.Env, name+"=")
		if output, err := cmd.CombinedOutput(); err == nil || !strings.Contains(string(output), "new-secrets") {
			p.t.Errorf("without %s: %v, want a refusal that says what to do", name, err)
		}
	}
}

func (p *project) checkImage() {
	image := os.Getenv("NICL_IMAGE")
	p.t.Logf("the image has %s bytes", p.docker("image", "inspect", "--format", "{{.Size}}", image))
	said := p.docker("run", "--rm", "--network", "none", image, "sh", "-c", "worker --version && publisher --version && nicl --version && id -u")
	if !strings.HasSuffix(said, "\n65532") {
		p.t.Errorf("the image runs as the wrong user:\n%s", said)
	}
}

func (p *project) checkExposure() {
	for address := range strings.FieldsSeq(p.inspect("{{range .HostConfig.PortBindings}}{{range .}}[{{.HostIp}}] {{end}}{{end}}")) {
		if address != "[127.0.0.1]" {
			p.t.Errorf("a port is published on %s", address)
		}
	}
	if conn, err := nats.Connect(p.address("NATS")); err == nil {
		conn.Close()
		p.t.Error("NATS takes a client without the token")
	}
}

func (p *project) disturb(load *load) {
	for _, workers := range []int{5, 1, 3} {
		p.t.Logf("scale to %d under load", workers)
		p.up(workers)
		p.awaitProgress(load)
	}
	for _, service := range []string{"worker", "publisher", "postgres", "nats"} {
		p.t.Logf("stop and start %s, then kill and start it", service)
		p.compose("stop", service)
		ours := service == "worker" || service == "publisher"
		for id := range strings.FieldsSeq(p.docker("ps", "--all", "--quiet", "--filter", p.label(), "--filter", "label=com.docker.compose.service="+service)) {
			if code := p.docker("inspect", "--format", "{{.State.ExitCode}}", id); ours && code != "0" {
				p.t.Errorf("%s exits with status %s on SIGTERM", service, code)
			}
		}
		p.compose("start", service)
		p.awaitProgress(load)
		p.compose("kill", service)
		p.compose("start", service)
		p.awaitProgress(load)
		p.awaitHealthy(3)
	}
}

// backUpAndRestore follows docs/operations.md.
func (p *project) backUpAndRestore(dump string) {
	p.compose("stop", "nats")
	archive := p.compose("run", "--rm", "-T", "nats", "tar", "-C", "/data", "-c", ".")
	p.remove()

	p.output(p.prepare(strings.NewReader(archive), "run", "--rm", "-T", "nats", "tar", "-C", "/data", "-x"))
	p.compose("up", "--detach", "postgres")
	p.await("Postgres", func() bool { return p.inspect("{{.State.Health.Status}}", "postgres") == "healthy" })
	p.output(p.prepare(strings.NewReader(dump), "exec", "-T", "postgres", "pg_restore", "-U", "nicl", "-d", "nicl"))
	p.up(3)
	p.await("the workers to mend the database", func() bool {
		return strings.Contains(p.publisher("status", "--format", "json"), `"settled":true`)
	})
	p.publisher("verify")
}

func (p *project) checkTLS() {
	p.settings["NICL_TLS_DIR"] = testcerts.Write(p.t)
	p.files = append(p.files, "docker-compose.tls.yml")
	p.up(3)
	if conn, err := nats.Connect(p.natsURL()); err == nil {
		conn.Close()
		p.t.Error("a client that does not know the certificate is connected")
	}
	p.publisher("send", example+"/records/moisture.csv", example+"/records/cores.csv")
	p.await("the example to be processed", func() bool {
		status := p.publisher("status", "--format", "json")
		return strings.Contains(status, `"settled":true`) && strings.Contains(status, `"rejected":3,"waiting":1`)
	})
}
