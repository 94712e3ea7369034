package web_test

import (
	"context"
	"crypto/sha256"
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/niclstream/niclstream/internal/admin"
	"github.com/niclstream/niclstream/sink"
)

func (d *deployment) release(name string) admin.Released {
	d.t.Helper()
	d.AwaitIdle()
	open := func(ctx context.Context) (*sink.DB, error) { return sink.Open(ctx, d.DatabaseURL) }
	released, err := admin.Release(d.t.Context(), d.Stream, open, name, "")
	must(d.t, err)
	return released
}

func TestThePagesOfferReleases(t *testing.T) {
	t.Parallel()
	d := start(t)
	reader := d.browser(readerToken)
	reader.get("/releases").says("There is no release yet")
	d.sendExample()
	first := d.release("2025.1")
	d.script(crewToken).send("more.csv", coresHeader+core("ALDER_01-Z")).is(http.StatusOK)
	d.release("2025.2")

	reader.get("/releases").says(fmt.Sprintf("compared with 2025.1 %d 1 0 0", first.Rows+1))
	zip := reader.get("/releases/2025.1.zip").is(http.StatusOK)
	if sum := fmt.Sprintf("%x", sha256.Sum256([]byte(zip.body))); sum != first.SHA256 {
		t.Errorf("the download's hash is %s, and the release's %s", sum, first.SHA256)
	}
	report := reader.get("/releases/2025.2.html").says("cores_in 7 1 2 0 0", "Changes since 2025.1", "cores_in horizon LOV rejected 1", "cores_in soilTemp WARN 1")
	if report.hides("minerel", "src=", "href="); !strings.HasPrefix(report.header.Get("Content-Security-Policy"), "default-src 'none'") {
		t.Errorf("the report's headers are %v", report.header)
	}
	reader.get("/releases/2025.3.zip").is(http.StatusNotFound)
	reader.get("/releases/2025.1").is(http.StatusNotFound)
	for _, path := range []string{"/releases", "/releases/2025.1.zip", "/releases/2025.1.html"} {
		d.browser(soilToken).get(path).is(http.StatusForbidden)
	}
}
