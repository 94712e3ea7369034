package worksheet

import (
	"archive/zip"
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/niclstream/niclstream/nicl"
	"github.com/niclstream/niclstream/worksheet/tabular"
)

const (
	functionsFile = "functions.nicl"
	referenceDir  = "reference"
	formsDir      = "forms"

	maxWorkbookBytes = 1 << 30
)

var (
	tableExtensions = []string{".csv", ".tsv", ".xlsx", ".jsonl"}
	// A file with one of these is read unless it was exported to one of the others, beside it.
	originalExtensions = []string{".xls", ".ods"}
)

// A source is one file of a workbook.
type source struct {
	name string // from the workbook's folder, with slashes
	data []byte
}

// readSources reads the files that make up a workbook, in a fixed order.
func readSources(fsys fs.FS) ([]source, error) {
	var sources []source
	room := int64(maxWorkbookBytes)
	scripts, err := scriptDirs(fsys, scriptsDir)
	if err != nil {
		return nil, err
	}
	for _, dir := range append([]string{".", referenceDir, formsDir}, scripts...) {
		entries, err := fs.ReadDir(fsys, dir)
		if err != nil && (dir == "." || !errors.Is(err, fs.ErrNotExist)) {
			return nil, err
		}
		for _, entry := range entries {
			name := path.Join(dir, entry.Name())
			if entry.IsDir() || !belongs(name) || isExported(name, entries) {
				continue
			}
			data, err := readAtMost(fsys, name, room)
			if err != nil {
				return nil, err
			}
			// Case files for nicl test may stand beside the worksheets.
			if dir == "." && extension(name) == ".jsonl" && !namesFields(data) {
				continue
			}
			room -= int64(len(data))
			sources = append(sources, source{name, data})
		}
	}
	return sources, nil
}

// namesFields reports whether JSON Lines have the keys of a worksheet.
func namesFields(data []byte) bool {
	has := func(key string) bool { return bytes.Contains(data, []byte(`"`+key+`"`)) }
	return has("fieldName") || has("table") && has("field") && has("type") && !has("script")
}

// belongs reports whether a file is part of a workbook. Hidden files and the lock
// files of Excel are not.
func belongs(name string) bool {
	dir, base := path.Split(name)
	switch {
	case strings.HasPrefix(base, ".") || strings.HasPrefix(base, "~$"):
		return false
	case inScripts(name):
		return nicl.IsScriptFile(name)
	case dir == formsDir+"/":
		return extension(name) == ".json"
	case dir == referenceDir+"/" && extension(name) == polygonsExtension:
		return true
	}
	return name == functionsFile || slices.Contains(tableExtensions, extension(name)) || isOriginal(name)
}

// isOriginal reports whether a file is a table in an older format, or a compressed
// one. A zip archive beside the worksheets is more likely a copy of the workbook.
func isOriginal(name string) bool {
	switch extension(name) {
	case ".gz":
		return slices.Contains([]string{".csv", ".tsv"}, extension(name[:len(name)-len(".gz")]))
	case ".zip":
		return path.Dir(name) == referenceDir
	}
	return slices.Contains(originalExtensions, extension(name))
}

// isExported reports whether a file such as rules.ods has a rules.csv among the entries.
func isExported(name string, entries []fs.DirEntry) bool {
	return isOriginal(name) && slices.ContainsFunc(entries, func(entry fs.DirEntry) bool {
		return slices.Contains(tableExtensions, extension(entry.Name())) && strings.EqualFold(stem(entry.Name()), stem(name))
	})
}

// stem returns a file's name without its folder and extensions: taxa for reference/taxa.csv.gz.
func stem(name string) string {
	base := strings.TrimSuffix(path.Base(name), path.Ext(name))
	if isOriginal(name) && slices.Contains(tableExtensions, extension(base)) {
		return strings.TrimSuffix(base, path.Ext(base))
	}
	return base
}

func extension(name string) string { return strings.ToLower(path.Ext(name)) }

func readAtMost(fsys fs.FS, name string, limit int64) ([]byte, error) {
	file, err := fsys.Open(name)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	var data bytes.Buffer
	if info, err := file.Stat(); err == nil && info.Size() <= limit {
		data.Grow(int(info.Size()) + bytes.MinRead)
	}
	if n, err := data.ReadFrom(io.LimitReader(file, limit+1)); err != nil {
		return nil, fmt.Errorf("reading %s: %w", name, err)
	} else if n > limit {
		return nil, fmt.Errorf("%s takes the workbook over its limit of 1 GiB", name)
	}
	return data.Bytes(), nil
}

// text returns the content of a text file as UTF-8, however it was saved.
func (s source) text() (string, error) {
	if len(s.data) == 0 {
		return "", nil
	}
	reader, err := tabular.Text(s.name, bytes.NewReader(s.data), int64(len(s.data)), tabular.Options{})
	if err != nil {
		return "", err
	}
	text, err := io.ReadAll(reader)
	return string(text), err
}

func hashSources(sources []source, mark string) string {
	hash := sha256.New()
	hash.Write([]byte(mark))
	for _, s := range sources {
		fmt.Fprintf(hash, "%q %d\n", s.name, len(s.data))
		hash.Write(s.data)
	}
	return hex.EncodeToString(hash.Sum(nil)[:8])
}

// Archive returns the files that [Load] read, as a zip that depends on nothing else.
func (w *Workbook) Archive() []byte {
	// Nothing fails in writing to memory under names that a file system gave.
	var archive bytes.Buffer
	writer := zip.NewWriter(&archive)
	for _, s := range w.sources {
		file, _ := writer.Create(s.name)
		_, _ = file.Write(s.data)
	}
	_ = writer.SetComment(w.mark)
	_ = writer.Close()
	return archive.Bytes()
}

// Unpack loads a workbook from its [Workbook.Archive].
func Unpack(archive []byte) (*Workbook, error) {
	files, err := zip.NewReader(bytes.NewReader(archive), int64(len(archive)))
	if err != nil {
		return nil, fmt.Errorf("unpacking the workbook: %w", err)
	}
	sources, err := readSources(files)
	if err != nil {
		return nil, fmt.Errorf("unpacking the workbook: %w", err)
	}
	l := newLoader(sources)
	l.edition.first, l.published, l.options.Published = files.Comment != editionMark, true, true
	workbook, findings := l.load()
	if at := slices.IndexFunc(findings, isError); at >= 0 {
		return nil, fmt.Errorf("the workbook does not compile: %s", findings[at])
	}
	return workbook, nil
}
