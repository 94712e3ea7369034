package importer

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"github.com/niclstream/niclstream/internal/option"
)

const listsFile = "reference/lovs.csv"

// Write puts the draft into a workbook folder, new or not, and returns the files
// it wrote. It writes nothing if a worksheet or form would change, unless forced.
// Reference tables hold people's work, so even then they are only added to.
func (d *Draft) Write(dir string, force bool) ([]string, error) {
	files := d.worksheets()
	maps.Copy(files, d.forms)
	var conflicts []string
	for _, name := range sortedKeys(files) {
		old, err := os.ReadFile(filepath.Join(dir, name))
		switch {
		case errors.Is(err, fs.ErrNotExist):
		case err != nil:
			return nil, err
		case bytes.Equal(old, files[name]):
			delete(files, name)
		case !force:
			conflicts = append(conflicts, name)
		}
	}
	if len(conflicts) > 0 {
		return nil, option.Errorf("%s already has %s with other content, so nothing was written; "+
			"choose another %v, or overwrite with %v", dir, some(conflicts), option.Out, option.Force)
	}
	if err := d.addLists(dir, files); err != nil {
		return nil, err
	}
	if err := d.addLookups(dir, files); err != nil {
		return nil, err
	}

	var written []string
	for _, name := range sortedKeys(files) {
		path := filepath.Join(dir, name)
		if err := WriteFile(path, files[name]); err != nil {
			return written, err
		}
		written = append(written, path)
	}
	return written, nil
}

// addLists adds to the workbook's lists those that it lacks.
func (d *Draft) addLists(dir string, files map[string][]byte) error {
	if len(d.lists) == 0 {
		return nil
	}
	path := filepath.Join(dir, listsFile)
	content, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		content, err = []byte("name,code\n"), nil
	}
	if err != nil {
		return err
	}
	rows, err := readRows(inputFile{name: path, data: content}, "name", "code")
	if err != nil {
		return err
	}
	existing := map[string][]string{}
	for _, r := range rows {
		existing[r.raw("name")] = append(existing[r.raw("name")], r.raw("code"))
	}
	var added []listCode
	var kept []string
	for _, name := range sortedKeys(d.lists) {
		lacking := where(d.lists[name], func(code string) bool { return !slices.Contains(existing[name], code) })
		if len(lacking) > 0 && existing[name] != nil {
			kept = append(kept, name)
			continue
		}
		for _, code := range lacking {
			added = append(added, listCode{name, code})
		}
	}
	if len(kept) > 0 {
		d.todo("%s was left as it is for %s, though the source has more codes.", listsFile, some(kept))
	}
	if len(added) > 0 {
		files[listsFile], err = d.appendCodes(content, added)
	}
	return err
}

// WriteFile writes a file of a workbook whole or not at all, making its folder if need be.
func WriteFile(path string, data []byte) error {
	dir, name := filepath.Split(path)
	if err := os.MkdirAll(filepath.Clean(dir), 0o777); err != nil {
		return err
	}
	temporary := filepath.Join(dir, fmt.Sprintf(".%s.%d.tmp", name, os.Getpid()))
	defer os.Remove(temporary)
	if err := os.WriteFile(temporary, data, 0o666); err != nil {
		return err
	}
	return os.Rename(temporary, path)
}
