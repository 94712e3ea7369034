package main

import (
	"bufio"
	"context"
	"encoding/json"
	"io"
	"log/slog"
	"maps"
	"net/http"
	"os"
	"strings"
	"sync"
	"testing"
	"testing/fstest"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/jackc/pgx/v5"

	"github.com/niclstream/niclstream/cmd/internal/cli"
	"github.com/niclstream/niclstream/internal/shareddata"
	"github.com/niclstream/niclstream/pipeline/localnats/natstest"
	"github.com/niclstream/niclstream/pipeline/pipelinetest"
	"github.com/niclstream/niclstream/worksheet"
)

const webhookSecret = "0123456789abcdef"

// startServe runs the command until the test ends, and returns its URL.
func startServe(t *testing.T, natsURL string, secret cli.Secret) string {
	command := serveCommand{Listen: "127.0.0.1:0", WebhookSecret: secret}
	command.NATS.NATSURL = cli.Secret(natsURL)
	logs, logWriter := io.Pipe()
	var running sync.WaitGroup
	running.Go(func() {
		defer logWriter.Close()
		if err := command.Run(t.Context(), slog.New(slog.NewTextHandler(logWriter, nil))); err != nil {
			t.Errorf("serve: %v", err)
		}
	})
	t.Cleanup(running.Wait)
	for lines := bufio.NewScanner(logs); lines.Scan(); {
		if _, url, ok := strings.Cut(lines.Text(), "listening url="); ok {
			running.Go(func() { _, _ = io.Copy(io.Discard, logs) })
			return url
		}
	}
	t.Fatal("serve did not start")
	return ""
}

func wantAnswer(t *testing.T, method, url, body string, status int) {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	request, _ := http.NewRequestWithContext(ctx, method, url, strings.NewReader(body))
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	answer, _ := io.ReadAll(response.Body)
	if response.StatusCode != status {
		t.Fatalf("%s %s: %d %s, want %d", method, url, response.StatusCode, answer, status)
	}
}

// A fulcrumRecord is a record that a test can edit.
type fulcrumRecord map[string]json.RawMessage

func savedRecords(t *testing.T, name string) []fulcrumRecord {
	var saved struct{ Records []fulcrumRecord }
	data, err := os.ReadFile(shareddata.Path(t, "neon", "fulcrum", name))
	if err == nil {
		err = json.Unmarshal(data, &saved)
	}
	if err != nil {
		t.Fatal(err)
	}
	return saved.Records
}

func postRecord(t *testing.T, url, action string, record fulcrumRecord) {
	t.Helper()
	data, _ := json.Marshal(record)
	wantAnswer(t, http.MethodPost, url+"/fulcrum/"+webhookSecret, `{"id":"e","type":"record.`+action+`","data":`+string(data)+`}`, http.StatusOK)
}

// withoutFirstChild returns the next version of a record.
func withoutFirstChild(record fulcrumRecord, repeatable string) fulcrumRecord {
	var values fulcrumRecord
	var children []json.RawMessage
	var version int
	_ = json.Unmarshal(record["form_values"], &values)
	_ = json.Unmarshal(values[repeatable], &children)
	_ = json.Unmarshal(record["version"], &version)
	next := maps.Clone(record)
	values[repeatable], _ = json.Marshal(children[1:])
	next["form_values"], _ = json.Marshal(values)
	next["version"], _ = json.Marshal(version + 1)
	return next
}

// activities waits for the worker, and counts the accepted rows by table.
func activities(stack *pipelinetest.Stack) map[string]int {
	stack.AwaitIdle()
	counts := map[string]int{}
	for _, outcome := range stack.Stored() {
		if outcome.Status == worksheet.Accepted {
			counts[outcome.Table]++
		}
	}
	return counts
}

