package sketch

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/niclstream/niclstream/internal/dataset"
	"github.com/niclstream/niclstream/internal/importer"
	"github.com/niclstream/niclstream/internal/option"
)

// checkFolder refuses a folder with other files than a draft's, since a workbook takes every table in it for rules.
func checkFolder(dir string) error {
	entries, err := os.ReadDir(dir)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	for _, entry := range entries {
		name := entry.Name()
		isOwn := name == rulesFile || name == dataset.FileName || name == "functions.nicl"
		if !isOwn && !entry.IsDir() && !strings.HasPrefix(name, ".") && !strings.HasPrefix(name, "~$") {
			return option.Errorf("%s already holds %s, and a draft needs a folder to itself; choose another %v", dir, name, option.Out)
		}
	}
	return err
}

// write writes the files that the folder lacks. It writes none if the rules or
// lists would change, unless forced, and it never changes dataset.yaml.
func (d *draft) write() (written []string, err error) {
	files := d.files(d.tables)
	files[dataset.FileName] = d.dataset()
	for _, name := range slices.Sorted(maps.Keys(files)) {
		old, err := os.ReadFile(filepath.Join(d.Out, name))
		switch {
		case errors.Is(err, fs.ErrNotExist):
		case err != nil:
			return nil, err
		case name == dataset.FileName || bytes.Equal(old, files[name]):
			delete(files, name)
		case !d.Force:
			return nil, option.Errorf("%s already has %s with other content, so nothing was written; choose another %v, or overwrite with %v",
				d.Out, name, option.Out, option.Force)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(files)) {
		path := filepath.Join(d.Out, name)
		if err := importer.WriteFile(path, files[name]); err != nil {
			return written, err
		}
		written = append(written, path)
	}
	return written, nil
}

const datasetTemplate = `# What a release says of these data. Fill it in before you make one.
title: %s
# What was measured, where, when and how.
abstract:
keywords: []
# One or more, each with a name ("Family, Given") or an organization, and perhaps an email and an orcid:
#   - name: Family, Given
#     organization: Your institute
creators:
# Whom to ask about the data, with the same keys.
contact:
# An SPDX identifier such as CC0-1.0 or CC-BY-4.0, or a web address.
licence:
`

func (d *draft) dataset() []byte {
	var names []string
	for _, t := range d.tables {
		names = append(names, strings.ReplaceAll(t.name, "_", " "))
	}
	return fmt.Appendf(nil, datasetTemplate, strconv.Quote(some(names)))
}
