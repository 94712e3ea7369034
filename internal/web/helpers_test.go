package web_test

import (
	"bytes"
	"html"
	"io"
	"io/fs"
	"log/slog"
	"mime/multipart"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/niclstream/niclstream/internal/shareddata"
	"github.com/niclstream/niclstream/internal/web"
	"github.com/niclstream/niclstream/internal/web/access"
	"github.com/niclstream/niclstream/pipeline/pipelinetest"
)

const (
	operatorToken = "operator-0123456789"
	crewToken     = "crew-0123456789abcdef"
	readerToken   = "reader-0123456789"
	soilToken     = "soil-0123456789abcdef"

	coresHeader    = "plotID,collectDate,coreID,horizon,topDepth,bottomDepth,soilTemp,remarks\n"
	moistureHeader = "coreID,weighDate,freshMass,dryMass\n"
)

// core returns a line of a good core.
func core(id string) string { return "ALDER_01,2025-06-10 08:40," + id + ",organic,0,6.5,11,\n" }

func examplePath(t testing.TB, parts ...string) string {
	return filepath.Join(append([]string{shareddata.Root(t), "testdata", "example"}, parts...)...)
}

func readFile(t testing.TB, path string) string {
	t.Helper()
	content, err := os.ReadFile(path)
	must(t, err)
	return string(content)
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// A deployment is two instances of the pages that take requests in turn, so that
// every test also shows that they keep no state.
type deployment struct {
	*pipelinetest.Stack
	t   testing.TB
	url string
	log lockedBuffer
	// delayed adds up the delays of wrong tokens, which the tests skip.
	delayed atomic.Int64
}

type lockedBuffer struct {
	sync.Mutex
	text bytes.Buffer
}

func (b *lockedBuffer) Write(p []byte) (int, error) {
	b.Lock()
	defer b.Unlock()
	return b.text.Write(p)
}

func (b *lockedBuffer) String() string {
	b.Lock()
	defer b.Unlock()
	return b.text.String()
}

// start runs the example survey with a worker.
func start(t testing.TB, configure ...func(*web.Config)) *deployment {
	t.Helper()
	d := startIdle(t, os.DirFS(examplePath(t, "workbook")), configure...)
	d.StartWorker()
	return d
}

func startIdle(t testing.TB, workbook fs.FS, configure ...func(*web.Config)) *deployment {
	t.Helper()
	d := &deployment{Stack: pipelinetest.New(t), t: t}
	if workbook != nil {
		d.Publish(workbook)
	}
	tokens, err := access.Parse(operatorToken, "Field crew="+crewToken+";Soil lab="+soilToken)
	must(t, err)
	must(t, tokens.AddReaders("Analysts="+readerToken))
	var instances [2]http.Handler
	for i := range instances {
		config := web.Config{Tokens: tokens, Stream: d.Stream, Workbooks: d.Stream.Follow(), DB: d.DB, Log: slog.New(slog.NewTextHandler(&d.log, nil))}
		config.After = func(delay time.Duration) <-chan time.Time {
			d.delayed.Add(int64(delay))
			return time.After(0)
		}
		for _, change := range configure {
			change(&config)
		}
		instances[i] = web.New(config)
	}
	var turn atomic.Int64
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { instances[turn.Add(1)%2].ServeHTTP(w, r) }))
	t.Cleanup(func() {
		server.Close()
		if t.Failed() {
			t.Log(d.log.String())
		}
	})
	d.url = server.URL
	return d
}

// A client sends its headers with each request, and follows no redirect.
type client struct {
	*deployment
	header http.Header
}

func (d *deployment) script(token string) client {
	return client{d, http.Header{}}.with("Authorization", "Bearer "+token)
}

func (d *deployment) browser(token string) client { return d.script(token).with("Accept", "text/html") }

func (c client) with(name, value string) client {
	c.header = c.header.Clone()
	c.header.Set(name, value)
	return c
}

type response struct {
	t       testing.TB
	request string
	status  int
	header  http.Header
	body    string
}

func (c client) do(method, path string, body io.Reader) response {
	c.t.Helper()
	request, err := http.NewRequestWithContext(c.t.Context(), method, c.url+path, body)
	must(c.t, err)
	request.Header, request.Host = c.header, c.header.Get("Host")
	answer, err := http.DefaultTransport.RoundTrip(request)
	must(c.t, err)
	defer answer.Body.Close()
	content, err := io.ReadAll(answer.Body)
	must(c.t, err)
	return response{c.t, method + " " + path, answer.StatusCode, answer.Header, string(content)}
}

