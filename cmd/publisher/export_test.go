package main

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/jackc/pgx/v5"

	"github.com/niclstream/niclstream/cmd/internal/cli/clitest"
)

func TestExport(t *testing.T) {
	t.Parallel()
	runSendTranscript(t, "testdata/export.txtar", nil)
}

func noError(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func (l litterfall) run(t *testing.T, program string, args ...string) {
	t.Helper()
	command := exec.CommandContext(t.Context(), program, args...)
	command.Env = append(os.Environ(), "NATS_URL="+l.NATSURL, "DATABASE_URL="+l.DatabaseURL, "GORACE=atexit_sleep_ms=0")
	if output, err := command.CombinedOutput(); err != nil {
		t.Fatalf("%s %s: %v\n%s", program, args, err, output)
	}
}

// needTool skips a test unless a command succeeds.
func needTool(t *testing.T, tool string, probe ...string) {
	t.Helper()
	if err := exec.CommandContext(t.Context(), probe[0], probe[1:]...).Run(); err != nil {
		t.Skipf("skipped: this test needs %s: %v", tool, err)
	}
}

// cellsByID has the text of each cell that is not blank, by record and field.
type cellsByID map[string]map[string]string

func (c cellsByID) addJSON(t *testing.T, object []byte) {
	t.Helper()
	var values map[string]any
	decoder := json.NewDecoder(bytes.NewReader(object))
	decoder.UseNumber()
	noError(t, decoder.Decode(&values))
	cells := map[string]string{}
	for name, value := range values {
		if items, isList := value.([]any); isList {
			for _, item := range items {
				cells[name] = strings.TrimPrefix(cells[name]+"|"+fmt.Sprint(item), "|")
			}
		} else if value != nil && name != "flags" {
			cells[name] = fmt.Sprint(value)
		}
	}
	c[cells["record_id"]] = cells
}

func (l litterfall) activity(t *testing.T, table string) cellsByID {
	t.Helper()
	conn, err := pgx.Connect(t.Context(), l.DatabaseURL)
	noError(t, err)
	defer conn.Close(t.Context())
	rows, _ := conn.Query(t.Context(), `select data || jsonb_build_object('record_id', record_id) from nicl.activity where table_name = $1`, table)
	objects, err := pgx.CollectRows(rows, pgx.RowTo[[]byte])
	noError(t, err)
	cells := cellsByID{}
	for _, object := range objects {
		cells.addJSON(t, object)
	}
	return cells
}

// cellsRead returns what a reader made of a file.
func cellsRead(t *testing.T, path string) cellsByID {
	t.Helper()
	cells := cellsByID{}
	if filepath.Ext(path) == ".jsonl" {
		for line := range bytes.Lines(contentOf(t, path)) {
			cells.addJSON(t, line)
		}
		return cells
	}
	rows, err := csv.NewReader(bytes.NewReader(contentOf(t, path+".read"))).ReadAll()
	noError(t, err)
	for _, row := range rows[1:] {
		cells[row[0]] = map[string]string{}
		for i, cell := range row {
			if cell != "" && rows[0][i] != "flags" {
				cells[row[0]][rows[0][i]] = cell
			}
		}
	}
	return cells
}

func contentOf(t *testing.T, path string) []byte {
	t.Helper()
	content, err := os.ReadFile(path)
	noError(t, err)
	return content
}

func TestLitterfallGoesOut(t *testing.T) {
	t.Parallel()
	l, childrenFirst, dir := startLitterfall(t, 1), slices.Clone(litterfallTables), t.TempDir()
	slices.Reverse(childrenFirst)
	l.send("records", childrenFirst)
	exportAll := func(t *testing.T, format string) (paths []string) {
		for _, table := range litterfallTables {
			paths = append(paths, filepath.Join(dir, table+"."+format))
			l.run(t, "publisher", "export", "--table", table, "--out", paths[len(paths)-1])
		}
		return paths
	}

	withR := []string{"Rscript", "-e", "library(readr); library(readxl)"}
	for _, reader := range []struct {
		format, tool   string
		probe, command []string
	}{
		{"csv", "R with readr and readxl", withR, []string{"Rscript", "testdata/read_back.R"}},
		{"xlsx", "R with readr and readxl", withR, []string{"Rscript", "testdata/read_back.R"}},
		{"parquet", "Apache Arrow (go install -C cmd/publisher/testdata/readparquet)", []string{"readparquet"}, []string{"readparquet"}},
		{format: "jsonl"},
	} {
		t.Run(reader.format+" equals nicl.activity", func(t *testing.T) {
			if reader.tool != "" {
				needTool(t, reader.tool, reader.probe...)
			}
			paths, rows := exportAll(t, reader.format), 0
			if reader.tool != "" {
				l.run(t, reader.command[0], append(reader.command[1:], paths...)...)
			}
			for i, table := range litterfallTables {
				got := cellsRead(t, paths[i])
				if diff := cmp.Diff(l.activity(t, table), got); diff != "" {
					t.Errorf("%s, stored (-) and read (+):\n%.2000s", table, diff)
				}
				rows += len(got)
			}
			if rows != 1672 {
				t.Errorf("%d rows were read", rows)
			}
		})
	}

	t.Run("nicl check gives the same CSV", func(t *testing.T) {
		args := []string{"check", "--workbook", filepath.Join(l.dir, "workbook"), "--out", filepath.Join(dir, "checked")}
		for _, table := range litterfallTables {
			args = append(args, filepath.Join(l.dir, "records", table+".csv"))
		}
		l.run(t, filepath.Join(clitest.Build(t, "nicl"), "nicl"), args...)
		for _, path := range exportAll(t, "csv") {
			if !bytes.Equal(contentOf(t, path), contentOf(t, filepath.Join(dir, "checked", filepath.Base(path)))) {
				t.Errorf("%s differs", filepath.Base(path))
			}
		}
	})
}
