package main

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"
	"testing/fstest"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/niclstream/niclstream/internal/shareddata"
	"github.com/niclstream/niclstream/internal/source/file"
	"github.com/niclstream/niclstream/internal/spill"
	"github.com/niclstream/niclstream/worksheet"
)

// In this workbook samples of one class descend from each other, so claims can be rival and circular.
const treeWorksheets = `productID,table,fieldName,dataType,parserToCreate,entryValidationRulesParser,role,sampleClass,barcodeOf
P.1,field,day,dateTime,,,start,,
P.1,field,tag,string,,[DOES_NOT_EXIST],,core,
P.1,field,code,string,,,,,tag
P.1,field,n,integer,,[LESS_THAN(9)],,,
P.1,split,parent,string,,[EXISTS],,core|vial,
P.1,split,day,dateTime,[DERIVE_FROM_SAMPLE_TREE('core')],,start,,
P.1,split,tag,string,,[DOES_NOT_EXIST],,core,
P.1,split,n,integer,,[LESS_THAN(9)],,,
P.1,mix,parent,string,,[EXISTS],,core,
P.1,mix,tag,string,,[MIGHT_EXIST],,jar,
P.1,mix,vial,string,,[DOES_NOT_EXIST],pooled,vial,
P.1,mix,n,integer,,[LESS_THAN(9)],,,
P.1,lab,parent,string,,[EXISTS],,,
P.1,lab,code,string,,,,,parent
P.1,lab,day,dateTime,[DERIVE_FROM_SAMPLE_TREE('core')],,start,,
P.1,lab,n,integer,,[LESS_THAN(9)],,,
`

func loadTree(t *testing.T) *worksheet.Workbook {
	workbook, findings, err := worksheet.Load(fstest.MapFS{"tree.csv": {Data: []byte(treeWorksheets)}})
	if workbook == nil {
		t.Fatal(findings, err)
	}
	return workbook
}

func writeTable(t *testing.T, dir, name, text string) (path string) {
	path = filepath.Join(dir, name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// writeTree writes files for treeWorksheets. Most rows need an earlier tag and make a new one.
func writeTree(t *testing.T, random *rand.Rand) (paths []string) {
	tags := 0
	parent := func() string { return fmt.Sprint("T", max(1, tags-random.IntN(4)+random.IntN(20)/19*3)) }
	tag := func() string {
		if random.IntN(6) == 0 {
			return parent()
		}
		tags++
		return fmt.Sprint("T", tags)
	}
	code := func() string { return []string{"", "", "", fmt.Sprint("B", random.IntN(5))}[random.IntN(4)] }
	day := func() string { return fmt.Sprint("2020-01-", 10+random.IntN(9)) }
	tables := []struct {
		name, header string
		cells        []func() string
	}{
		{"field", "day,tag,code", []func() string{day, tag, code}},
		{"split", "parent,tag", []func() string{parent, tag}},
		{"split", "parent,tag", []func() string{parent, tag}},
		{"mix", "parent,tag,vial", []func() string{parent, parent, tag}},
		{"lab", "parent,code", []func() string{parent, code}},
	}
	dir := t.TempDir()
	for i, table := range tables {
		text := table.header + ",n\n"
		for range 1 + random.IntN(6) {
			for _, cell := range table.cells {
				text += cell() + ","
			}
			text += fmt.Sprintln(random.IntN(30) - 20)
		}
		paths = append(paths, writeTable(t, dir, fmt.Sprint(table.name, "_", i, ".csv"), text))
	}
	random.Shuffle(len(paths), func(i, j int) { paths[i], paths[j] = paths[j], paths[i] })
	return paths
}

// compareWithHolding checks files with their makers streamed in batches, and with
// all of them held. It reports whether the stream was in order to its end.
func compareWithHolding(t *testing.T, workbook *worksheet.Workbook, paths []string, batch int, style checkOutput) (inOrder bool) {
	t.Helper()
	defer func(above, batch int) { streamMakersAbove, checkBatch = above, batch }(streamMakersAbove, checkBatch)
	files := must(file.OpenAll(t.Context(), workbook, paths, file.Options{}, io.Discard))
	defer files.Close()
	now := time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC)
	printed := func(above int) string {
		streamMakersAbove, checkBatch = above, batch
		var text bytes.Buffer
		out := style
		out.w = &text
		if err := errors.Join(checkFiles(t.Context(), workbook, files, now, &out), out.flush(), out.summary.Print(&text)); err != nil {
			t.Fatal(err)
		}
		return text.String()
	}
	if held, streamed := printed(math.MaxInt), printed(0); held != streamed {
		t.Fatalf("%v: (-held +streamed)\n%s", paths, cmp.Diff(held, streamed))
	}
	spool := must(spill.NewFile())
	defer spool.Close()
	order, inputs := makerOrder(files)
	c := checker{files: files, now: now, out: &style, ledger: newLedger(inputs)}
	done, err := c.streamMakers(t.Context(), order, spool)
	if err != nil && !errors.Is(err, errOutOfOrder) {
		t.Fatal(err)
	}
	return len(done) > 0
}

func TestALaterRowOfAnEarlierGenerationStopsTheStream(t *testing.T) {
	dir := t.TempDir()
	paths := []string{
		writeTable(t, dir, "field.csv", "tag,n\nA,1\n"),
		writeTable(t, dir, "split.csv", "parent,tag,n\nA,B,1\nB,C,1\nA,C,1\n"),
	}
	if compareWithHolding(t, loadTree(t), paths, 1, checkOutput{}) {
		t.Error("the last row takes C from the one above it, but the stream went on")
	}
}

func TestStreamedMakersGiveWhatHeldOnesDo(t *testing.T) {
	const runs = 300
	workbook, random, inOrder := loadTree(t), rand.New(rand.NewPCG(1, 1)), 0
	for run := range runs {
		if compareWithHolding(t, workbook, writeTree(t, random), 1+random.IntN(3), checkOutput{jsonl: run%2 == 0}) {
			inOrder++
		}
	}
	if inOrder < runs/10 || inOrder > runs*9/10 {
		t.Errorf("%d of %d runs streamed to their end; the test needs many of both kinds", inOrder, runs)
	}
}

func TestLitterfallStreamsInAnyOrderOfFiles(t *testing.T) {
	workbook := must(loadSound(shareddata.Path(t, "neon", "litterfall", "workbook")))
	random := rand.New(rand.NewPCG(1, 1))
	for _, folder := range []string{"records", "faulty"} {
		paths := must(filepath.Glob(filepath.Join(shareddata.Path(t, "neon", "litterfall", folder), "*.csv")))
		for _, style := range []checkOutput{{}, {jsonl: true}, {explain: true, lines: []int{2, 17}}} {
			random.Shuffle(len(paths), func(i, j int) { paths[i], paths[j] = paths[j], paths[i] })
			if !compareWithHolding(t, workbook, paths, 64, style) {
				t.Errorf("%v had to be held", paths)
			}
		}
	}
}
