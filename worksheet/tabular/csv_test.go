package tabular

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"
	"pgregory.net/rapid"

	"github.com/niclstream/niclstream/internal/option"
	"github.com/niclstream/niclstream/internal/shareddata"
)

var expectTraps = Options{Expect: []string{"trap", "mass", "remarks"}}

// dump reads a file into one line of text: header, rows with their lines, warnings.
func dump(data string, opts Options) (string, error) {
	r, err := FromBytes("f", []byte(data), opts)
	if err != nil {
		return "", err
	}
	out := strings.Join(r.Header(), "|")
	for {
		row, err := r.Next()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return "", err
		}
		out += fmt.Sprintf(" %d:%s", row.Line, strings.Join(row.Cells, "|"))
		for _, cell := range row.Unnamed {
			out += fmt.Sprintf("+%s=%s", cell.Column, cell.Text)
		}
	}
	for _, warning := range r.Warnings() {
		out += fmt.Sprintf(" warning@%d", warning.Line)
	}
	return out, nil
}

func wantRows(t *testing.T, data string, opts Options, want string) {
	t.Helper()
	if got, err := dump(data, opts); got != want || err != nil {
		t.Errorf("got  %q, %v\nwant %q", got, err, want)
	}
}

func wantFault(t *testing.T, data string, opts Options, line int, message string) {
	t.Helper()
	got, err := dump(data, opts)
	if e, ok := errors.AsType[*Error](err); !ok || e.File != "f" || e.Line != line || !strings.Contains(option.Word(e, option.AsFlag), message) {
		t.Errorf("got %.80q, %v; want an error on line %d with %q", got, err, line, message)
	}
}

func encode(enc encoding.Encoding, text string) string {
	encoded, err := enc.NewEncoder().String(text)
	if err != nil {
		panic(err)
	}
	return encoded
}

func TestOrdinaryFilesReadAsTheCleanOne(t *testing.T) {
	const clean = "trap,mass,remarks\nT1,1.5,café\nT2,2,\n"
	for name, data := range map[string]string{
		"clean":              clean,
		"no last line end":   strings.TrimSuffix(clean, "\n"),
		"byte-order mark":    "\ufeff" + clean,
		"UTF-16LE":           encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), clean),
		"UTF-16BE":           encode(unicode.UTF16(unicode.BigEndian, unicode.UseBOM), clean),
		"UTF-16 unmarked":    encode(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), clean),
		"Windows-1252":       encode(charmap.Windows1252, clean),
		"CRLF":               strings.ReplaceAll(clean, "\n", "\r\n"),
		"CR":                 strings.ReplaceAll(clean, "\n", "\r"),
		"CRCRLF":             strings.ReplaceAll(clean, "\n", "\r\r\n"),
		"DOS end":            clean + "\x1a",
		"semicolons":         strings.ReplaceAll(clean, ",", ";"),
		"tabs":               strings.ReplaceAll(clean, ",", "\t"),
		"bars":               strings.ReplaceAll(clean, ",", "|"),
		"sep line":           "sep=;\r\n" + strings.ReplaceAll(clean, ",", ";"),
		"empty last rows":    clean + ",,\n\n ,\n",
		"empty last columns": strings.ReplaceAll(clean, "\n", ",,\n"),
		"rows end in commas": "trap,mass,remarks\nT1,1.5,café,\nT2,2,,\n",
		"empty first column": ",trap,mass,remarks\n,T1,1.5,café\n,T2,2,\n",
		"R write.csv":        `"","trap","mass","remarks"` + "\n" + `"1","T1",1.5,"café"` + "\n" + `"2","T2",2,""` + "\n",
		"R write.table":      "trap\tmass\tremarks\n1\tT1\t1.5\tcafé\n2\tT2\t2\t\n",
		"spaces":             " trap , mass,remarks\u00a0\nT1,1.5, \"café\" \nT2,2,\n",
	} {
		t.Run(name, func(t *testing.T) {
			for _, opts := range []Options{{}, expectTraps} {
				wantRows(t, data, opts, "trap|mass|remarks 2:T1|1.5|café 3:T2|2|")
			}
		})
	}
}

