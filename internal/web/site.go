package web

import (
	"context"
	"log/slog"
	"net/http"
	"sync"
	"time"

	"github.com/niclstream/niclstream/internal/web/access"
	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/sink"
)

// A Config is what the pages need.
type Config struct {
	Tokens access.Tokens
	// Dev lets anyone on this machine in as an operator, if there are no tokens.
	Dev bool

	Stream    *stream.Client
	Workbooks *stream.Follower
	DB        *sink.DB
	Log       *slog.Logger
}

// How much runs at once. Files take disk, reading them takes memory, and an
// export holds a connection to Postgres.
const (
	filesAtOnce    = 8
	readingsAtOnce = 2
	exportsAtOnce  = 2
)

const (
	pageTime = 25 * time.Second
	// fileTime is for a request that takes or gives a whole file.
	fileTime = time.Hour
)

type site struct {
	Config
	files, readings, exports gate
	older                    workbookCache
}

// New returns the handler of every page. Without tokens or Dev it admits nobody.
func New(config Config) http.Handler {
	s := &site{Config: config, files: make(gate, filesAtOnce), readings: make(gate, readingsAtOnce), exports: make(gate, exportsAtOnce)}
	routes := http.NewServeMux()
	public := func(pattern string, h handler) { routes.Handle(pattern, s.handle(pageTime, h)) }
	readersPage := func(pattern string, h handler) { public(pattern, s.signedIn(h)) }
	readersFile := func(pattern string, h handler) { routes.Handle(pattern, s.handle(fileTime, s.signedIn(h))) }
	page := func(pattern string, h handler) { readersPage(pattern, notForReaders(h)) }
	file := func(pattern string, h handler) { readersFile(pattern, notForReaders(h)) }

	public("GET /static/{name}", serveStatic)
	public("GET /login", s.showLogin)
	public("POST /login", s.login)
	public("POST /logout", s.logout)
	public("/", func(http.ResponseWriter, *request) error {
		return refuse(http.StatusNotFound, "There is no such page.")
	})

	readersPage("GET /{$}", s.showOverview)
	readersPage("GET /data", s.showData)
	readersFile("GET /data/{file...}", s.downloadData)

	page("GET /upload", s.showUpload)
	page("GET /template.csv", s.csvTemplate)
	page("GET /template.xlsx", s.xlsxTemplate)
	file("POST /drafts", s.keepDraft)
	file("GET /drafts/{id}", s.showDraft)
	file("GET /drafts/{id}/failures.csv", s.exportDraft)
	file("POST /drafts/{id}", s.submitDraft)
	file("POST /check", s.checkFile)
	file("POST /send", s.sendFile)
	page("GET /uploads", s.showUploads)
	page("GET /outcomes", s.showOutcomes)
	file("GET /outcomes.jsonl", s.exportOutcomes)
	page("GET /failures", s.showFailures)
	file("GET /failures.csv", s.exportFailures)
	page("GET /record", s.showRecord)
	page("GET /sample", s.showSample)
	return routes
}

// A gate lets a few requests through at a time.
type gate chan struct{}

const gatePatience = 2 * time.Minute

// enter waits for a place. Leaving twice does no harm.
func (g gate) enter(ctx context.Context) (leave func(), err error) {
	select {
	case g <- struct{}{}:
		return sync.OnceFunc(func() { <-g }), nil
	case <-ctx.Done():
		return nil, ctx.Err()
	case <-time.After(gatePatience):
		return nil, refuse(http.StatusServiceUnavailable, "The server is busy with other files. Try again in a minute.")
	}
}
