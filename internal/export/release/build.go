package release

import (
	"archive/zip"
	"bytes"
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"hash"
	"io"
	"slices"

	"github.com/niclstream/niclstream/internal/dataset"
	"github.com/niclstream/niclstream/internal/export"
	"github.com/niclstream/niclstream/internal/record"
	"github.com/niclstream/niclstream/sink"
	"github.com/niclstream/niclstream/worksheet"
)

const (
	reportPath    = "quality-report.html"
	checksumsPath = "checksums.sha256"
)

// Contents are what a package is made from. All that comes from Postgres is of one snapshot.
type Contents struct {
	Workbook *worksheet.Workbook
	// Dataset is the text of dataset.yaml, or nil.
	Dataset  []byte
	Rows     func(*worksheet.Worksheet) export.Source
	Counts   []sink.Count
	Failures []sink.FailureCount
	// Amendments visits all there are, oldest first. It may be nil.
	Amendments func(visit func(*record.Amendment) error) error
	// Previous is the package to compare with, or nil.
	Previous *Package
}

// A builder writes one package.
type builder struct {
	*Release
	contents Contents
	about    dataset.Dataset
	archive  *zip.Writer
	files    []file
	tables   []*dataTable
}

// A file is one that the package has so far.
type file struct {
	Path, SHA256 string
	Bytes        int64
}

// build writes the package of a release that has its name, product and time, and fills in the rest.
func build(w io.Writer, r *Release, contents Contents) error {
	whole := newMeter(w)
	b := &builder{Release: r, contents: contents, archive: zip.NewWriter(whole)}
	b.about, _ = dataset.Parse(contents.Dataset) // It was checked when it was published.
	r.Workbook = contents.Workbook.Hash()

	// These are the files of a package. Each may use what those before it found.
	for _, write := range []func() error{
		b.writeTables,
		b.writeWorkbook,
		b.one(amendmentsPath, b.writeAmendments),
		b.one("datapackage.json", b.writeDescriptor),
		b.one("eml.xml", b.writeEML),
		b.one(reportPath, b.writeReport),
		b.one(checksumsPath, b.writeChecksums),
		b.archive.Close,
	} {
		if err := write(); err != nil {
			return err
		}
	}
	r.Bytes, r.SHA256 = whole.bytes, whole.sum()
	return nil
}

// one returns the step that writes a single file.
func (b *builder) one(path string, write func(io.Writer) error) func() error {
	return func() error {
		_, err := b.writeFile(path, write)
		return err
	}
}

func (b *builder) writeFile(path string, write func(io.Writer) error) (file, error) {
	entry, err := b.archive.CreateHeader(&zip.FileHeader{Name: path, Method: zip.Deflate, Modified: b.Created})
	out := newMeter(entry)
	if err == nil {
		err = write(out)
	}
	if err != nil {
		return file{}, fmt.Errorf("write %s: %w", path, err)
	}
	b.files = append(b.files, file{path, out.sum(), out.bytes})
	return b.files[len(b.files)-1], nil
}

// writeWorkbook writes a folder that nicl and publisher can take as it is.
func (b *builder) writeWorkbook() error {
	archive := b.contents.Workbook.Archive()
	sources, err := zip.NewReader(bytes.NewReader(archive), int64(len(archive)))
	if err != nil {
		return err
	}
	for _, source := range sources.File {
		if _, err := b.writeFile("workbook/"+source.Name, func(w io.Writer) error { return copyEntry(w, sources, source.Name) }); err != nil {
			return err
		}
	}
	if b.contents.Dataset != nil {
		_, err = b.writeFile("workbook/"+dataset.FileName, func(w io.Writer) error {
			_, err := w.Write(b.contents.Dataset)
			return err
		})
	}
	return err
}

func copyEntry(w io.Writer, archive *zip.Reader, path string) error {
	entry, err := archive.Open(path)
	if err != nil {
		return err
	}
	defer entry.Close()
	_, err = io.Copy(w, entry)
	return err
}

// writeChecksums writes what sha256sum --check reads.
func (b *builder) writeChecksums(w io.Writer) error {
	for _, f := range slices.SortedFunc(slices.Values(b.files), func(a, b file) int { return cmp.Compare(a.Path, b.Path) }) {
		if _, err := fmt.Fprintf(w, "%s  %s\n", f.SHA256, f.Path); err != nil {
			return err
		}
	}
	return nil
}

// title is the dataset's, with the product if the release has only one.
func (b *builder) title() string {
	title := cmp.Or(b.about.Title, "Release "+b.Name)
	if b.Product != "" {
		title += " (" + b.Product + ")"
	}
	return title
}

// A meter counts and hashes what passes through it.
type meter struct {
	to    io.Writer
	hash  hash.Hash
	bytes int64
}

func newMeter(to io.Writer) *meter { return &meter{to: to, hash: sha256.New()} }

func (m *meter) Write(p []byte) (int, error) {
	m.hash.Write(p)
	m.bytes += int64(len(p))
	return m.to.Write(p)
}

func (m *meter) sum() string { return hex.EncodeToString(m.hash.Sum(nil)) }
