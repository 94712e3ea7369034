package tabular

import (
	"archive/zip"
	"bytes"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// xlsx returns a file whose first sheet has a header and the row "T1", after edit.
func xlsx(t *testing.T, edit func(f *excelize.File)) string {
	t.Helper()
	f := excelize.NewFile()
	must(t, f.SetSheetRow("Sheet1", "A1", &[]string{"trap", "mass"}))
	must(t, f.SetCellStr("Sheet1", "A2", "T1"))
	edit(f)
	data, err := f.WriteToBuffer()
	must(t, err)
	return data.String()
}

// rewrite changes the XML of an XLSX file's first sheet.
func rewrite(t *testing.T, data string, change func(sheet string) string) string {
	t.Helper()
	in, err := zip.NewReader(strings.NewReader(data), int64(len(data)))
	must(t, err)
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	for _, part := range in.File {
		if part.Name != "xl/worksheets/sheet1.xml" {
			must(t, w.Copy(part))
			continue
		}
		r, err := part.Open()
		must(t, err)
		sheet, err := io.ReadAll(r)
		must(t, err)
		changed, err := w.Create(part.Name)
		must(t, err)
		_, err = io.WriteString(changed, change(string(sheet)))
		must(t, err)
	}
	must(t, w.Close())
	return out.String()
}

// withCell returns a file whose cell B2 is the given XML.
func withCell(t *testing.T, cell string) string {
	t.Helper()
	return rewrite(t, xlsx(t, func(*excelize.File) {}), func(sheet string) string {
		return strings.Replace(sheet, "</row></sheetData>", cell+"</row></sheetData>", 1)
	})
}

func TestXLSXNumbersAndDates(t *testing.T) {
	for _, c := range []struct {
		stored   float64
		builtIn  int
		custom   string
		date1904 bool
		want     string
	}{
		{stored: 12, builtIn: 2, want: "12"},
		{stored: 1234.5678, builtIn: 4, want: "1234.5678"},
		{stored: 0.30000000000000004, want: "0.3"},
		{stored: 1e-7, builtIn: 11, want: "0.0000001"},
		{stored: 7, custom: "000", want: "007"},
		{stored: 0.07, builtIn: 9, want: "7%"},
		{stored: 5.5, custom: `0.0 "days";[Red]\-0.0\m`, want: "5.5"},
		{stored: 43745, builtIn: 14, want: "2019-10-07"},
		{stored: 43745, custom: `[$-409]d\-mmm\-yy;@`, want: "2019-10-07"},
		{stored: 43745, builtIn: 22, want: "2019-10-07T00:00"},
		{stored: 43745.33680555555, builtIn: 14, want: "2019-10-07T08:05"},
		{stored: 43745.99999999999, custom: "yyyy-mm-dd hh:mm:ss", want: "2019-10-08T00:00:00"},
		{stored: 42283, builtIn: 14, date1904: true, want: "2019-10-07"},
		{stored: 1, builtIn: 14, want: "1900-01-01"},
		{stored: 0.545138888888889, custom: "h:mm AM/PM", want: "13:05"},
		{stored: 1.5, custom: "[h]:mm", want: "36:00"},
	} {
		data := xlsx(t, func(f *excelize.File) {
			style := &excelize.Style{NumFmt: c.builtIn}
			if c.custom != "" {
				style.CustomNumFmt = &c.custom
			}
			id, err := f.NewStyle(style)
			must(t, err)
			must(t, f.SetWorkbookProps(&excelize.WorkbookPropsOptions{Date1904: &c.date1904}))
			must(t, f.SetCellFloat("Sheet1", "B2", c.stored, -1, 64))
			must(t, f.SetCellStyle("Sheet1", "B2", "B2", id))
		})
		wantRows(t, data, expectTraps, "trap|mass 2:T1|"+c.want)
	}
}

func TestXLSXCells(t *testing.T) {
	for cell, want := range map[string]string{
		`<c r="B2"><v>1.1000000000000001</v></c>`:        "1.1",
		`<c><v>12.0</v></c>`:                             "12",
		`<c r="B2"><f>1+2</f><v>3</v></c>`:               "3",
		`<c r="B2" t="str"><f>""</f><v></v></c>`:         "",
		`<c r="B2" t="e"><f>1/0</f><v>#DIV/0!</v></c>`:   "#DIV/0!",
		`<c r="B2" t="b"><v>1</v></c>`:                   "TRUE",
		`<c r="B2" t="d"><v>2019-10-07T08:05:00</v></c>`: "2019-10-07T08:05:00",
		`<c r="D2"><v>4</v></c>`:                         "+D=4",
		`<c r="B2" t="inlineStr"><is><r><t>a_x000D_&#10;</t></r><r><t>b</t></r><rPh><t>c</t></rPh></is></c>`: "a\nb",
	} {
		wantRows(t, withCell(t, cell), expectTraps, "trap|mass 2:T1|"+want)
	}
}

func TestXLSXWarnsOfNumbersThatLostDigits(t *testing.T) {
	wantRows(t, withCell(t, `<c r="B2"><v>123456789012345</v></c>`), expectTraps, "trap|mass 2:T1|123456789012345")
	wantRows(t, withCell(t, `<c r="B2" t="str"><v>1234567890123456789</v></c>`), expectTraps, "trap|mass 2:T1|1234567890123456789")
	wantRows(t, withCell(t, `<c r="B2"><v>1.23456789012346E+018</v></c></row><row><c/><c><v>1234567890123450</v></c>`), expectTraps,
		"trap|mass 2:T1|1234567890123460000 3:|1234567890123450 warning@2")
}

func TestXLSXTitleAndEmptyRows(t *testing.T) {
	wantRows(t, xlsx(t, func(f *excelize.File) {
		must(t, f.InsertRows("Sheet1", 1, 2))
		must(t, f.SetCellStr("Sheet1", "A1", "Litter"))
		must(t, f.MergeCell("Sheet1", "A1", "B2"))
		must(t, f.SetCellStr("Sheet1", "A9", "T2"))
	}), expectTraps, "trap|mass 4:T1| 9:T2|")
}

func TestXLSXSheets(t *testing.T) {
	withSheet := func(visible bool, header ...string) string {
		return xlsx(t, func(f *excelize.File) {
			for _, name := range []string{"Empty", "Other"} {
				_, err := f.NewSheet(name)
				must(t, err)
			}
			must(t, f.SetSheetRow("Other", "A1", &header))
			must(t, f.SetSheetVisible("Other", visible))
		})
	}
	wantRows(t, withSheet(true, "Read me"), expectTraps, "trap|mass 2:T1| warning@0")
	wantRows(t, withSheet(false, "trap", "remarks"), expectTraps, "trap|mass 2:T1|")
	twins := withSheet(true, "trap", "remarks")
	wantFault(t, twins, expectTraps, 0, `"Sheet1", "Other" could each be the table; choose one with --sheet`)
	wantRows(t, twins, Options{Sheet: "other"}, "trap|remarks")
	wantFault(t, twins, Options{Sheet: "Third"}, 0, `the sheets are "Sheet1", "Empty", "Other"`)
	if names, err := Sheets("f", strings.NewReader(twins), int64(len(twins))); err != nil || !slices.Equal(names, []string{"Sheet1", "Other"}) {
		t.Errorf("Sheets = %q, %v", names, err)
	}
}

func TestXLSXFaults(t *testing.T) {
	plain := xlsx(t, func(*excelize.File) {})
	wantFault(t, withCell(t, `<c r="B2"><f>1+2</f></c>`), expectTraps, 2, "B2 holds a formula without its result")
	wantFault(t, withCell(t, `<c r="B2" t="s"><v>99</v></c>`), expectTraps, 2, "damaged")
	wantFault(t, plain[:len(plain)/2], expectTraps, 0, "damaged")
	wantFault(t, rewrite(t, plain, func(sheet string) string { return strings.Split(sheet, `<row r="2"`)[0] }), expectTraps, 1, "damaged")

	var huge bytes.Buffer
	w := zip.NewWriter(&huge)
	_, err := w.CreateRaw(&zip.FileHeader{Name: "xl/workbook.xml", UncompressedSize64: MaxUnpackedBytes + 1})
	must(t, err)
	must(t, w.Close())
	wantFault(t, huge.String(), expectTraps, 0, "limit of 1 GiB")
}
