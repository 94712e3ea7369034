//go:build containers

package deploy

import (
	"bytes"
	"crypto/rand"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/niclstream/niclstream/internal/eventually"
	"github.com/niclstream/niclstream/pipeline/localnats"
)

// A project is one instance of the compose stack, with its own name, secrets and ports.
type project struct {
	t        *testing.T
	name     string
	command  []string
	files    []string
	settings map[string]string
}

func newProject(t *testing.T) *project {
	if os.Getenv("NICL_IMAGE") == "" {
		t.Fatal(`run this test with "make test-containers", which provides the images`)
	}
	p := &project{t: t, command: []string{"docker", "compose"}, files: []string{"docker-compose.yml"}, settings: map[string]string{}}
	if exec.Command("docker", "compose", "version").Run() != nil {
		p.command = []string{"docker-compose"}
	}
	p.name = "nicltest" + strings.ToLower(rand.Text()[:8])
	secrets := filepath.Join(t.TempDir(), "secrets")
	p.command = append(p.command, "--project-name", p.name, "--env-file", secrets)
	p.output(exec.Command("./new-secrets", secrets))
	content, err := os.ReadFile(secrets)
	p.must(err)
	for line := range strings.FieldsSeq(string(content)) {
		name, value, _ := strings.Cut(line, "=")
		p.settings[name] = value
	}
	services := []string{"NATS", "POSTGRES", "WEB", "PROMETHEUS"}
	ports, err := localnats.FreePorts(len(services))
	p.must(err)
	for i, service := range services {
		p.settings["NICL_"+service+"_PORT"] = fmt.Sprint(ports[i])
	}
	t.Cleanup(func() {
		if t.Failed() {
			t.Log(p.compose("logs", "--no-color", "--tail", "30"))
		}
		p.remove()
	})
	return p
}

func (p *project) label() string { return "label=com.docker.compose.project=" + p.name }

func (p *project) remove() {
	p.compose("--profile", "monitoring", "down", "--volumes", "--remove-orphans")
}

func (p *project) must(err error) {
	p.t.Helper()
	if err != nil {
		p.t.Fatal(err)
	}
}

func (p *project) address(service string) string {
	return "127.0.0.1:" + p.settings["NICL_"+service+"_PORT"]
}

func (p *project) natsURL() string {
	return "nats://" + p.settings["NICL_NATS_TOKEN"] + "@" + p.address("NATS")
}

func (p *project) databaseURL() string {
	return "postgres://nicl:" + p.settings["POSTGRES_PASSWORD"] + "@" + p.address("POSTGRES") + "/nicl"
}

func (p *project) prepare(stdin io.Reader, args ...string) *exec.Cmd {
	line := slices.Clone(p.command)
	for _, file := range p.files {
		line = append(line, "--file", file)
	}
	cmd := exec.Command(line[0], append(line[1:], args...)...)
	cmd.Stdin, cmd.Env = stdin, os.Environ()
	for name, value := range p.settings {
		cmd.Env = append(cmd.Env, name+"="+value)
	}
	return cmd
}

func (p *project) output(cmd *exec.Cmd) string {
	p.t.Helper()
	var stderr bytes.Buffer
	cmd.Stderr = &stderr
	stdout, err := cmd.Output()
	if err != nil {
		p.t.Fatalf("%s: %v\n%.4000s\n%s", cmd, err, stdout, &stderr)
	}
	return string(stdout)
}

func (p *project) compose(args ...string) string {
	p.t.Helper()
	return p.output(p.prepare(nil, args...))
}

func (p *project) docker(args ...string) string {
	p.t.Helper()
	return strings.TrimSpace(p.output(exec.Command("docker", args...)))
}

func (p *project) containers(services ...string) []string {
	p.t.Helper()
	return strings.Fields(p.compose(append([]string{"ps", "-q"}, services...)...))
}

func (p *project) inspect(format string, services ...string) string {
	p.t.Helper()
	return p.docker(append([]string{"inspect", "--format", format}, p.containers(services...)...)...)
}

// publisher runs a command in the publisher's container.
func (p *project) publisher(args ...string) string {
	p.t.Helper()
	return p.compose(append([]string{"exec", "-T", "publisher", "publisher"}, args...)...)
}

// up returns when the stack is healthy with that many workers.
func (p *project) up(workers int) {
	p.t.Helper()
	p.compose("up", "--detach", "--no-build", "--scale", fmt.Sprint("worker=", workers))
	p.awaitHealthy(workers)
}

func (p *project) awaitHealthy(workers int) {
	p.t.Helper()
	p.await("every service to be healthy", func() bool {
		states := strings.Fields(p.inspect("{{.State.Health.Status}}", "nats", "postgres", "publisher", "worker"))
		return slices.Equal(states, slices.Repeat([]string{"healthy"}, workers+3))
	})
}

func (p *project) await(what string, done func() bool) {
	p.t.Helper()
	eventually.True(p.t, what, done)
}
