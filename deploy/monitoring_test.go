//go:build containers

package deploy

import (
	"encoding/json"
	"net/http"
	"net/url"
	"os"
	"os/exec"
	"regexp"
	"strings"
)

// query returns the values of a PromQL expression, none if Prometheus is away.
func (p *project) query(expression string) (values []string) {
	p.t.Helper()
	response, err := http.Get("http://" + p.address("PROMETHEUS") + "/api/v1/query?query=" + url.QueryEscape(expression))
	if err != nil {
		return nil
	}
	defer response.Body.Close()
	var answer struct {
		Error string
		Data  struct {
			Result []struct{ Value [2]json.Number }
		}
	}
	if err := json.NewDecoder(response.Body).Decode(&answer); err == nil && answer.Error != "" {
		p.t.Fatalf("%s: %s", expression, answer.Error)
	}
	for _, result := range answer.Data.Result {
		values = append(values, result.Value[1].String())
	}
	return values
}

func (p *project) checkMonitoring() {
	p.await("Prometheus to find three ready workers", func() bool { return len(p.query(`sum(nicl_ready) == 3`)) == 1 })

	var dashboard struct {
		Panels []struct{ Targets []struct{ Expr string } }
	}
	content, err := os.ReadFile("grafana/dashboards/niclstream.json")
	p.must(err)
	p.must(json.Unmarshal(content, &dashboard))
	variables := strings.NewReplacer("$table", ".*", "$__rate_interval", "5m")
	for _, panel := range dashboard.Panels {
		for _, target := range panel.Targets {
			p.await("data for "+target.Expr, func() bool { return len(p.query(variables.Replace(target.Expr))) > 0 })
		}
	}

	alerts, err := os.ReadFile("prometheus/alerts.yml")
	p.must(err)
	for _, metric := range regexp.MustCompile(`\b(nicl|process)_\w+`).FindAllString(string(alerts), -1) {
		if strings.HasPrefix(metric, "nicl_feedback_") {
			continue // That profile needs Fulcrum, so it does not run here.
		}
		if len(p.query("last_over_time("+metric+"[1h])")) == 0 {
			p.t.Errorf("an alert uses %s, which no worker reports", metric)
		}
	}
	if _, err := exec.LookPath("promtool"); err == nil {
		p.output(exec.Command("promtool", "test", "rules", "prometheus/alerts_test.yml"))
	}
}
