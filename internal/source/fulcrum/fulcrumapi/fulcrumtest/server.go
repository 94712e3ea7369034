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
	// NoHistory refuses to show any history, as a plan or a role may.
	NoHistory bool
	// HistoryOfAllForms ignores the history's form_id, which the documentation does not list.
	HistoryOfAllForms bool

	t         testing.TB
	mu        sync.Mutex
	intercept func(call int, w http.ResponseWriter, r *http.Request) bool
	calls     int
	documents map[string]string // by path
	records   map[string]fulcrum.Record
	history   []change
	writes    []Write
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

func (s *Server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	s.mu.Lock()
	s.calls++
	call, intercept := s.calls, s.intercept
	s.mu.Unlock()
	if intercept != nil && intercept(call, w, r) {
		return
	}
	s.Answer(w, r)
}

// Answer answers a call without counting or intercepting it.
func (s *Server) Answer(w http.ResponseWriter, r *http.Request) {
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
	case strings.HasSuffix(path, "/history.json") && s.NoHistory:
		w.WriteHeader(http.StatusForbidden)
	case path == "/api/v2/records/history.json":
		s.writeHistory(w, r)
	case strings.HasSuffix(path, "/history.json"):
		s.writeRecordHistory(w, strings.TrimSuffix(strings.TrimPrefix(path, "/api/v2/records/"), "/history.json"))
	case isRecord && (r.Method == http.MethodPatch || r.Method == http.MethodPut):
		s.write(w, r, record)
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

func (s *Server) pageSize(r *http.Request) int {
	size, _ := strconv.Atoi(r.FormValue("per_page"))
	return min(cmp.Or(size, s.MaxPageSize), s.MaxPageSize)
}

func (s *Server) writePage(w http.ResponseWriter, r *http.Request, name string, all []string) {
	number, _ := strconv.Atoi(r.FormValue("page"))
	number, size := max(number, 1), s.pageSize(r)
	items := all[min((number-1)*size, len(all)):min(number*size, len(all))]
	fmt.Fprintf(w, `{%q:[%s],"current_page":%d,"total_pages":%d,"total_count":%d,"per_page":%d}`,
		name, strings.Join(items, ","), number, (len(all)+size-1)/size, len(all), size)
}
