package importer

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

const (
	maxFileBytes = 64 << 20
	maxZipBytes  = 256 << 20
	maxZipDepth  = 3
)

// A kind is what an input file is for.
type kind int

const (
	other kind = iota
	validation
	variables
	categoricalCodes
	definition // JSON: a form or a choice list
	publishedRows
)

// An inputFile is a file of what is imported. A file of no known kind keeps only its
// name, which may tell the product.
type inputFile struct {
	name string // with slashes
	kind kind
	data []byte
}

// Both namings of NEON: validation_10033.csv and NEON.D01.HARV.DP0.10033.001.validation.20190102T030405Z.csv.
var metadataName = regexp.MustCompile(`(?i)(?:^|\.)(validation|variables|categoricalCodes)[^/]*\.(?:csv|tsv|xlsx|xls|ods)$`)

func kindOf(name string) kind {
	base := path.Base(name)
	if strings.HasPrefix(base, ".") || strings.HasPrefix(base, "~$") {
		return other
	}
	if match := metadataName.FindStringSubmatch(base); match != nil {
		return map[string]kind{
			"validation": validation, "variables": variables, "categoricalcodes": categoricalCodes,
		}[strings.ToLower(match[1])]
	}
	if hasExtension(base, ".json") {
		return definition
	}
	if tableOfFile(base) != "" {
		return publishedRows
	}
	return other
}

func hasExtension(name, extension string) bool { return strings.EqualFold(path.Ext(name), extension) }

// Read drafts a workbook from a folder, a zip, a validation file or a form
// definition. The product may be empty: it is then taken from the files.
func Read(input, product string) (*Draft, error) {
	collected, err := collect(input)
	if err != nil {
		return nil, err
	}
	files := collected.files
	if len(ofKind(files, validation)) > 0 {
		return fromDownload(collected, product)
	}
	if definitions := ofKind(files, definition); len(definitions) > 0 {
		return fromForms(definitions, product)
	}
	return nil, fmt.Errorf("%s holds neither a validation file of NEON (validation_*.csv, which comes with "+
		"observational products) nor a Fulcrum form definition (*.json)", input)
}

func ofKind(files []inputFile, k kind) []inputFile {
	return where(files, func(f inputFile) bool { return f.kind == k })
}

func collect(input string) (*collector, error) {
	info, err := os.Stat(input)
	if err != nil {
		return nil, err
	}
	var c collector
	switch name := filepath.ToSlash(input); {
	case info.IsDir():
		err = c.walk(os.DirFS(input), name, 0)
	case hasExtension(name, ".zip"):
		var archive *zip.ReadCloser
		if archive, err = zip.OpenReader(input); err != nil {
			return nil, fmt.Errorf("%s: %w", input, err)
		}
		defer archive.Close()
		err = c.walk(archive, name, 1)
	default:
		err = c.single(input)
	}
	return &c, err
}

type collector struct {
	files     []inputFile
	published []*publishedTable
	// unread has the faults of files of published rows, which stop no import.
	unread []error
}

// single takes one file whatever its name, and the files near it that complete it.
func (c *collector) single(input string) error {
	dir, base := filepath.ToSlash(filepath.Dir(input)), filepath.Base(input)
	fsys, k, beside := os.DirFS(dir), validation, "."
	wanted := []kind{variables, categoricalCodes, publishedRows}
	if hasExtension(base, ".json") {
		k, beside, wanted = definition, ChoiceListFolder, []kind{definition}
	}
	if err := c.add(fsys, dir, base, k); err != nil {
		return err
	}
	entries, _ := fs.ReadDir(fsys, beside) // they are optional
	for _, entry := range entries {
		name := path.Join(beside, entry.Name())
		if k := kindOf(name); name != base && !entry.IsDir() && slices.Contains(wanted, k) {
			if err := c.add(fsys, dir, name, k); err != nil {
				return err
			}
		}
	}
	return nil
}

func (c *collector) walk(fsys fs.FS, root string, depth int) error {
	return fs.WalkDir(fsys, ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return fmt.Errorf("%s: %w", root, err)
		case entry.IsDir() && name != "." && strings.HasPrefix(entry.Name(), "."):
			return fs.SkipDir
		case entry.IsDir():
			return nil
		case hasExtension(name, ".zip") && !strings.HasPrefix(entry.Name(), ".") && depth < maxZipDepth:
			return c.unzip(fsys, root, name, depth)
		}
		return c.add(fsys, root, name, kindOf(name))
	})
}

// unzip opens the zip of one site and month, as NEON's portal packs them.
func (c *collector) unzip(fsys fs.FS, root, name string, depth int) error {
	full := path.Join(root, name)
	data, err := readLimited(fsys, name, maxZipBytes)
	if err != nil {
		return fmt.Errorf("%s: %w", full, err)
	}
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return fmt.Errorf("%s: %w", full, err)
	}
	return c.walk(archive, full, depth+1)
}

func (c *collector) add(fsys fs.FS, root, name string, k kind) error {
	file := inputFile{name: path.Join(root, name), kind: k}
	if k == publishedRows {
		if err := c.openRows(fsys, name, file.name); err != nil {
			c.unread = append(c.unread, err)
		}
	} else if k != other {
		var err error
		if file.data, err = readLimited(fsys, name, maxFileBytes); err != nil {
			return fmt.Errorf("%s: %w", file.name, err)
		}
		// A download repeats its metadata for every site and month.
		if i := slices.IndexFunc(c.files, func(f inputFile) bool { return bytes.Equal(f.data, file.data) }); i >= 0 {
			file.data = c.files[i].data
		}
	}
	c.files = append(c.files, file)
	return nil
}

// openRows reads a file on disk in place, however large, and one in a zip from memory.
func (c *collector) openRows(fsys fs.FS, name, full string) error {
	file, err := fsys.Open(name)
	if err != nil {
		return err
	}
	defer file.Close()
	if onDisk, ok := file.(*os.File); ok {
		info, err := onDisk.Stat()
		if err != nil {
			return err
		}
		return c.addRows(full, onDisk, info.Size())
	}
	data, err := readLimited(fsys, name, maxZipBytes)
	if err != nil {
		return fmt.Errorf("%s: %w", full, err)
	}
	return c.addRows(full, bytes.NewReader(data), int64(len(data)))
}

func readLimited(fsys fs.FS, name string, limit int64) ([]byte, error) {
	file, err := fsys.Open(name)
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return nil, pathErr.Err
	}
	if err != nil {
		return nil, err
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, limit+1))
	if int64(len(data)) > limit {
		return nil, fmt.Errorf("it is larger than %d MiB, which is the limit", limit>>20)
	}
	return data, err
}
