package web

import (
	"bytes"
	"errors"
	"fmt"
	"net/http"
	"path"
	"slices"
	"strings"

	"github.com/niclstream/niclstream/internal/export/release"
)

// reportPolicy lets a quality report have the styles that are written in it, and nothing else.
const reportPolicy = "default-src 'none'; style-src 'unsafe-inline'; frame-ancestors 'none'; base-uri 'none'; form-action 'none'"

// notForLabs guards the releases, which have the rows of every lab.
func notForLabs(h handler) handler {
	return func(w http.ResponseWriter, r *request) error {
		if r.viewer.Scope() != nil {
			return refuse(http.StatusForbidden, "A release has the rows of every lab, so it needs a reader's or an operator's token.")
		}
		return h(w, r)
	}
}

func (s *site) showReleases(w http.ResponseWriter, r *request) error {
	all, err := release.List(r.Context(), s.Stream)
	if err != nil {
		return err
	}
	slices.Reverse(all)
	return s.render(w, r, http.StatusOK, page{Name: "releases", Section: "releases", Title: "Releases", Body: all})
}

// downloadRelease answers /releases/NAME.zip with the package, and /releases/NAME.html with its quality report.
func (s *site) downloadRelease(w http.ResponseWriter, r *request) error {
	file := r.PathValue("file")
	extension := path.Ext(file)
	found, err := release.Find(r.Context(), s.Stream, strings.TrimSuffix(file, extension))
	if errors.Is(err, release.ErrNotFound) || extension != ".zip" && extension != ".html" {
		return refuse(http.StatusNotFound, "There is no such release. A release comes as NAME.zip, and its quality report as NAME.html.")
	} else if err != nil {
		return err
	}
	leave, err := s.files.enter(r)
	if err != nil {
		return err
	}
	defer leave()
	fetched, err := release.Fetch(r.Context(), s.Stream, found)
	if err != nil {
		return err
	}
	defer fetched.Close()
	if extension == ".zip" {
		attach(w, "application/zip", file)
		w.Header().Set("ETag", `"`+found.SHA256+`"`)
		http.ServeContent(w, r.Request, file, found.Created, fetched.Zip())
		return nil
	}
	var report bytes.Buffer
	if err := fetched.WriteReport(&report); err != nil {
		return err
	}
	w.Header().Set("Content-Security-Policy", reportPolicy)
	http.ServeContent(w, r.Request, file, found.Created, bytes.NewReader(report.Bytes()))
	return nil
}

// fileSize says a number of bytes roughly.
func fileSize(size int64) string {
	if size < 1e6 {
		return fmt.Sprintf("%d kB", (size+999)/1000)
	}
	return fmt.Sprintf("%.1f MB", float64(size)/1e6)
}