func TestLayouts(t *testing.T) {
	for _, c := range []struct{ name, data, want string }{
		{"title rows", "Litter, 2019\n\nLab:,Ours\ntrap,mass,remarks\nT1,1,a\n", "trap|mass|remarks 5:T1|1|a"},
		{"padded title", "Litter;;\n;;\ntrap;mass;remarks\nT1;1,5;a\n", "trap|mass|remarks 4:T1|1,5|a"},
		{"comment", "# from the lab, today\ntrap,mass\nT1,1\n", "trap|mass 3:T1|1"},
		{"empty rows count", "trap,mass\n\nT1,1\n,\nT2,2\n", "trap|mass 3:T1|1 5:T2|2"},
		{"a line break counts once", "trap,remarks\nT1,\"a\r\nb\"\nT2,c\n", "trap|remarks 2:T1|a\nb 3:T2|c"},
		{"quotes", "trap,remarks\nT1,5\" nail\nT2,\"a \"\"b\"\", c\"\n", `trap|remarks 2:T1|5" nail 3:T2|a "b", c`},
		{"quotes not doubled", "trap,remarks,mass\nT1,\"a \"b\" c, d\",1\n", `trap|remarks|mass 2:T1|a "b" c, d|1`},
		{"decimal commas", "trap;mass\nT1;1,5\nT2;2,5\n", "trap|mass 2:T1|1,5 3:T2|2,5"},
		{"one column", "trap\nT1\nT2\n", "trap 2:T1 3:T2"},
		{"header alone", "trap,mass\n", "trap|mass"},
		{"joined files", "trap,mass\nT1,1\n\ufefftrap,mass\nT2,2\n", "trap|mass 2:T1|1 4:T2|2"},
		{"short row", "trap,mass,remarks\nT1,1\nT2,2,a\n", "trap|mass|remarks 2:T1|1| 3:T2|2|a warning@2"},
		{"no header over a value", "trap,,mass,\nT1,x,1,\nT2,,2,\n", "trap|mass 2:T1|1+B=x 3:T2|2"},
	} {
		t.Run(c.name, func(t *testing.T) {
			wantRows(t, c.data, Options{}, c.want)
			wantRows(t, c.data, expectTraps, c.want)
		})
	}
}

func TestDataAboveTheHeaderIsReported(t *testing.T) {
	wantRows(t, "T1,1,a\ntrap,mass,remarks\nT2,2,b\n", expectTraps, "trap|mass|remarks 3:T2|2|b warning@1")
}

func TestFaults(t *testing.T) {
	const head = "trap,mass,remarks\nT1,1,a\n"
	for _, c := range []struct {
		name, data string
		line       int
		message    string
	}{
		{"empty", "\n,,\n", 0, "empty"},
		{"extra cell", head + "T2,1,5,b\n", 3, "4 cells, but the header has 3"},
		{"extra empty cell", head + "T2,1,5,\n", 3, "4 cells, but the header has 3"},
		{"extra empty cell first", "trap,mass,remarks\nT2,1,5,\nT1,1,a\n", 2, "4 cells"},
		{"cut off", head + "T2,1", 3, "cut off"},
		{"unclosed quote", head + "T2,2,\"b\nT3,3,c\n", 3, "column C is never closed"},
		{"stray quote", head + "T2,2,\"big\" leaf\n", 3, "does not end with one"},
		{"stray quote before a quoted cell", head + "T2,\"2\" or so,\"b\"\n", 3, "column B starts with a quote"},
		{"ditto marks", head + "T2,\",b\nT3,\",c\n", 3, "closed only in a later row"},
		{"second header", head + "Mass,trap,remarks\n2,T2,b\n", 3, "a second header"},
		{"a field twice", "trap,mass,MASS\nT1,1,2\n", 1, "columns B and C"},
		{"long row", head + "T2,2,\"" + strings.Repeat("x", MaxRowBytes) + "\"\n", 3, "8 MiB"},
		{"wide row", head + strings.Repeat("x,", MaxColumns+1), 3, "16384"},
		{"mixed encodings", head + "T2,2,é\nT3,3,\xe9\n", 4, "not UTF-8, though line 3 is"},
		{"bad byte after a mark", "\ufeff" + head + "T3,3,\xe9\n", 3, "encoding lacks"},
		{"Cyrillic", encode(charmap.Windows1251, head+"T2,2,листья\n"), 3, "--encoding"},
		{"Mac Roman", encode(charmap.Macintosh, head+"T2,2,café\n"), 3, "--encoding"},
		{"xls", "\xd0\xcf\x11\xe0\xa1\xb1", 0, "damaged"},
		{"binary", "ELF\x02\x01\x01\x00\x00\x03\x04", 0, "not a text file"},
	} {
		t.Run(c.name, func(t *testing.T) { wantFault(t, c.data, expectTraps, c.line, c.message) })
	}
}

func TestNamedEncoding(t *testing.T) {
	wantRows(t, encode(japanese.ShiftJIS, "trap,remarks\nT1,表\n"), Options{Encoding: "shift_jis"}, "trap|remarks 2:T1|表")
	wantFault(t, "trap\n", Options{Encoding: "klingon"}, 0, "unknown encoding")
}

