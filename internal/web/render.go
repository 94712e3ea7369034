package web

import (
	"bytes"
	"crypto/sha256"
	"embed"
	"fmt"
	"html/template"
	"io/fs"
	"mime"
	"net/http"
	"path"
	"strings"
	"sync"

	"github.com/niclstream/niclstream/internal/report"
	"github.com/niclstream/niclstream/internal/web/access"
	"github.com/niclstream/niclstream/internal/web/starter"
)

//go:embed templates static
var assets embed.FS

// A page is what the layout shows.
type page struct {
	// Name is the template's, and Section the tab that it stands under.
	Name, Section, Title string
	Body                 any
	// Refresh is the address to load next, in RefreshSeconds.
	Refresh        string
	RefreshSeconds int

	// Wide lets the page use all of the screen's width.
	Wide bool

	Receipts []receipt
	Viewer   *access.Viewer
	Dev      bool
}

var functions = template.FuncMap{
	"asset":       assetAddress,
	"link":        link,
	"recordLink":  recordLink,
	"tableName":   tableName,
	"day":         day,
	"plainRow":    plainRow,
	"capitalize":  capitalize,
	"message":     message,
	"fileSize":    fileSize,
	"clip":        clip,
	"sentence":    sentence,
	"fileWarning": fileWarning,
	"kind":        starter.Kind,
	"number":      report.Number,
	"count":       report.Count,
	"join":        strings.Join,
}

// templates has each page joined with the layout and the shared parts.
var templates = sync.OnceValue(func() map[string]*template.Template {
	shared := template.Must(template.New("layout.html").Funcs(functions).Funcs(ruleFunctions).ParseFS(assets, "templates/*.html"))
	names, _ := fs.Glob(assets, "templates/pages/*.html") // the pattern is well formed
	pages := map[string]*template.Template{}
	for _, name := range names {
		pages[strings.TrimSuffix(path.Base(name), ".html")] = template.Must(template.Must(shared.Clone()).ParseFS(assets, name))
	}
	return pages
})

func (s *site) render(w http.ResponseWriter, r *request, status int, p page) error {
	p.Viewer, p.Dev = r.viewer, s.isOpen()
	if status == http.StatusOK && r.viewer != nil && !r.viewer.Reader {
		var err error
		if p.Receipts, err = s.receipts(r); err != nil {
			return err
		}
	}
	var html bytes.Buffer
	if err := templates()[p.Name].Execute(&html, p); err != nil {
		return fmt.Errorf("render the %s page: %w", p.Name, err)
	}
	if p.Refresh != "" {
		w.Header().Set("Refresh", fmt.Sprintf("%d; url=%s", p.RefreshSeconds, p.Refresh))
	}
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	w.WriteHeader(status)
	_, _ = w.Write(bytes.ToValidUTF8(html.Bytes(), []byte("\ufffd"))) // nobody is left to tell
	return nil
}

// assetAddress changes with a file's content, so that browsers can keep it.
func assetAddress(name string) (string, error) {
	content, err := assets.ReadFile("static/" + name)
	digest := sha256.Sum256(content)
	return fmt.Sprintf("/static/%s?v=%x", name, digest[:6]), err
}

func serveStatic(w http.ResponseWriter, r *request) error {
	name := r.PathValue("name")
	address, err := assetAddress(name)
	if err != nil {
		return refuse(http.StatusNotFound, "There is no such file.")
	}
	if address == r.URL.RequestURI() { // else another version of the program made the page
		w.Header().Set("Cache-Control", "public, max-age=31536000, immutable")
	}
	http.ServeFileFS(w, r.Request, assets, "static/"+name)
	return nil
}

// attach has a browser save the response as a file.
func attach(w http.ResponseWriter, contentType, fileName string) {
	w.Header().Set("Content-Type", contentType)
	w.Header().Set("Content-Disposition", mime.FormatMediaType("attachment", map[string]string{"filename": fileName}))
}
