package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

// An inputCase is the expect.json of a folder that also holds a workbook and input
// files. It has either rows or a word that the refusal must hold.
type inputCase struct {
	What    string
	Args    []string
	Refused string
	Rows    []struct {
		Status string
		Field  string // one that fails
		Values map[string]any
	}
}

type caseOutcome struct {
	Status   string
	Values   map[string]any
	Failures []caseFailure
}

type caseFailure struct{ Field string }

func TestInputCases(t *testing.T) {
	paths, _ := filepath.Glob("../../testdata/input-cases/*/expect.json")
	if len(paths) == 0 {
		t.Fatal("no cases")
	}
	for _, path := range paths {
		t.Run(filepath.Base(filepath.Dir(path)), func(t *testing.T) {
			var c inputCase
			data, err := os.ReadFile(path)
			if err = errors.Join(err, json.Unmarshal(data, &c)); err != nil {
				t.Fatal(err)
			}
			t.Log(c.What)
			c.run(t, filepath.Dir(path))
		})
	}
}

func (c *inputCase) run(t *testing.T, folder string) {
	outcomes, stderr, status := checkFolder(t, folder, c.Args)
	if c.Refused != "" && (status != 1 || !strings.Contains(stderr, c.Refused)) {
		t.Errorf("got status %d and %q, want a refusal with %q", status, stderr, c.Refused)
	}
	if len(outcomes) != len(c.Rows) {
		t.Fatalf("got %d rows, want %d: %+v\n%s", len(outcomes), len(c.Rows), outcomes, stderr)
	}
	for i, want := range c.Rows {
		got := outcomes[i]
		if got.Status != want.Status || want.Field != "" && !slices.Contains(got.Failures, caseFailure{want.Field}) {
			t.Errorf("row %d: got %+v, want %+v", i+1, got, want)
		}
		for field, value := range want.Values {
			if !cmp.Equal(got.Values[field], value) {
				t.Errorf("row %d: %s is %#v, want %#v", i+1, field, got.Values[field], value)
			}
		}
	}
}

func checkFolder(t *testing.T, folder string, flags []string) (outcomes []caseOutcome, stderr string, status int) {
	entries, err := os.ReadDir(folder)
	if err != nil {
		t.Fatal(err)
	}
	args := append([]string{"check", "--workbook", "workbook", "--format", "jsonl"}, flags...)
	for _, entry := range entries {
		if name := entry.Name(); name != "workbook" && name != "expect.json" {
			args = append(args, name)
		}
	}
	var out, messages bytes.Buffer
	check := exec.CommandContext(t.Context(), "nicl", args...) // TestMain has put it on PATH
	check.Dir, check.Stdout, check.Stderr = folder, &out, &messages
	if err := check.Run(); check.ProcessState == nil {
		t.Fatal(err)
	}
	for lines := json.NewDecoder(&out); ; {
		var outcome caseOutcome
		if err := lines.Decode(&outcome); errors.Is(err, io.EOF) {
			return outcomes, messages.String(), check.ProcessState.ExitCode()
		} else if err != nil {
			t.Fatal(err)
		}
		outcomes = append(outcomes, outcome)
	}
}
