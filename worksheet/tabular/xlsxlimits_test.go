package tabular

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io"
	"strings"
	"testing"
)

// packed returns an XLSX file of one sheet, with these contents in its parts.
func packed(t *testing.T, texts, styles, rows string) *io.SectionReader {
	t.Helper()
	var file bytes.Buffer
	archive := zip.NewWriter(&file)
	for name, content := range map[string]string{
		"xl/workbook.xml": `<workbook><sheets><sheet name="S" id="1"/></sheets></workbook>`,
		"xl/_rels/workbook.xml.rels": `<Relationships><Relationship Id="1" Type="worksheet" Target="s.xml"/>` +
			`<Relationship Id="2" Type="sharedStrings" Target="t.xml"/><Relationship Id="3" Type="styles" Target="y.xml"/></Relationships>`,
		"xl/t.xml": "<sst>" + texts + "</sst>",
		"xl/y.xml": "<styleSheet><cellXfs>" + styles + "</cellXfs></styleSheet>",
		"xl/s.xml": "<worksheet><sheetData>" + rows + "</sheetData></worksheet>",
	} {
		part, err := archive.Create(name)
		if err == nil {
			_, err = io.WriteString(part, content)
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	if err := archive.Close(); err != nil {
		t.Fatal(err)
	}
	return io.NewSectionReader(bytes.NewReader(file.Bytes()), 0, int64(file.Len()))
}

func TestTextsBeyondMemoryAreReadFromDisk(t *testing.T) {
	texts := []string{"first", strings.Repeat("a", heldStringBytes), "", "año", "last"}
	parts, err := openArchive(packed(t, "<si><t>"+strings.Join(texts, "</t></si><si><t>")+"</t></si>", "", ""))
	must(t, err)
	var book workbook
	_, err = book.readShared(parts, usualWorkbook)
	must(t, err)
	if book.strings.text != "first" {
		t.Errorf("%d bytes are in memory", len(book.strings.text))
	}
	for i, want := range texts {
		if got, err := book.strings.get(fmt.Sprint(i)); got != want || err != nil {
			t.Errorf("text %d is %.20q, %v", i, got, err)
		}
	}
	if _, err := book.strings.get("5"); err == nil {
		t.Error("a text past the last was found")
	}
}

func TestMarkupThatWouldFillMemoryIsRefused(t *testing.T) {
	for want, file := range map[string]*io.SectionReader{
		"2,000,000 entries":  packed(t, "", strings.Repeat("<xf"+strings.Repeat(` a=""`, 999)+"/>", 2001), ""),
		"100 levels":         packed(t, "", strings.Repeat("<a>", 200), ""),
		"100,000 attributes": packed(t, "", "", "<row"+strings.Repeat(` a=""`, 100_001)+"/>"),
	} {
		if _, err := Sheets("f.xlsx", file, file.Size()); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want the limit of %s", err, want)
		}
	}
}