// get takes parameters as names and values in turn.
func (c client) get(path string, pairs ...string) response {
	c.t.Helper()
	if len(pairs) > 0 {
		path += "?" + encode(pairs...)
	}
	return c.do(http.MethodGet, path, nil)
}

func encode(pairs ...string) string {
	query := url.Values{}
	for i := 0; i < len(pairs); i += 2 {
		query.Set(pairs[i], pairs[i+1])
	}
	return query.Encode()
}

func (c client) postForm(path string, pairs ...string) response {
	c.t.Helper()
	return c.with("Content-Type", "application/x-www-form-urlencoded").do(http.MethodPost, path, strings.NewReader(encode(pairs...)))
}

func (c client) postFile(path, name, content string, pairs ...string) response {
	c.t.Helper()
	var body bytes.Buffer
	form := multipart.NewWriter(&body)
	part, err := form.CreateFormFile("file", name)
	must(c.t, err)
	_, err = io.WriteString(part, content)
	must(c.t, err)
	for i := 0; i < len(pairs); i += 2 {
		must(c.t, form.WriteField(pairs[i], pairs[i+1]))
	}
	must(c.t, form.Close())
	return c.with("Content-Type", form.FormDataContentType()).do(http.MethodPost, path, &body)
}

// send sends a file and waits for its outcomes.
func (c client) send(name, content string, pairs ...string) response {
	c.t.Helper()
	return c.postFile("/send", name, content, append(pairs, "wait", "true")...)
}

// check uploads a file as the form does, and returns the page of its check.
func (c client) check(name, content string, pairs ...string) response {
	c.t.Helper()
	return c.get(c.postFile("/drafts", name, content, pairs...).location())
}

// sendExample sends the example's cores from the crew, and its moisture from the lab.
func (d *deployment) sendExample() {
	d.t.Helper()
	d.script(crewToken).send("cores.csv", readFile(d.t, examplePath(d.t, "records", "cores.csv"))).is(http.StatusUnprocessableEntity)
	d.script(soilToken).send("moisture.csv", readFile(d.t, examplePath(d.t, "records", "moisture.csv"))).is(http.StatusUnprocessableEntity)
}

func (d *deployment) queued() uint64 {
	d.t.Helper()
	extent, err := d.Stream.Extent(d.t.Context())
	must(d.t, err)
	return extent.Messages
}

func (r response) is(status int) response {
	r.t.Helper()
	if r.status != status {
		r.t.Fatalf("%s: status %d, want %d:\n%s", r.request, r.status, status, r.text())
	}
	return r
}

func (r response) location() string {
	r.t.Helper()
	return r.is(http.StatusSeeOther).header.Get("Location")
}

var (
	inlineTag = regexp.MustCompile(`</?(a|b|bdi|mark)\b[^>]*>`)
	anyTag    = regexp.MustCompile(`<[^>]*>`)
)

// text is what a reader sees.
func (r response) text() string {
	if !strings.HasPrefix(r.header.Get("Content-Type"), "text/html") {
		return r.body
	}
	return strings.Join(strings.Fields(html.UnescapeString(anyTag.ReplaceAllString(inlineTag.ReplaceAllString(r.body, ""), " "))), " ")
}

func (r response) says(texts ...string) response {
	r.t.Helper()
	for _, text := range texts {
		if !strings.Contains(r.text(), text) {
			r.t.Errorf("%s lacks %q:\n%s", r.request, text, r.text())
		}
	}
	return r
}

// hides looks in the markup too.
func (r response) hides(texts ...string) response {
	r.t.Helper()
	for _, text := range texts {
		if strings.Contains(r.body, text) || strings.Contains(r.text(), text) {
			r.t.Errorf("%s has %q:\n%s", r.request, text, r.text())
		}
	}
	return r
}

// find returns the first group of each match in the markup.
func (r response) find(pattern string) (found []string) {
	for _, match := range regexp.MustCompile(pattern).FindAllStringSubmatch(r.body, -1) {
		found = append(found, html.UnescapeString(match[1]))
	}
	return found
}

// submitAddress is where a check's submit button posts to.
func (r response) submitAddress() string {
	r.t.Helper()
	found := r.find(`method="post" action="(/drafts/[^"/?]+(?:\?[^"]*)?)"`)
	if len(found) != 1 {
		r.t.Fatalf("%s has %d submit buttons:\n%s", r.request, len(found), r.text())
	}
	return found[0]
}
