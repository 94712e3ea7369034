package main

import (
	"archive/zip"
	"bytes"
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"

	"github.com/niclstream/niclstream/internal/shareddata"
	"github.com/niclstream/niclstream/pipeline/pipelinetest"
)

func TestRelease(t *testing.T) {
	t.Parallel()
	runSendTranscript(t, "testdata/release.txtar", nil)
}

// release makes a release, checks its files against their checksums and the two
// schemas, and returns the folder into which it is unpacked.
func (l litterfall) release(t *testing.T) (dir string) {
	t.Helper()
	dir, path := t.TempDir(), filepath.Join(t.TempDir(), "release.zip")
	l.run(t, "publisher", "release", "2026.1", "--out", path)
	archive, err := zip.OpenReader(path)
	noError(t, err)
	defer archive.Close()
	noError(t, os.CopyFS(dir, archive))
	checksums := string(contentOf(t, filepath.Join(dir, "checksums.sha256")))
	for _, file := range archive.File {
		line := fmt.Sprintf("%x  %s\n", sha256.Sum256(contentOf(t, filepath.Join(dir, file.Name))), file.Name)
		if !strings.Contains(checksums, line) && file.Name != "checksums.sha256" {
			t.Errorf("the checksums lack %s", line)
		}
	}
	t.Run("EML", func(t *testing.T) {
		needTool(t, "xmllint", "xmllint", "--version")
		l.run(t, "xmllint", "--noout", "--nonet", "--schema", shareddata.Path(t, "formats", "eml", "eml.xsd"), filepath.Join(dir, "eml.xml"))
	})
	t.Run("Data Package", func(t *testing.T) {
		needTool(t, "jsonschema (python3-jsonschema)", "jsonschema", "--version")
		l.run(t, "jsonschema", "--instance", filepath.Join(dir, "datapackage.json"), shareddata.Path(t, "formats", "datapackage.json"))
	})
	return dir
}

func TestLitterfallIsReleased(t *testing.T) {
	t.Parallel()
	l := startLitterfall(t, 1)
	l.send("faulty", litterfallTables)
	dir := l.release(t)
	exported := filepath.Join(t.TempDir(), "mass.csv")
	l.run(t, "publisher", "export", "--table", "ltr_massdata", "--out", exported)
	if !bytes.Equal(contentOf(t, exported), contentOf(t, filepath.Join(dir, "data", "ltr_massdata_in.csv"))) {
		t.Error("the release's table is not the export")
	}
	if pipelinetest.Load(t, os.DirFS(filepath.Join(dir, "workbook"))).Hash() != pipelinetest.Load(t, os.DirFS(filepath.Join(l.dir, "workbook"))).Hash() {
		t.Error("the release has another workbook")
	}
}

func TestAReleaseDescribesEveryKindOfField(t *testing.T) {
	t.Parallel()
	files, err := txtar.ParseFile("testdata/release_kinds.txtar")
	noError(t, err)
	l := litterfall{pipelinetest.New(t), t, t.TempDir()}
	noError(t, txtar.Write(files, l.dir))
	l.run(t, "publisher", "workbook", filepath.Join(l.dir, "workbook"))
	l.StartWorker()
	l.send("records", []string{"water"})
	dir := l.release(t)
	squeezed := func(text string) string { return strings.Join(strings.Fields(text), "") }
	for _, name := range []string{"datapackage.json", "eml.xml", "quality-report.html", "data/water.csv"} {
		got := string(contentOf(t, filepath.Join(dir, name)))
		for want := range strings.Lines(string(contentOf(t, filepath.Join(l.dir, "want", name)))) {
			if !strings.Contains(squeezed(got), squeezed(want)) {
				t.Errorf("%s lacks %s%s", name, want, got)
			}
		}
	}
}
