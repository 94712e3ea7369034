package export_test

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"errors"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/niclstream/niclstream/internal/export"
	"github.com/niclstream/niclstream/worksheet"
)

func TestCSVAndJSONLines(t *testing.T) {
	table := tableOf(t, "note,string,", "mass,real,", "tags,string,[SPLIT_BY('|')]", "Flags,string,")
	from := rows(
		`{"mass": -0.1000000000000000000000000000000001, "note": "=1+1", "tags": ["a", "b"], "gone": 1}`,
		`{"note":"two\u000alines, \"quoted\"","tags":["a|b","c"],"Flags":"-5"}`,
		`{"tags":"alone"}`, `{}`)
	from.outcomes[0].Warnings = []worksheet.Failure{{Field: "mass"}, {Field: "mass"}, {Field: "note"}, {Field: "colour", Rule: worksheet.RuleColumn}}
	for format, want := range map[string]string{
		"csv": `record_id,note,mass,tags,Flags,flags_
r1," =1+1",-0.1000000000000000000000000000000001,a|b,,mass:warned|note:warned
r2,"two
lines, ""quoted""",,"[""a|b"",""c""]",-5,
r3,,,alone,,
r4,,,,,
`,
		"jsonl": `{"record_id":"r1","note":"=1+1","mass":-0.1000000000000000000000000000000001,"tags":["a","b"],"Flags":null,"flags_":["mass:warned","note:warned"]}
{"record_id":"r2","note":"two\nlines, \"quoted\"","mass":null,"tags":["a|b","c"],"Flags":"-5","flags_":null}
{"record_id":"r3","note":null,"mass":null,"tags":["alone"],"Flags":null,"flags_":null}
{"record_id":"r4","note":null,"mass":null,"tags":null,"Flags":null,"flags_":null}
`,
	} {
		if diff := cmp.Diff(want, string(write(t, format, table, from))); diff != "" {
			t.Errorf("%s:\n%s", format, diff)
		}
	}
}

func TestAnExportThatIsCutShortCannotBeRead(t *testing.T) {
	table, lost := tableOf(t, "note,string,"), errors.New("connection lost")
	for _, count := range []int{3, 20_000} {
		from := rows(slices.Repeat([]string{`{"note":"some text"}`}, count)...)
		from.err = lost
		for _, format := range export.Formats {
			var out bytes.Buffer
			if err := format.Write(&out, table, from); !errors.Is(err, lost) {
				t.Fatalf("%s: the error is %v", format.Name, err)
			}
			if wantsNothing := count == 3 || format.Binary; wantsNothing != (out.Len() == 0) {
				t.Fatalf("%s of %d rows wrote %d bytes", format.Name, count, out.Len())
			} else if !wantsNothing && readsWhole(format.Name, &out) {
				t.Errorf("%s reads as a whole file", format.Name)
			}
		}
	}
}

func readsWhole(format string, text io.Reader) bool {
	if format == "csv" {
		_, err := csv.NewReader(text).ReadAll()
		return err == nil
	}
	for decoder := json.NewDecoder(text); ; {
		if err := decoder.Decode(new(json.RawMessage)); err != nil {
			return errors.Is(err, io.EOF)
		}
	}
}

func TestAFileThatFailsLeavesTheOlderOne(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "t.csv")
	for _, text := range []string{"whole", "part"} {
		err := export.WriteFile(path, func(w io.Writer) error {
			if _, err := io.WriteString(w, text); err != nil || text == "whole" {
				return err
			}
			return io.ErrUnexpectedEOF
		})
		content, _ := os.ReadFile(path)
		entries, _ := os.ReadDir(dir)
		if (err == nil) != (text == "whole") || string(content) != "whole" || len(entries) != 1 {
			t.Errorf("after writing %s: error %v, content %q, files %v", text, err, content, entries)
		}
	}
}

func TestFileNamesAreSafeAndDistinct(t *testing.T) {
	workbook := load(t, "productID,table,fieldName,dataType\nA,mass,x,real\nB.1,Mass,x,real\nA,../été,x,real\nA,failures,x,real\n")
	got := slices.Sorted(maps.Values(export.FileNames(workbook, "failures")))
	if diff := cmp.Diff([]string{"A_mass", "B_1_Mass", "___été", "failures_"}, got); diff != "" {
		t.Error(diff)
	}
}

func TestNoTextFormatCarriesWhatATerminalWouldActOn(t *testing.T) {
	table, from := tableOf(t, "note,string,"), rows(`{"note":"a\u001b[2J\u009b\u202eb"}`)
	for format, want := range map[string]string{"csv": `r1,a\x1b[2J\u009b\u202eb,`, "jsonl": `"note":"a\u001b[2J\u009b\u202eb"`} {
		if got := write(t, format, table, from); !bytes.Contains(got, []byte(want)) {
			t.Errorf("%s is %q, want %s in it", format, got, want)
		}
	}
}
