package judge

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/niclstream/niclstream/internal/record"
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

var received = time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC)

func treeBook(t *testing.T) *Book {
	t.Helper()
	workbook, findings, err := worksheet.Load(fstest.MapFS{"tree.csv": {Data: []byte(treeWorksheets)}})
	if workbook == nil {
		t.Fatal(findings, err)
	}
	return &Book{Workbook: workbook}
}

// fileOf returns the messages of a file with a header and rows.
func fileOf(book *Book, table, name string, header []string, rows ...[]string) (messages []Message) {
	for i, cells := range rows {
		in := worksheet.Input{ID: fmt.Sprint(name, ":", i), Upload: name, Line: i + 2, Columns: header, Cells: cells}
		messages = append(messages, Message{Sheet: book.Table("P.1", table).Sheet, Input: in, Typed: cells})
	}
	return messages
}

// randomFiles makes a tree whose rows mostly need an earlier tag and make a new
// one, and then shuffles the files and their rows.
func randomFiles(book *Book, random *rand.Rand) (files [][]Message) {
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
	n := func() string { return fmt.Sprint(random.IntN(30) - 20) }
	cells := map[string]func() string{"day": day, "tag": tag, "code": code, "parent": parent, "vial": tag, "n": n}
	for i, table := range [][]string{
		{"field", "day", "tag", "code", "n"}, {"split", "parent", "tag", "n"}, {"split", "parent", "tag", "n"},
		{"mix", "parent", "tag", "vial", "n"}, {"lab", "parent", "code", "n"},
	} {
		rows := make([][]string, 1+random.IntN(8))
		for r := range rows {
			for _, column := range table[1:] {
				rows[r] = append(rows[r], cells[column]())
			}
		}
		random.Shuffle(len(rows), func(a, b int) { rows[a], rows[b] = rows[b], rows[a] })
		files = append(files, fileOf(book, table[0], fmt.Sprint(i, ".csv"), table[1:], rows...))
	}
	random.Shuffle(len(files), func(a, b int) { files[a], files[b] = files[b], files[a] })
	return files
}

func describe(typed []string, row *worksheet.Row) string {
	return fmt.Sprintf("%q %s %v", typed, row.Outcome.AppendJSON(nil), row.Explanation)
}

func explainLine3(row *worksheet.Row) { row.Explain = row.Outcome.Line == 3 }

// checked runs a check whose batches have so many records.
func checked(t *testing.T, book *Book, batch int, mayRepeat bool, files ...[]Message) (lines []string) {
	t.Helper()
	defer func(before int) { batchRecords = before }(batchRecords)
	batchRecords = batch
	var feeds []*Feed
	for _, messages := range files {
		feeds = append(feeds, &Feed{
			Sheets: []*worksheet.Worksheet{messages[0].Sheet}, Messages: len(messages), MayRepeat: mayRepeat,
			Read: func(_ context.Context, _ Reading, visit func(*Message) error) error {
				for _, m := range messages {
					if err := visit(&m); err != nil {
						return err
					}
				}
				return nil
			},
			Report: func(typed []string, row *worksheet.Row) error {
				lines = append(lines, describe(typed, row))
				return nil
			},
		})
	}
	trial := NewTrial(book, nil)
	defer trial.Close()
	trial.Mark = explainLine3
	if err := trial.Check(t.Context(), Sending{Received: received}, feeds...); err != nil {
		t.Fatal(err)
	}
	return lines
}

// allAtOnce evaluates messages that are each a record, without the driver.
func allAtOnce(t *testing.T, messages []Message) (lines []string) {
	t.Helper()
	var rows []*worksheet.Row
	for i, m := range messages {
		m.Input.Version, m.Input.Position, m.Input.Received = 1, uint64(i+1), received
		rows = append(rows, m.Sheet.Rows(m.Input)...)
		explainLine3(rows[i])
	}
	if err := worksheet.Settle(t.Context(), rows, nil); err != nil {
		t.Fatal(err)
	}
	for i, row := range rows {
		lines = append(lines, describe(messages[i].Typed, row))
	}
	return lines
}

func TestACheckInBatchesGivesWhatOnePassDoes(t *testing.T) {
	book, random := treeBook(t), rand.New(rand.NewPCG(1, 1))
	for run := range 400 {
		files := randomFiles(book, random)
		got := checked(t, book, 1+random.IntN(4), run%4 == 0, files...)
		if diff := cmp.Diff(allAtOnce(t, slices.Concat(files...)), got); diff != "" {
			t.Fatalf("run %d: one pass (-) and the check (+) differ:\n%s", run, diff)
		}
	}
}

func TestABatchThatMakesTooMuchIsJudgedInParts(t *testing.T) {
	defer func(before int64) { batchMakes = before }(batchMakes)
	book, random := treeBook(t), rand.New(rand.NewPCG(2, 2))
	for run := range 100 {
		batchMakes = 1 + random.Int64N(8*rowBytes)
		files := randomFiles(book, random)
		if diff := cmp.Diff(allAtOnce(t, slices.Concat(files...)), checked(t, book, 100, false, files...)); diff != "" {
			t.Fatalf("run %d: one pass (-) and the check (+) differ:\n%s", run, diff)
		}
	}
}

func TestALongChainInReverseIsExact(t *testing.T) {
	book := treeBook(t)
	var rows [][]string
	for i := 120; i > 0; i-- {
		rows = append(rows, []string{fmt.Sprint("T", i-1), fmt.Sprint("T", i)})
	}
	splits := fileOf(book, "split", "splits.csv", []string{"parent", "tag"}, rows...)
	root := fileOf(book, "field", "field.csv", []string{"tag"}, []string{"T0"})
	if diff := cmp.Diff(allAtOnce(t, slices.Concat(splits, root)), checked(t, book, 7, false, splits, root)); diff != "" {
		t.Errorf("one pass (-) and the check (+) differ:\n%s", diff)
	}
}

func TestADeleteWithoutAVersionBeatsOnlyWhatStandsBeforeIt(t *testing.T) {
	book := treeBook(t)
	put := fileOf(book, "field", "field.csv", []string{"tag"}, []string{"A"})
	put[0].Input.Version = 3
	remove := []Message{{Sheet: put[0].Sheet, Kind: record.Delete, Input: worksheet.Input{ID: put[0].Input.ID}}}
	for want, files := range map[worksheet.Status][][]Message{worksheet.Deleted: {put, remove}, worksheet.Accepted: {remove, put}} {
		lines := checked(t, book, 10, true, files...)
		if len(lines) != 1 || !strings.Contains(lines[0], `"version":3,`) || !strings.Contains(lines[0], fmt.Sprintf(`"status":%q`, want)) {
			t.Errorf("got %q, want one outcome of version 3 that is %s", lines, want)
		}
	}
}