func TestTheWholeFileSettlesItsEncoding(t *testing.T) {
	for name, last := range map[string]string{"UTF-8": "5 €", "Windows-1252": "5 \x80"} {
		for pad := blockSize - 24; pad < blockSize-14; pad++ { // the character meets a block's end
			got, err := dump("trap,remarks\n"+strings.Repeat("x", pad)+","+last+"\n", Options{})
			if err != nil || !strings.HasSuffix(got, "|5 €") {
				t.Errorf("%s after %d bytes: got …%q, %v", name, pad, got[max(len(got)-9, 0):], err)
			}
		}
	}
}

func readAll(t rapid.TB, r *Reader) [][]string {
	rows := [][]string{r.Header()}
	for {
		row, err := r.Next()
		if errors.Is(err, io.EOF) {
			return rows
		} else if err != nil {
			t.Fatal(err)
		}
		rows = append(rows, slices.Clone(row.Cells))
	}
}

func TestReadsWhatEncodingCSVWrites(t *testing.T) {
	cell := rapid.StringOfN(rapid.RuneFrom([]rune("a é,;\t\"\n")), 0, 6, -1)
	rapid.Check(t, func(t *rapid.T) {
		// The long cell brings the drawn ones to a block's end.
		rows := [][]string{{"trap", "mass"}, {"T", strings.Repeat("x", blockSize-rapid.IntRange(0, 60).Draw(t, "gap"))}}
		for range rapid.IntRange(1, 8).Draw(t, "rows") {
			rows = append(rows, []string{cell.Draw(t, "trap") + "T", cell.Draw(t, "mass")})
		}
		var text strings.Builder
		w := csv.NewWriter(&text)
		w.Comma, w.UseCRLF = rapid.SampledFrom([]rune(",;\t")).Draw(t, "separator"), rapid.Bool().Draw(t, "crlf")
		if err := w.WriteAll(rows); err != nil {
			t.Fatal(err)
		}
		r, err := FromBytes("f", []byte(text.String()), expectTraps)
		if err != nil {
			t.Fatal(err)
		}
		if got := readAll(t, r); !slices.EqualFunc(rows, got, slices.Equal) {
			t.Fatal(cmp.Diff(rows, got))
		}
	})
}

func TestNEONFilesReadCleanly(t *testing.T) {
	for _, folder := range []string{"uploads", "worksheets"} {
		paths, _ := filepath.Glob(filepath.Join(shareddata.Path(t, "neon", folder), "*.csv"))
		if len(paths) == 0 {
			t.Fatalf("no files in %s", folder)
		}
		for _, path := range paths {
			data, err := os.ReadFile(path)
			if err != nil {
				t.Fatal(err)
			}
			// Two rule files have quotes that encoding/csv refuses.
			want, strictErr := csv.NewReader(strings.NewReader(string(data))).ReadAll()
			r, err := Open(path, Options{})
			if err != nil {
				t.Fatal(err)
			}
			if got := readAll(t, r); strictErr == nil && !slices.EqualFunc(want, got, slices.Equal) {
				t.Errorf("%s: %s", path, cmp.Diff(want, got))
			}
			if err := r.Close(); err != nil || len(r.Warnings()) > 0 {
				t.Errorf("%s: %v, warnings %v", path, err, r.Warnings())
			}
		}
	}
}

func FuzzReader(f *testing.F) {
	f.Add("sep=;\ntitle\ntrap;mass\n\"T\"\"1\";1,5\r\n")
	f.Add(`[{"trap":"T1","mass":[1,{"a":null}]}]`)
	f.Fuzz(func(t *testing.T, data string) {
		if _, err := dump(data, expectTraps); err != nil {
			if _, ok := errors.AsType[*Error](err); !ok {
				t.Errorf("not an Error: %v", err)
			}
		}
		for _, read := range []func(string) (string, error){
			func(cell string) (string, error) { return Date(cell, "") },
			func(cell string) (string, error) { return Number(cell, "") },
		} {
			plain, _ := read(data)
			if again, err := read(plain); again != plain || err != nil {
				t.Errorf("%q gives %q, which gives %q, %v", data, plain, again, err)
			}
		}
	})
}

func BenchmarkCSV(b *testing.B) {
	data := "plot,trap,set,collected,event,sample,fate,barcode,condition,mass,remarks\n" +
		strings.Repeat("CLBJ_010.basePlot.ltr,CLBJ_010_007,2019-08-13,2019-10-07,LTR.2019.07,LTR.CLBJ010007.20191007,,,\"Good shape, no issues\",1.54,\n", 100_000)
	b.Run("tabular", func(b *testing.B) {
		content := []byte(data)
		b.SetBytes(int64(len(data)))
		for b.Loop() {
			r, err := FromBytes("f", content, Options{})
			for err == nil {
				_, err = r.Next()
			}
		}
	})
	b.Run("encoding/csv", func(b *testing.B) {
		b.SetBytes(int64(len(data)))
		for b.Loop() {
			r := csv.NewReader(strings.NewReader(data))
			for err := error(nil); err == nil; {
				_, err = r.Read()
			}
		}
	})
}
