package test

import (
	"bufio"
	"fmt"
	"io"
	"maps"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	corev1 "k8s.io/api/core/v1"
)

// A machine runs the programs as their containers would, on loopback.
type machine struct {
	t   *testing.T
	bin string
	// secret is the Secret that docs/kubernetes.md has the operator create.
	secret map[string]string
}

func newMachine(t *testing.T) *machine {
	m := &machine{t: t, bin: t.TempDir(), secret: map[string]string{
		"operator-token": strings.Repeat("o", 32), "webhook-secret": strings.Repeat("w", 32),
	}}
	if output, err := exec.Command("go", "build", "-C", "../../..", "-o", m.bin, "./cmd/worker", "./cmd/publisher").CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	servers := m.command([]string{"NICL_DEV_DIR=" + t.TempDir()}, "worker", "--dev", "--dev-nats-port=0", "--dev-postgres-port=0",
		"--listen=127.0.0.1:0", "--workbook=../../../testdata/example/workbook")
	printed, err := servers.StdoutPipe()
	must(t, err)
	m.start(servers)
	keys := map[string]string{"NATS_URL": "nats-url", "DATABASE_URL": "database-url"}
	for lines := bufio.NewScanner(printed); m.secret["database-url"] == "" && lines.Scan(); {
		if name, url, _ := strings.Cut(lines.Text(), "="); keys[name] != "" {
			m.secret[keys[name]] = url
		}
	}
	if m.secret["database-url"] == "" {
		t.Fatal("worker --dev did not start its servers")
	}
	return m
}

func (m *machine) command(environment []string, words ...string) *exec.Cmd {
	command := exec.Command(filepath.Join(m.bin, words[0]), words[1:]...)
	command.Env = append([]string{"PATH=" + os.Getenv("PATH"), "NICL_POSTGRES_BIN=" + os.Getenv("NICL_POSTGRES_BIN")}, environment...)
	command.Stderr = m.t.Output()
	return command
}

func (m *machine) start(command *exec.Cmd) {
	must(m.t, command.Start())
	m.t.Cleanup(func() {
		must(m.t, command.Process.Signal(os.Interrupt))
		must(m.t, command.Wait())
	})
}

// mount writes the Secret's files where the pod would have them, under root.
func (m *machine) mount(root string, pod *corev1.PodSpec) {
	for _, volume := range pod.Volumes {
		for _, mount := range pod.Containers[0].VolumeMounts {
			if volume.Secret == nil || volume.Name != mount.Name {
				continue
			}
			items := volume.Secret.Items
			for key := range m.secret {
				if len(volume.Secret.Items) == 0 {
					items = append(items, corev1.KeyToPath{Key: key, Path: key})
				}
			}
			must(m.t, os.MkdirAll(root+mount.MountPath, 0o700))
			for _, item := range items {
				must(m.t, os.WriteFile(filepath.Join(root, mount.MountPath, item.Path), []byte(m.secret[item.Key]), 0o600))
			}
		}
	}
}

// run starts a pod's container, and returns the URL of its port.
func (m *machine) run(pod *corev1.PodSpec, configMaps map[string]corev1.ConfigMap) string {
	t, c, root := m.t, &pod.Containers[0], m.t.TempDir()
	m.mount(root, pod)
	variables := maps.Clone(configMaps[c.EnvFrom[0].ConfigMapRef.Name].Data)
	for _, variable := range c.Env {
		variables[variable.Name] = variable.Value
	}
	if want := fmt.Sprint(":", c.Ports[0].ContainerPort); variables["NICL_LISTEN"] != want {
		t.Errorf("%s listens on %q, and its port is %s", c.Name, variables["NICL_LISTEN"], want)
	}
	free, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	must(t, free.Close())
	variables["NICL_LISTEN"] = free.Addr().String()

	help, err := m.command(nil, append(c.Command, "--help")...).Output()
	must(t, err)
	environment := []string{"NICL_DEV_DIR=" + t.TempDir()}
	for name, value := range variables {
		flagVariable, isFile := strings.CutSuffix(name, "_FILE")
		if !strings.Contains(string(help), "$"+flagVariable) {
			t.Errorf("%s does not read %s", c.Name, name)
		}
		if isFile {
			value = root + value
		}
		environment = append(environment, name+"="+value)
	}
	m.start(m.command(environment, c.Command...))
	return "http://" + variables["NICL_LISTEN"]
}

// get waits for a URL to answer with 200, and returns its body.
func (m *machine) get(url string) string {
	m.t.Helper()
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(20 * time.Millisecond) {
		response, err := http.Get(url)
		if err != nil {
			continue
		}
		body, err := io.ReadAll(response.Body)
		must(m.t, err)
		must(m.t, response.Body.Close())
		if response.StatusCode == http.StatusOK {
			return string(body)
		}
	}
	m.t.Fatalf("%s never answered with 200", url)
	return ""
}

func TestTheProgramsRunAsTheManifestsStartThem(t *testing.T) {
	manifests, m := render(t, "../example"), newMachine(t)
	metrics := map[string]string{}
	for name, d := range manifests.deployments {
		pod := &d.Spec.Template.Spec
		c, url := &pod.Containers[0], m.run(pod, manifests.configMaps)
		for _, probe := range []*corev1.Probe{c.LivenessProbe, c.ReadinessProbe} {
			if body := m.get(url + probe.HTTPGet.Path); body != "ok\n" || probe.HTTPGet.Port.StrVal != c.Ports[0].Name {
				t.Errorf("%s answers %+v with %.40q", name, probe.HTTPGet, body)
			}
		}
		if scraped := d.Spec.Template.Annotations["prometheus.io/port"]; scraped != fmt.Sprint(c.Ports[0].ContainerPort) {
			t.Errorf("%s is scraped on port %s", name, scraped)
		}
		metrics[name] = m.get(url + "/metrics")
	}
	scaler := manifests.scalers["niclstream-worker"]
	names := regexp.MustCompile(`nicl_\w+`).FindAllString(scaler.Spec.Triggers[0].Metadata["query"], -1)
	if len(names) == 0 {
		t.Error("the scaler reads no metric")
	}
	for _, name := range names {
		// The query adds the series up, which works only if they have no labels of their own.
		if !strings.Contains(metrics[scaler.Spec.ScaleTargetRef.Name], "\n"+name+" ") {
			t.Errorf("a worker has no metric %s without labels", name)
		}
	}
}
