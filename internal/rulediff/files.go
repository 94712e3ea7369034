package rulediff

import (
	"archive/zip"
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/rogpeppe/go-internal/diff"

	"github.com/niclstream/niclstream/worksheet/tabular"
)

// shownLines is how many of a file's lines a Diff keeps.
const shownLines = 20

// A File is a file that differs. The lines of a table are its rows, written as CSV.
type File struct {
	Name   string
	Change Change
	// Lines are the first of those that were added or removed, and More counts the rest.
	Lines []Line
	More  int
}

// A Line is one that was Added or Removed.
type Line struct {
	Change Change
	Text   string
}

func compareFiles(before, after contents) (files []File, err error) {
	old, oldErr := before.otherFiles()
	next, nextErr := after.otherFiles()
	if err := errors.Join(oldErr, nextErr); err != nil {
		return nil, fmt.Errorf("compare the workbooks: %w", err)
	}
	for _, name := range slices.Sorted(maps.Keys(next)) {
		was, existed := old[name]
		if !existed {
			files = append(files, File{Name: name, Change: Added})
		} else if file, differs := compareFile(name, was, next[name]); differs {
			files = append(files, file)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(old)) {
		if _, kept := next[name]; !kept {
			files = append(files, File{Name: name, Change: Removed})
		}
	}
	return files, nil
}

// otherFiles returns the content of each file that holds no worksheet.
func (c contents) otherFiles() (map[string][]byte, error) {
	files := map[string][]byte{}
	if c.workbook == nil {
		return files, nil
	}
	archive := c.workbook.Archive()
	members, err := zip.NewReader(bytes.NewReader(archive), int64(len(archive)))
	if err != nil {
		return nil, err
	}
	for _, member := range members.File {
		if c.worksheetFiles[member.Name] {
			continue
		}
		if files[member.Name], err = fs.ReadFile(members, member.Name); err != nil {
			return nil, err
		}
	}
	return files, nil
}

func compareFile(name string, old, next []byte) (file File, differs bool) {
	if bytes.Equal(old, next) {
		return file, false
	}
	file = File{Name: name, Change: Changed}
	oldLines, oldErr := linesOf(name, old)
	nextLines, nextErr := linesOf(name, next)
	if oldErr != nil || nextErr != nil {
		return file, true // such as a spreadsheet of several tables
	}
	_, hunks, _ := strings.Cut(string(diff.Diff("old", oldLines, "new", nextLines)), "\n@@")
	for line := range strings.Lines(hunks) {
		change := map[byte]Change{'+': Added, '-': Removed}[line[0]]
		switch {
		case change == "":
		case len(file.Lines) < shownLines:
			file.Lines = append(file.Lines, Line{change, strings.TrimSuffix(line[1:], "\n")})
		default:
			file.More++
		}
	}
	// Only one sheet of a spreadsheet was read, so the difference may be in another.
	isPlain := !slices.Contains([]string{".xlsx", ".xls", ".ods"}, strings.ToLower(path.Ext(name)))
	return file, len(file.Lines) > 0 || !isPlain
}

// linesOf returns a file's text in one spelling, however it was saved.
func linesOf(name string, data []byte) ([]byte, error) {
	if path.Dir(name) == "reference" && !strings.HasSuffix(strings.ToLower(name), "json") {
		return rowsOf(name, data)
	}
	reader, err := tabular.Text(name, bytes.NewReader(data), int64(len(data)), tabular.Options{})
	if err != nil {
		return nil, err
	}
	text, err := io.ReadAll(reader)
	return append(bytes.TrimRight(bytes.ReplaceAll(text, []byte("\r\n"), []byte("\n")), "\n"), '\n'), err
}

func rowsOf(name string, data []byte) ([]byte, error) {
	reader, err := tabular.FromBytes(name, data, tabular.Options{})
	if err != nil {
		return nil, err
	}
	defer reader.Close()
	var text bytes.Buffer
	rows := csv.NewWriter(&text)
	_ = rows.Write(reader.Header()) // Nothing fails in writing to memory.
	for {
		row, err := reader.Next()
		if errors.Is(err, io.EOF) {
			rows.Flush()
			return text.Bytes(), nil
		}
		if err != nil {
			return nil, err
		}
		_ = rows.Write(row.Cells)
	}
}
