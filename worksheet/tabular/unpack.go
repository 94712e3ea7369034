package tabular

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"path"
	"slices"
	"strings"

	"github.com/niclstream/niclstream/internal/spill"
)

// Unpacked is the content of a file that may have been compressed.
type Unpacked struct {
	*io.SectionReader
	// Member is the name that the content had in its archive, if any.
	Member string

	temporary *spill.File
}

// Close removes the temporary file that large content is kept in.
func (u *Unpacked) Close() error {
	if u.temporary == nil {
		return nil
	}
	temporary := u.temporary
	u.temporary = nil
	return temporary.Close()
}

// Unpack returns the content of a gzip file, or the one table in a zip archive.
// Any other file is returned as it is. [NewReader] does this itself; a caller
// that opens a file several times can save the work. The name is for messages.
func Unpack(name string, src io.ReaderAt, size int64) (*Unpacked, error) {
	content, err := unpack(io.NewSectionReader(src, 0, size))
	return content, named(name, err)
}

func unpack(file *io.SectionReader) (*Unpacked, error) {
	head, err := readHead(file)
	switch {
	case err != nil:
		return nil, err
	case bytes.HasPrefix(head, []byte(gzipMagic)):
		content, err := gzip.NewReader(io.NewSectionReader(file, 0, file.Size()))
		if err != nil {
			return nil, damaged(0, err)
		}
		return keep(content.Name, content)
	case bytes.HasPrefix(head, []byte(zipMagic)):
		return unzip(file)
	}
	return &Unpacked{SectionReader: file}, nil
}

func unzip(file *io.SectionReader) (*Unpacked, error) {
	parts, err := openArchive(file)
	if err != nil {
		return nil, err
	}
	if parts.isDocument() {
		return &Unpacked{SectionReader: file}, nil
	}
	member, err := parts.onlyTable()
	if err != nil {
		return nil, err
	}
	const encrypted = 1
	if member.Flags&encrypted != 0 {
		return nil, fault(0, "this zip archive has a password; unpack it first")
	}
	content, err := member.Open() // it holds nothing that needs closing
	if err != nil {
		return nil, fault(0, "this zip archive can't be read (%v); unpack it first", err)
	}
	return keep(path.Base(member.Name), content)
}

// keep copies content to memory, or to a temporary file if it is large.
func keep(member string, content io.Reader) (*Unpacked, error) {
	const inMemory = 1 << 20
	content = io.LimitReader(damagedReader{content}, MaxUnpackedBytes+1)
	start, err := io.ReadAll(io.LimitReader(content, inMemory))
	if err != nil {
		return nil, err
	}
	if len(start) < inMemory {
		return &Unpacked{SectionReader: io.NewSectionReader(bytes.NewReader(start), 0, int64(len(start))), Member: member}, nil
	}
	temporary, err := spill.NewFile()
	if err != nil {
		return nil, err
	}
	size, err := io.Copy(temporary, io.MultiReader(bytes.NewReader(start), content))
	if err == nil && size > MaxUnpackedBytes {
		err = errTooLargeUnpacked()
	}
	if err != nil {
		_ = temporary.Close() // the first error says more
		return nil, err
	}
	return &Unpacked{io.NewSectionReader(temporary, 0, size), member, temporary}, nil
}

// damagedReader tells the faults of compressed data from those of the disk that it is copied to.
type damagedReader struct{ io.Reader }

func (r damagedReader) Read(p []byte) (int, error) {
	n, err := r.Reader.Read(p)
	if err != nil && !errors.Is(err, io.EOF) {
		err = damaged(0, err)
	}
	return n, err
}

func errTooLargeUnpacked() error {
	return fault(0, "unpacked, the file is larger than the limit of %d GiB; save it as plain CSV, which has no limit", MaxUnpackedBytes>>30)
}

// An archive holds the parts of a zip file by their names in lower case.
type archive map[string]*zip.File

func openArchive(file *io.SectionReader) (archive, error) {
	content, err := zip.NewReader(file, file.Size())
	if err != nil {
		return nil, damaged(0, err)
	}
	parts := archive{}
	var unpacked uint64
	for _, part := range content.File {
		// archive/zip fails on a part that is larger than it declares.
		if unpacked += min(part.UncompressedSize64, MaxUnpackedBytes+1); unpacked > MaxUnpackedBytes {
			return nil, errTooLargeUnpacked()
		}
		name := strings.TrimPrefix(strings.ToLower(strings.ReplaceAll(part.Name, `\`, "/")), "/")
		if parts[name] != nil && !part.FileInfo().IsDir() {
			return nil, fault(0, "the archive holds %q twice; unpack it first", part.Name)
		}
		parts[name] = part
	}
	return parts, nil
}

// isDocument tells an office document from an archive of files.
func (a archive) isDocument() bool {
	return a["[content_types].xml"] != nil || a["_rels/.rels"] != nil || a[usualWorkbook] != nil || a.isOpenDocument()
}

func (a archive) isOpenDocument() bool { return a["mimetype"] != nil || a["content.xml"] != nil }

// onlyTable passes over folders, the files that systems add, and documentation.
func (a archive) onlyTable() (*zip.File, error) {
	var names []string
	var table *zip.File
	for name, part := range a {
		base := path.Base(name)
		isAdded := strings.HasPrefix(name, "__macosx/") || base[0] == '.' || base == "thumbs.db" || base == "desktop.ini"
		isProse := strings.HasPrefix(base, "readme") || strings.HasPrefix(base, "licen") ||
			slices.Contains([]string{".pdf", ".md", ".html", ".doc", ".docx", ".xml", ".png", ".jpg"}, path.Ext(base))
		if !part.FileInfo().IsDir() && !strings.HasSuffix(name, "/") && !isAdded && !isProse {
			names, table = append(names, part.Name), part
		}
	}
	slices.Sort(names)
	switch len(names) {
	case 0:
		return nil, fault(0, "this zip archive holds no table")
	case 1:
		return table, nil
	}
	return nil, fault(0, "this zip archive holds %d files, such as %s; unpack it, and give the tables one by one", len(names), quoteAll(names[:2]))
}
