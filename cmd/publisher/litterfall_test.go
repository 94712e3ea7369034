package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/niclstream/niclstream/internal/shareddata"
	"github.com/niclstream/niclstream/pipeline"
	"github.com/niclstream/niclstream/pipeline/pipelinetest"
	"github.com/niclstream/niclstream/worksheet"
)

var litterfallTables = []string{
	"ltr_pertrap_in", "ltr_fielddata_in", "ltr_massdata_in", "ltr_chemistrySubsampling_in", "ltr_lignin_in", "bgc_CNiso_externalAnalysis_in",
}

type litterfall struct {
	*pipelinetest.Stack
	t   *testing.T
	dir string
}

func startLitterfall(t *testing.T, workers int) litterfall {
	t.Helper()
	l := litterfall{pipelinetest.New(t), t, shareddata.Path(t, "neon", "litterfall")}
	l.Publish(os.DirFS(filepath.Join(l.dir, "workbook")))
	for range workers {
		l.StartWorker(func(c *pipeline.Config) { c.BatchSize = 200 })
	}
	return l
}

// send runs publisher send, and waits until the workers are idle.
func (l litterfall) send(folder string, tables []string, flags ...string) {
	l.t.Helper()
	command := exec.CommandContext(l.t.Context(), "publisher", append([]string{"send"}, flags...)...)
	for _, table := range tables {
		command.Args = append(command.Args, filepath.Join(l.dir, folder, table+".csv"))
	}
	command.Env = append(os.Environ(), "NATS_URL="+l.NATSURL)
	if output, err := command.CombinedOutput(); err != nil {
		l.t.Fatalf("%v: %s", err, output)
	}
	l.AwaitIdle()
}

// summary is what the expected files say of a row.
func (l litterfall) summary(o worksheet.Outcome) string {
	var values map[string]json.RawMessage
	var err error
	if len(o.Values) > 0 {
		err = json.Unmarshal(o.Values, &values)
	}
	delete(values, "uid")
	text, encodeErr := json.Marshal(values)
	if err = errors.Join(err, encodeErr); err != nil {
		l.t.Fatal(err)
	}
	line := fmt.Sprintf("%s:%04d %s %s", o.Table, o.Line, o.Status, text)
	for _, failure := range o.Failures {
		line += " " + failure.Field + "/" + failure.Rule
	}
	return line
}

func (l litterfall) expect(folder string) {
	l.t.Helper()
	expected, err := os.ReadFile(filepath.Join(l.dir, folder+".expected.jsonl"))
	if err != nil {
		l.t.Fatal(err)
	}
	var want, got []string
	for line := range bytes.Lines(expected) {
		var o worksheet.Outcome
		if err := json.Unmarshal(line, &o); err != nil {
			l.t.Fatal(err)
		}
		want = append(want, l.summary(o))
	}
	for _, o := range l.Stored() {
		if o.Status != worksheet.Deleted {
			got = append(got, l.summary(o))
		}
	}
	slices.Sort(want)
	slices.Sort(got)
	if diff := cmp.Diff(want, got); diff != "" {
		l.t.Fatalf("expected (-) and stored (+) differ:\n%s", diff)
	}
	l.CheckDownstream()
}

func TestLitterfallParentsFirstAndAgain(t *testing.T) {
	t.Parallel()
	l := startLitterfall(t, 1)
	for range 2 {
		l.send("records", litterfallTables)
		l.expect("records")
		if published := len(l.Published()); published != 1672 {
			t.Errorf("%d outcomes went downstream; want one for each of 1672 rows", published)
		}
	}
}

func TestLitterfallChildrenFirstAndCorrected(t *testing.T) {
	t.Parallel()
	l, childrenFirst := startLitterfall(t, 3), slices.Clone(litterfallTables)
	slices.Reverse(childrenFirst)
	l.send("faulty", childrenFirst)
	l.expect("faulty")
	l.send("records", childrenFirst, "--replace")
	l.expect("records")
	l.send("faulty", litterfallTables, "--replace")
	l.expect("faulty")
}

func TestReplay(t *testing.T) {
	t.Parallel()
	runSendTranscript(t, "testdata/replay.txtar", nil)
}

func TestDatingARuleFreesOlderRows(t *testing.T) {
	t.Parallel()
	runSendTranscript(t, "testdata/replay_dates.txtar", nil)
}
