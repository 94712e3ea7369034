package web

import (
	"log/slog"
	"net/http"
	"slices"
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
	// After times the delay of a wrong token. Nil stands for [time.After].
	After func(time.Duration) <-chan time.Time
}

// How much runs at once. Files take disk, reading them takes memory, and an
// export holds a connection to Postgres. A file is held while its sender waits or
// is slow, so nobody waits for the files of another.
const (
	filesEach      = 8
	readingsAtOnce = 2
	exportsAtOnce  = 2
	changesAtOnce  = 2
	rankingsAtOnce = 2
)

const (
	pageTime = 25 * time.Second
	// fileTime is for a request that takes or gives a whole file.
	fileTime = time.Hour
)

type site struct {
	Config
	files, readings, exports, changes, rankings *gate
	guesses                                     access.Guesses
	older                                       workbookCache
}

// New returns the handler of every page. Without tokens or Dev it admits nobody.
func New(config Config) http.Handler {
	if config.After == nil {
		config.After = time.After
	}
	s := &site{
		Config: config, files: newGate(filesEach, nil),
		readings: newGate(1, make(places, readingsAtOnce)), exports: newGate(1, make(places, exportsAtOnce)),
		changes: newGate(1, make(places, changesAtOnce)), rankings: newGate(1, make(places, rankingsAtOnce)),
	}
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
	readersPage("GET /releases", notForLabs(s.showReleases))
	readersFile("GET /releases/{file}", notForLabs(s.downloadRelease))

	page("GET /upload", s.showUpload)
	page("GET /template.csv", s.csvTemplate)
	page("GET /template.xlsx", s.xlsxTemplate)
	file("POST /drafts", s.keepDraft)
	file("GET /drafts/{id}", s.showDraft)
	file("GET /drafts/{id}/failures.csv", s.exportDraft)
	file("GET /drafts/{id}/corrected.csv", s.downloadDraft)
	file("GET /drafts/{id}/marked.xlsx", s.downloadDraft)
	file("GET /drafts/{id}/row", s.showDraftRow)
	file("POST /drafts/{id}/row", withForm(s.editDraftRow, slices.Concat(optionNames, cellFields, []string{"line", "rows", "page"})...))
	file("POST /drafts/{id}", withForm(s.submitDraft, slices.Concat(optionNames, []string{"reason"})...))
	file("GET /drafts/{id}/columns", s.showMapping)
	file("POST /drafts/{id}/columns", s.keepMapping)
	file("POST /check", s.checkFile)
	file("POST /send", s.sendFile)
	page("GET /uploads", s.showUploads)
	page("GET /outcomes", s.showOutcomes)
	file("GET /outcomes.jsonl", s.exportOutcomes)
	file("GET /outcomes/corrected.csv", s.downloadUpload)
	file("GET /outcomes/marked.xlsx", s.downloadUpload)
	page("GET /failures", s.showFailures)
	file("GET /failures.csv", s.exportFailures)
	page("GET /record", s.showRecord)
	page("GET /sample", s.showSample)
	page("GET /outstanding", s.showOutstanding)

	file("GET /history", s.showHistory)
	file("GET /history.jsonl", s.exportHistory)
	file("POST /correct", s.amends(s.correct, append([]string{"table", "id"}, cellFields...)...))
	file("POST /waive", s.amends(s.waive, "table", "id", "field", "rule", "all", "upload", "lab", "before", "shown"))
	file("POST /undo", s.amends(undo, "amendment"))
	file("POST /restore", s.amends(restore, "table", "id", "version"))
	file("POST /withdraw", withForm(s.withdraw, "table", "upload", "lab", "id", "wait"))

	page("GET /rules", forOperators(s.showRules))
	file("GET /rules/table", forOperators(s.showTableRules))
	file("POST /rules/drafts", forOperators(s.keepWorkbook))
	file("GET /rules/drafts/{id}", forOperators(s.showCandidate(s.droppedWorkbook)))
	file("POST /rules/drafts/{id}", forOperators(s.publishCandidate(s.droppedWorkbook)))
	page("GET /rules/revisions/{number}", forOperators(s.showRevision))
	file("GET /rules/revisions/{number}/workbook.zip", forOperators(s.downloadRevision))
	file("GET /rules/revisions/{number}/restore", forOperators(s.showCandidate(s.olderRevision)))
	file("POST /rules/revisions/{number}/restore", forOperators(s.publishCandidate(s.olderRevision)))
	file("POST /rules/replays", forOperators(s.startReplay))
	page("GET /rules/replays/{id}", forOperators(s.showReplay))
	return routes
}
