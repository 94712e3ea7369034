// Package fulcrumtest is a local server that answers as Fulcrum's API is documented to.
package fulcrumtest

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"net/http/httptest"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/niclstream/niclstream/worksheet/fulcrum"
)

// Token is the API token that a Server accepts.
const Token = "local-test-token"

// A Server holds forms, choice lists and records. Set its fields before the first call.
type Server struct {
	URL string
	// Inclusive makes updated_since include its own second, which the documentation leaves open.
	Inclusive bool
	// MaxPageSize caps per_page.
	MaxPageSize int

	t         testing.TB
	mu        sync.Mutex
	intercept func(call int, w http.ResponseWriter, r *http.Request) bool
	calls     int
	documents map[string]string // by path
	records   map[string]fulcrum.Record
}

// Start runs a Server until the test ends.
func Start(t testing.TB) *Server {
	s := &Server{t: t, MaxPageSize: 20000, documents: map[string]string{}, records: map[string]fulcrum.Record{}}
	server := httptest.NewServer(s)
	t.Cleanup(server.Close)
	s.URL = server.URL
	return s
}

// Intercept runs before each call, counted from 1. It may change the data, or answer and return true.
func (s *Server) Intercept(intercept func(call int, w http.ResponseWriter, r *http.Request) bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.intercept = intercept
}

// Calls counts the calls so far.
func (s *Server) Calls() int {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.calls
}

// PutDocument stores the JSON object of a "form" or a "choice_list".
func (s *Server) PutDocument(kind, id, object string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.documents["/api/v2/"+kind+"s/"+id+".json"] = fmt.Sprintf(`{%q:%s}`, kind, object)
}

// Put stores a version of a record, with a JSON object of form values.
func (s *Server) Put(formID, id string, version int, updated time.Time, values string) {
	record, err := fulcrum.ParseRecord(fmt.Appendf(nil, `{"id":%q,"form_id":%q,"version":%d,"updated_at":%q,"form_values":%s}`,
		id, formID, version, updated.UTC().Format(time.RFC3339), values))
	if err != nil {
		s.t.Error(err)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.records[id] = record
}

// Delete removes a record.
func (s *Server) Delete(id string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	delete(s.records, id)
}

func (s *Server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	s.mu.Lock()
	s.calls++
	call, intercept := s.calls, s.intercept
	s.mu.Unlock()
	if intercept != nil && intercept(call, w, r) {
		return
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	record, isRecord := s.records[strings.TrimSuffix(strings.TrimPrefix(r.URL.Path, "/api/v2/records/"), ".json")]
	w.Header().Set("Content-Type", "application/json")
	switch path := r.URL.Path; {
	case r.Header.Get("X-ApiToken") != Token:
		w.WriteHeader(http.StatusUnauthorized)
	case path == "/api/v2/records.json":
		s.writePage(w, r, "records", s.listRecords(r))
	case path == "/api/v2/forms.json":
		s.writePage(w, r, "forms", s.listForms())
	case isRecord:
		fmt.Fprintf(w, `{"record":%s}`, record.JSON)
	case s.documents[path] != "":
		fmt.Fprint(w, s.documents[path])
	default:
		w.WriteHeader(http.StatusNotFound)
	}
}

func (s *Server) listRecords(r *http.Request) (list []string) {
	since, _ := strconv.ParseInt(r.FormValue("updated_since"), 10, 64)
	for _, record := range slices.SortedFunc(maps.Values(s.records), func(a, b fulcrum.Record) int {
		return cmp.Or(a.UpdatedAt.Compare(b.UpdatedAt), cmp.Compare(a.ID, b.ID))
	}) {
		updated := record.UpdatedAt.Unix()
		if record.FormID == r.FormValue("form_id") && (updated > since || s.Inclusive && updated == since) {
			list = append(list, string(record.JSON))
		}
	}
	return list
}

func (s *Server) listForms() (list []string) {
	for _, path := range slices.Sorted(maps.Keys(s.documents)) {
		var document struct{ Form json.RawMessage }
		if json.Unmarshal([]byte(s.documents[path]), &document) == nil && document.Form != nil {
			list = append(list, string(document.Form))
		}
	}
	return list
}

func (s *Server) writePage(w http.ResponseWriter, r *http.Request, name string, all []string) {
	number, _ := strconv.Atoi(r.FormValue("page"))
	size, _ := strconv.Atoi(r.FormValue("per_page"))
	number, size = max(number, 1), min(cmp.Or(size, s.MaxPageSize), s.MaxPageSize)
	items := all[min((number-1)*size, len(all)):min(number*size, len(all))]
	fmt.Fprintf(w, `{%q:[%s],"current_page":%d,"total_pages":%d,"total_count":%d,"per_page":%d}`,
		name, strings.Join(items, ","), number, (len(all)+size-1)/size, len(all), size)
}