func TestSoilCoresThroughWebhooks(t *testing.T) {
	records := savedRecords(t, "soil-cores.json")
	stack := pipelinetest.New(t)
	stack.Publish(os.DirFS(shareddata.Path(t, "neon", "fulcrum", "workbook")))
	stack.StartWorker()
	url, other := startServe(t, stack.NATSURL, webhookSecret), startServe(t, stack.NATSURL, webhookSecret)
	wantCores := func(step string, want int) {
		t.Helper()
		if got := activities(stack)["sls_soilCoreCollection_in"]; got != want {
			t.Fatalf("%s: %d activities, want %d: %+v", step, got, want, stack.Stored())
		}
	}

	for _, record := range records {
		postRecord(t, url, "create", record)
	}
	wantCores("created", 12)
	db, err := pgx.Connect(t.Context(), stack.DatabaseURL)
	if err != nil {
		t.Fatal(err)
	}
	defer db.Close(t.Context())
	var start time.Time
	err = db.QueryRow(t.Context(), `select start_date from nicl.activity where record_id = $1`,
		"6176d537-2c4c-4bc7-a50c-2ff22ca5f854/282f2724-22d9-4e9d-8902-172c09266461").Scan(&start)
	if got := start.UTC().Format(time.RFC3339); err != nil || got != "2018-05-31T21:33:00Z" {
		t.Errorf("the first core is at %s (%v)", got, err)
	}

	edited := withoutFirstChild(records[0], "899a")
	postRecord(t, other, "update", edited)
	wantCores("a core removed", 11)

	before := stack.Stored()
	postRecord(t, url, "update", records[0])
	wantCores("the old version again", 11)
	if diff := cmp.Diff(before, stack.Stored()); diff != "" {
		t.Errorf("the old version changed outcomes:\n%s", diff)
	}

	postRecord(t, url, "delete", edited)
	wantCores("deleted", 9)
	postRecord(t, other, "update", edited)
	wantCores("a retry after the delete", 9)
	postRecord(t, url, "delete", fulcrumRecord{"id": records[1]["id"]})
	wantCores("deleted by ID alone", 6)
	postRecord(t, url, "update", withoutFirstChild(edited, "899a"))
	wantCores("restored and edited", 7)
	stack.CheckDownstream()
}

func TestFishRecordFeedsThreeTables(t *testing.T) {
	record := savedRecords(t, "fish.json")[0]
	stack := pipelinetest.New(t)
	stack.Publish(fstest.MapFS{"fish.csv": {Data: []byte(`productID,table,fieldName,dataType,entryValidationRulesParser,fulcrumForm,fulcrumPath
P,reach,reachID,string,[REQUIRE],e344c7e4-3b10-4353-99bc-5eb018661d90,d880
P,pass,reachID,string,[REQUIRE],e344c7e4-3b10-4353-99bc-5eb018661d90,d880
P,pass,eventID,string,[REQUIRE][STARTS_WITH('PRLA')],,be3e/dc1e
P,fish,siteID,string,[REQUIRE],e344c7e4-3b10-4353-99bc-5eb018661d90,90c7
P,fish,net,string,[REQUIRE],,be3e/421c
P,fish,taxonID,string,[REQUIRE],,be3e/6be8/a07b
P,fish,length,real,[GREATER_THAN(0)],,be3e/6be8/0539
`)}})
	stack.StartWorker()
	url := startServe(t, stack.NATSURL, webhookSecret)
	postRecord(t, url, "create", record)
	if diff := cmp.Diff(map[string]int{"reach": 1, "pass": 3, "fish": 121}, activities(stack)); diff != "" {
		t.Error(diff)
	}
	postRecord(t, url, "delete", record)
	if got := activities(stack); len(got) != 0 {
		t.Errorf("%v after the delete", got)
	}
}

func TestServeHealthAndNoRouteWithoutASecret(t *testing.T) {
	broker := natstest.Start(t)
	url := startServe(t, broker.URL(), "")
	for _, path := range []string{"/", "/fulcrum/", "/fulcrum/x"} {
		wantAnswer(t, http.MethodPost, url+path, `{"type":"form.create"}`, http.StatusNotFound)
	}
	wantAnswer(t, http.MethodGet, url+"/metrics", "", http.StatusOK)
	wantAnswer(t, http.MethodGet, url+"/readyz", "", http.StatusOK)
	broker.Stop()
	wantAnswer(t, http.MethodGet, url+"/readyz", "", http.StatusServiceUnavailable)
	wantAnswer(t, http.MethodGet, url+"/healthz", "", http.StatusOK)
}
