package fulcrumtest

import (
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strconv"
	"time"

	"github.com/niclstream/niclstream/worksheet/fulcrum"
)

// The names in a record's updated_by.
const (
	Crew    = "crew"
	APIUser = "api"
)

// A change is one entry of the history.
type change struct {
	fulcrum.Record
	kind string // "c", "u" or "d"
}

func (c change) json() string {
	return fmt.Sprintf(`{"history_change_type":%q,%s`, c.kind, c.JSON[1:])
}

type values = map[string]json.RawMessage

// Put stores a version of a record, with a JSON object of form values.
func (s *Server) Put(formID, id string, version int, updated time.Time, formValues string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.store(fulcrum.Record{ID: id, FormID: formID, Version: int64(version), UpdatedAt: updated}, Crew, formValues)
}

// Edit is a crew's edit at this moment: it lays a JSON object over the form values.
func (s *Server) Edit(id, changes string) {
	var changed values
	if err := json.Unmarshal([]byte(changes), &changed); err != nil {
		s.t.Error(err)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.update(s.records[id], Crew, valuesOf(s.records[id]), changed)
}

// Delete deletes a record at this moment, as the history then tells.
func (s *Server) Delete(id string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if record, found := s.records[id]; found {
		s.update(record, Crew, valuesOf(record), nil)
		s.history[len(s.history)-1].kind = "d"
		delete(s.records, id)
	}
}

// Hide takes a record out of the token's sight without deleting it.
func (s *Server) Hide(id string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	delete(s.records, id)
}

// Record returns the current version of a record.
func (s *Server) Record(id string) fulcrum.Record {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.records[id]
}

// Value returns a form value of a record: its text if it is a string, else its JSON.
func (s *Server) Value(id, key string) string {
	value := valuesOf(s.Record(id))[key]
	var text string
	if json.Unmarshal(value, &text) != nil {
		return string(value)
	}
	return text
}

// A Write is a PUT or a PATCH that the Server has made.
type Write struct {
	Method, ID string
	Keys       []string
	// Silent is set if it asked for neither webhooks nor workflows.
	Silent bool
}

// Writes returns the writes so far.
func (s *Server) Writes() []Write {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Clone(s.writes)
}

// write takes no lock and no version. A PUT erases what it omits. A PATCH replaces
// the top-level values that it names, each as a whole.
func (s *Server) write(w http.ResponseWriter, r *http.Request, record fulcrum.Record) {
	var request struct {
		Record struct {
			FormValues values `json:"form_values"`
		} `json:"record"`
	}
	if r.Header.Get("Content-Type") != "application/json" || json.NewDecoder(r.Body).Decode(&request) != nil {
		w.WriteHeader(http.StatusUnprocessableEntity)
		return
	}
	kept := values{}
	if r.Method == http.MethodPatch {
		kept = valuesOf(record)
	}
	s.update(record, APIUser, kept, request.Record.FormValues)
	s.writes = append(s.writes, Write{
		Method: r.Method, ID: record.ID, Keys: slices.Sorted(maps.Keys(request.Record.FormValues)),
		Silent: r.Header.Get("X-SkipWebhooks") == "true" && r.Header.Get("X-SkipWorkflows") == "true",
	})
	fmt.Fprintf(w, `{"record":%s}`, s.records[record.ID].JSON)
}

// update makes the next version. Fulcrum leaves blank values out.
func (s *Server) update(record fulcrum.Record, by string, kept, changed values) {
	maps.Copy(kept, changed)
	maps.DeleteFunc(kept, func(_ string, value json.RawMessage) bool { return string(value) == "null" || string(value) == `""` })
	formValues, _ := json.Marshal(kept) // each value was read as JSON
	record.Version, record.UpdatedAt = record.Version+1, time.Now()
	s.store(record, by, string(formValues))
}

func (s *Server) store(head fulcrum.Record, by, formValues string) {
	record, err := fulcrum.ParseRecord(fmt.Appendf(nil, `{"id":%q,"form_id":%q,"version":%d,"updated_at":%q,"updated_by":%q,"form_values":%s}`,
		head.ID, head.FormID, head.Version, head.UpdatedAt.UTC().Format(time.RFC3339), by, formValues))
	if err != nil {
		s.t.Error(err)
	}
	kind := "u"
	if _, exists := s.records[head.ID]; !exists {
		kind = "c"
	}
	s.records[head.ID], s.history = record, append(s.history, change{record, kind})
}

func valuesOf(record fulcrum.Record) values {
	var body struct {
		FormValues values `json:"form_values"`
	}
	_ = json.Unmarshal(record.JSON, &body) // a record that is not there has no values
	return body.FormValues
}

// writeHistory lists a form's history from a sequence, which is a time in milliseconds.
func (s *Server) writeHistory(w http.ResponseWriter, r *http.Request) {
	from, _ := strconv.ParseInt(r.FormValue("sequence"), 10, 64)
	changes := slices.DeleteFunc(slices.Clone(s.history), func(c change) bool {
		return c.FormID != r.FormValue("form_id") && !s.HistoryOfAllForms || c.UpdatedAt.UnixMilli() < from
	})
	slices.SortStableFunc(changes, func(a, b change) int { return a.UpdatedAt.Compare(b.UpdatedAt) })
	next := "null"
	if size := s.pageSize(r); len(changes) > size {
		changes, next = changes[:size], strconv.FormatInt(changes[size].UpdatedAt.UnixMilli(), 10)
	}
	fmt.Fprintf(w, `{"records":[%s],"next_sequence":%s}`, joinChanges(changes), next)
}

func (s *Server) writeRecordHistory(w http.ResponseWriter, id string) {
	changes := slices.DeleteFunc(slices.Clone(s.history), func(c change) bool { return c.ID != id })
	if len(changes) == 0 {
		w.WriteHeader(http.StatusNotFound)
		return
	}
	fmt.Fprintf(w, `{"records":[%s]}`, joinChanges(changes))
}

func joinChanges(changes []change) (list []byte) {
	for i, c := range changes {
		if i > 0 {
			list = append(list, ',')
		}
		list = append(list, c.json()...)
	}
	return list
}
