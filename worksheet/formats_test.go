package worksheet

import (
	"bytes"
	"compress/gzip"
	"errors"
	"slices"
	"testing"
	"testing/fstest"
)

func TestWhichTablesBelongToAWorkbook(t *testing.T) {
	folder := fstest.MapFS{}
	for _, name := range []string{
		"a.csv", "a.ods", "b.ods", "c.XLS", "d.csv.gz", "copy.zip", "copy.tar.gz", ".~lock.b.ods#",
		"reference/lovs.csv", "reference/lovs.csv.gz", "reference/taxa.zip",
	} {
		folder[name] = &fstest.MapFile{}
	}
	sources, err := readSources(folder)
	var got []string
	for _, s := range sources {
		got = append(got, s.name)
	}
	if want := []string{"a.csv", "b.ods", "c.XLS", "d.csv.gz", "reference/lovs.csv", "reference/taxa.zip"}; !slices.Equal(got, want) {
		t.Errorf("got %q, %v; want %q", got, err, want)
	}
}

func TestACompressedWorkbookLoads(t *testing.T) {
	compress := func(text string) *fstest.MapFile {
		var out bytes.Buffer
		w := gzip.NewWriter(&out)
		if _, err := w.Write([]byte(text)); errors.Join(err, w.Close()) != nil {
			t.Fatal("can't compress")
		}
		return &fstest.MapFile{Data: out.Bytes()}
	}
	workbook, findings, err := Load(fstest.MapFS{
		"rules.csv.gz":          compress("productID,table,fieldName,dataType,lovName\nP,t,sex,string,sexes\n"),
		"reference/lovs.csv.gz": compress("name,code\nsexes,F\nsexes,M\n"),
	})
	if workbook == nil {
		t.Fatal(findings, err)
	}
	if got := workbook.Worksheets()[0].Fields()[0].Codes; !slices.Equal(got, []string{"F", "M"}) {
		t.Errorf("the codes are %q", got)
	}
}
