package pipeline_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/niclstream/niclstream/internal/judge"
	"github.com/niclstream/niclstream/internal/source/file"
	"github.com/niclstream/niclstream/internal/source/upload"
	"github.com/niclstream/niclstream/internal/web/preview"
	"github.com/niclstream/niclstream/pipeline"
	"github.com/niclstream/niclstream/pipeline/pipelinetest"
	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/sink"
	"github.com/niclstream/niclstream/worksheet"
)

// startHistory starts an empty deployment with two workers.
func startHistory(t *testing.T, seed uint64) *history {
	stack := pipelinetest.New(t)
	h := &history{Rand: rand.New(rand.NewPCG(seed, 5)), stack: stack, t: t, keys: stack.Publish(firstWorkbook(seed))}
	stack.StartWorker(func(c *pipeline.Config) { c.BatchSize = 2 })
	stack.StartWorker()
	return h
}

func (h *history) open(t *testing.T, name, table string, lines [][]byte) *file.File {
	t.Helper()
	data := append(bytes.Join(lines, []byte("\n")), '\n')
	content := file.Content{Name: name, Bytes: bytes.NewReader(data), Size: int64(len(data))}
	opened, err := file.Open(t.Context(), h.keys, content, file.Options{Table: table})
	must(t, err)
	return opened
}

// flatFile makes a file of random rows, in which no key comes twice.
func (h *history) flatFile(t *testing.T) *file.File {
	table := h.pick("field", "split", "split", "mix", "pour")
	var lines [][]byte
	keys := map[string]bool{}
	for range 1 + h.IntN(8) {
		in := h.row(table).Input
		if key, keyed := h.keys.Route(worksheet.Token(treeProduct), table).Key(in); !keyed || !keys[key] {
			keys[key], lines = true, append(lines, in.Data)
		}
	}
	return h.open(t, h.pick("a.jsonl", "b.jsonl"), table, lines)
}

// fulcrumFile makes a file of saved events. Half of its deletes have no version.
func (h *history) fulcrumFile(t *testing.T) *file.File {
	var lines [][]byte
	for range 1 + h.IntN(4) {
		m, event := h.fulcrumMessage(3), "record.update"
		if m.Kind == stream.Delete || h.IntN(8) == 0 {
			event = "record.delete"
			if h.IntN(2) == 0 {
				m.Input.Data = fmt.Appendf(nil, `{"id":%q,"form_id":"form"}`, m.Input.ID)
			}
		}
		lines = append(lines, fmt.Appendf(nil, `{"type":%q,"data":%s}`, event, m.Input.Data))
	}
	return h.open(t, "events.json", "", lines)
}

func (h *history) sendFile(t *testing.T, opened *file.File, mode upload.Mode) {
	t.Helper()
	plans, err := upload.Prepare(t.Context(), h.stack.Stream, mode, opened)
	must(t, err)
	_, err = plans[0].Send(t.Context(), nil)
	must(t, err)
}

// timeless lists the living outcomes without the time of receipt, which a check can't know.
func timeless(t *testing.T, outcomes []worksheet.Outcome) []string {
	t.Helper()
	for i := range outcomes {
		if o := &outcomes[i]; o.Values != nil {
			var values map[string]json.RawMessage
			must(t, json.Unmarshal(o.Values, &values))
			delete(values, "received")
			var err error
			o.Values, err = json.Marshal(values)
			must(t, err)
		}
	}
	return living(t, outcomes)
}

func TestCheckGivesWhatWorkersMakeOfAnyHistoryOfFiles(t *testing.T) {
	for seed := range uint64(*histories) / 2 {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			t.Parallel()
			h := startHistory(t, seed)
			var files file.Files
			for range 24 {
				opened := h.flatFile(t)
				if h.IntN(3) == 0 {
					opened = h.fulcrumFile(t)
				}
				h.sendFile(t, opened, upload.Append)
				if files = append(files, opened); len(files)%6 != 0 {
					continue
				}
				var checked []worksheet.Outcome
				must(t, files.Check(t.Context(), judge.Sending{Received: time.Now()}, nil, func(_ *file.File, row *worksheet.Row) error {
					checked = append(checked, row.Outcome)
					return nil
				}))
				h.stack.AwaitIdle()
				if diff := cmp.Diff(timeless(t, h.stack.Stored()), timeless(t, checked)); diff != "" {
					t.Fatalf("Postgres (-) and the check (+) differ after %d files:\n%s", len(files), diff)
				}
			}
		})
	}
}

