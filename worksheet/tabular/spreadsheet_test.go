package tabular

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/xuri/excelize/v2"
)

func fixture(t testing.TB, name string) string {
	t.Helper()
	data, err := os.ReadFile("testdata/" + name)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

// The three files are one sheet, as LibreOffice saves it in each format.
func TestEveryFormatReadsTheSame(t *testing.T) {
	want := []string{
		"2 whole|-12|", "3 cents|12.34|", "4 small|0.000000125|", "5 padded|007|", "6 label|42| shown S-0042",
		"7 limit|0.01| shown <0.01", "8 conditional|0.004| shown <0.01", "9 word|0| shown ND", "10 unit|5|", "11 percent|7%|",
		"12 day|2019-10-07|", "13 midnight|2019-10-07T00:00|", "14 hidden time|2019-10-07T08:05|", "15 clock|13:05|", "16 elapsed|36:00|",
		"17 boolean|TRUE|", "18 text|Peña  表\nb|", "19 long|" + strings.Repeat("ab", 5000) + "表" + strings.Repeat("c", 5000) + "|",
		"20 raised|4.21| shown 4.2¹", "21 sum|3|", "22 zero|0|", "23 joined|ab|", "24 error|#DIV/0!| error", "25 comment|1|",
		"28 run|3|3", "29 merged|1|", "30 merged|2|", "31 |4|", "32 twice|5|", "33 twice|5|",
	}
	for _, format := range []Format{XLSX, XLS, ODS} {
		t.Run(string(format), func(t *testing.T) {
			data := fixture(t, "cells."+string(format))
			r, err := FromBytes("f", []byte(data), expectTraps)
			must(t, err)
			var got []string
			for row, err := r.Next(); !errors.Is(err, io.EOF); row, err = r.Next() {
				must(t, err)
				text := fmt.Sprint(row.Line, " ", strings.Join(row.Cells, "|"))
				if len(row.Notes) > 0 && row.Notes[0].Text != "" {
					text += " shown " + row.Notes[0].Text
				}
				if slices.Contains(row.Kinds, ErrorCell) {
					text += " error"
				}
				got = append(got, text)
			}
			if diff := cmp.Diff(want, got); diff != "" || r.Format() != format {
				t.Errorf("%s: %s", r.Format(), diff)
			}
			if names, err := Sheets("f", strings.NewReader(data), int64(len(data))); !slices.Equal(names, []string{"Sheet1", "Notes"}) {
				t.Errorf("Sheets = %q, %v", names, err)
			}
			wantRows(t, data, Options{Sheet: "old"}, "trap|mass")
			wantFault(t, data[:len(data)/2], expectTraps, 0, "damaged")
		})
	}
}

func TestFormatsThatShowMore(t *testing.T) {
	for _, c := range []struct {
		code   string
		number float64
		want   string
	}{
		{`\<\ 0.000`, 0.005, "< 0.005"},
		{`">"General`, 2400, ">2400"},
		{`0.00;"<"0.00`, -0.05, "<0.05"},
		{`0.00;"<"0.00`, 0.05, ""},
		{`[<0.01]"BDL";0.00`, 0.5, ""},
		{`000\-00`, 1234, "012-34"},
		{`"P"0`, 123, "P123"},
		{`0000"A";@`, 7, "0007A"},
		{`[Red]00_)`, 7, "07"},
		{`"S-"0000`, 1.5, ""},
		{`#,##0`, 1234, ""},
		{`"EUR "0.00`, 5, ""},
		{`_(* #,##0_);_(* \(#,##0\);_(* "-"_);_(@_)`, 0, ""},
		{`"yes";"yes";"no"`, 1, ""},
	} {
		if _, got := shown(parseSections(c.code), c.number); got != c.want {
			t.Errorf("%v in %s: got %q, want %q", c.number, c.code, got, c.want)
		}
	}
}

func TestRaisedText(t *testing.T) {
	for marked, want := range map[string]string{
		"4.2^1^": "4.2¹", "10^-3^": "10⁻³", "^2^7.5": "²7.5", "Acer^1^": "Acer¹", "4.2 ^1^": "4.2 ¹",
		"m^2^": "m2", "^15^N": "15N", "1^st^": "1st", "^12^": "12",
	} {
		if _, got := splitRaised(strings.ReplaceAll(marked, "^", raisedMark)); got != want {
			t.Errorf("%s: got %s, want %s", marked, got, want)
		}
	}
}

func TestMergedCells(t *testing.T) {
	merged := func(rows [][]string, corners ...string) string {
		return xlsx(t, func(f *excelize.File) {
			for i := range rows {
				must(t, f.SetSheetRow("Sheet1", fmt.Sprint("A", i+1), &rows[i]))
			}
			for pair := range slices.Chunk(corners, 2) {
				must(t, f.MergeCell("Sheet1", pair[0], pair[1]))
			}
		})
	}
	// A column that nobody wants is left alone, and a tall row is one row.
	wantRows(t, merged([][]string{{"trap", "mass", "other"}, {"T1", "1", "x"}, {"", "2"}, {"T2", "3"}, {""}}, "A2", "A3", "C2", "C3", "A4", "A5", "B4", "B5"),
		expectTraps, "trap|mass|other 2:T1|1|x 3:T1|2| 4:T2|3|")
	wantRows(t, merged([][]string{{"trap", "Results"}, {"", "mass", "remarks"}, {"T1", "1", "a"}}, "A1", "A2", "B1", "C1"),
		expectTraps, "trap|mass|remarks 3:T1|1|a")
}

func zipped(t *testing.T, files map[string]string) string {
	t.Helper()
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	for _, name := range slices.Sorted(maps.Keys(files)) {
		part, err := w.Create(name)
		must(t, err)
		_, err = io.WriteString(part, files[name])
		must(t, err)
	}
	must(t, w.Close())
	return out.String()
}

func gzipped(t *testing.T, data string) string {
	t.Helper()
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	_, err := io.WriteString(w, data)
	must(t, errors.Join(err, w.Close()))
	return out.String()
}

func TestCompressedFiles(t *testing.T) {
	const plain, want = "trap,mass\nT1,\n", "trap|mass 2:T1|"
	wantRows(t, gzipped(t, plain), expectTraps, want)
	wantRows(t, gzipped(t, plain+strings.Repeat("\n", 1<<20)+"T2,2\n"), expectTraps, want+" 1048579:T2|2")
	wantRows(t, zipped(t, map[string]string{"a/": "", "a/m.csv": plain, "__MACOSX/a/._m.csv": "x", "README.txt": "x"}), expectTraps, want)
	wantRows(t, zipped(t, map[string]string{"m.xlsx": xlsx(t, func(*excelize.File) {})}), expectTraps, want)

	whole := gzipped(t, plain)
	wantFault(t, whole[:len(whole)-4], expectTraps, 0, "damaged")
	wantFault(t, gzipped(t, whole), expectTraps, 0, "compressed twice")
	wantFault(t, zipped(t, map[string]string{"a.csv": plain, "b.csv": plain}), expectTraps, 0, `2 files, such as "a.csv", "b.csv"`)
	wantFault(t, zipped(t, map[string]string{"mimetype": "text", "content.xml": "<a/>"}), expectTraps, 0, "another program's document")
}

func TestODSRepeatsAreBounded(t *testing.T) {
	ods := func(rows string) string {
		return zipped(t, map[string]string{"content.xml": `<d><body><spreadsheet><table name="S">` +
			`<table-row><table-cell><p>trap</p></table-cell></table-row>` + rows + `</table></spreadsheet></body></d>`})
	}
	wantRows(t, ods(`<table-row number-rows-repeated="1048575"><table-cell number-columns-repeated="16384"/></table-row>`), expectTraps, "trap")
	wantFault(t, ods(`<table-row><table-cell number-columns-repeated="99999"><p>x</p></table-cell></table-row>`), expectTraps, 2, "16384")
	wantFault(t, ods(`<table-row><table-cell><p>x<s c="999999999"/></p></table-cell></table-row>`), expectTraps, 0, "8 MiB")

	r, err := FromBytes("f", []byte(ods(`<table-row number-rows-repeated="999999"><table-cell><p>x<s c="50000"/>x</p></table-cell></table-row>`)), expectTraps)
	for err == nil {
		_, err = r.Next()
	}
	if !strings.Contains(err.Error(), "1 GiB") {
		t.Errorf("a row repeated a million times gives %v", err)
	}
}

func FuzzXLS(f *testing.F) {
	f.Add([]byte(fixture(f, "cells.xls")))
	f.Fuzz(func(t *testing.T, data []byte) {
		if _, err := dump(string(data), expectTraps); err != nil {
			if _, ok := errors.AsType[*Error](err); !ok {
				t.Errorf("not an Error: %v", err)
			}
		}
	})
}