func TestThePagesForetellWhatWorkersMakeOfAFileAfterAnyHistory(t *testing.T) {
	for seed := range uint64(*histories) / 2 {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			t.Parallel()
			h := startHistory(t, seed)
			for range 10 {
				h.steps(8)
				h.stack.AwaitIdle()
				opened, mode := h.flatFile(t), []upload.Mode{upload.Append, upload.Replace}[h.IntN(2)]
				survey, err := preview.Take(t.Context(), h.stack.Stream, h.stack.DB, opened, false)
				must(t, err)
				var foretold []worksheet.Outcome
				must(t, survey.Judge(t.Context(), mode == upload.Replace, func(_ []string, o *worksheet.Outcome) error {
					foretold = append(foretold, *o)
					return nil
				}))
				survey.Close()

				h.sendFile(t, opened, mode)
				h.stack.AwaitIdle()
				stored := slices.DeleteFunc(h.stack.Stored(), func(o worksheet.Outcome) bool {
					return !slices.ContainsFunc(foretold, func(f worksheet.Outcome) bool { return f.Table == o.Table && f.RecordID == o.RecordID })
				})
				if diff := cmp.Diff(timeless(t, stored), timeless(t, foretold)); diff != "" || len(foretold) != opened.Inputs {
					t.Fatalf("Postgres (-) and the pages' %d outcomes of %d rows (+) differ:\n%s", len(foretold), opened.Inputs, diff)
				}
			}
		})
	}
}

func TestADryRunForetellsAReplayThatAddsOrChangesRulesAcrossRows(t *testing.T) {
	for seed := range uint64(*histories) / 2 {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			t.Parallel()
			h := startHistory(t, seed)
			h.steps(80)
			h.stack.AwaitIdle()
			// Another key for PREVIOUS moves every listing of the table.
			files := acrossWorkbook(5)
			files["rules2.csv"].Data = bytes.Replace(files["rules2.csv"].Data, []byte("PREVIOUS(n, tag)"), []byte("PREVIOUS(n, day)"), 1)
			forecast, err := pipeline.DryRun(t.Context(), h.stack.Stream, h.stack.DB, pipelinetest.Load(t, files), sink.Scope{}, func(int) {})
			must(t, err)
			h.stack.Publish(files)
			changed := slices.DeleteFunc(h.stack.Replay(sink.Scope{}).Report, func(c sink.Transition) bool { return !c.Changed })
			if diff := cmp.Diff(changed, forecast.Transitions); diff != "" || len(changed) == 0 {
				t.Errorf("the replay's %d changes (-) and the dry run's (+) differ:\n%s", len(changed), diff)
			}
		})
	}
}

func TestARecordThatCameBackAfterADeleteIsInTheDryRunAndInItsUpload(t *testing.T) {
	t.Parallel()
	stack := startHistory(t, 1).stack
	m := treeMessage("lab", `{"id":"r","form_id":"form","form_values":{"aaaa":[{"id":"c","form_values":{"cccc":"6"}}]}}`)
	m.Kind, m.Input.Format, m.Input.ID, m.Input.Version, m.Input.Upload = stream.Delete, worksheet.Fulcrum, "r", 1, "saved.json"
	stack.Send(m)
	stack.AwaitIdle()
	m.Kind, m.Input.Version = stream.Record, 2
	last := stack.Send(m)
	stack.AwaitIdle()
	const outcomes = `select record_id || ' ' || status from nicl.outcome order by 1`
	wantRows(t, stack, outcomes, "r deleted", "r/c accepted")

	forecast, err := pipeline.DryRun(t.Context(), stack.Stream, stack.DB, pipelinetest.Load(t, treeWorkbook(5, "")), sink.Scope{}, func(int) {})
	must(t, err)
	if got := transitions(forecast.Transitions); !slices.Equal(got, []string{"lab accepted>rejected 1"}) {
		t.Errorf("the dry run foretells %q", got)
	}
	stack.Send(stream.Message{Product: treeProduct, Table: "lab", Kind: stream.Replace, Through: last, Input: worksheet.Input{Upload: "saved.json"}})
	stack.AwaitIdle()
	wantRows(t, stack, outcomes, "r deleted", "r/c deleted")
}
