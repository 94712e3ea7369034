// Package lint finds the mistakes in workbooks and rule files on disk. Its
// findings name files by paths that the user can open.
package lint

import (
	"fmt"
	"os"
	"path/filepath"

	"github.com/niclstream/niclstream/internal/dataset"
	"github.com/niclstream/niclstream/nicl"
	"github.com/niclstream/niclstream/worksheet"
)

// Paths returns the findings of workbook folders and of single files.
func Paths(paths []string) ([]worksheet.Finding, error) {
	var all []worksheet.Finding
	for _, path := range paths {
		findings, err := findingsOf(path)
		if err != nil {
			return nil, err
		}
		all = append(all, findings...)
	}
	return all, nil
}

func findingsOf(path string) ([]worksheet.Finding, error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, err
	}
	if info.IsDir() {
		_, findings, err := Folder(path)
		return findings, err
	}
	if filepath.Base(path) == dataset.FileName {
		content, err := os.ReadFile(path)
		_, findings := dataset.Parse(content)
		return under(filepath.Dir(path), findings), err
	}
	if nicl.IsScriptFile(path) {
		// A script means nothing without its table, so this is the whole workbook around scripts/TABLE.
		_, findings, err := Folder(filepath.Join(path, "..", "..", ".."))
		return findings, err
	}
	findings, err := worksheet.LintFile(os.DirFS(filepath.Dir(path)), filepath.Base(path))
	return under(filepath.Dir(path), findings), err
}

// Folder loads a workbook, which is nil if a finding is an error.
func Folder(dir string) (*worksheet.Workbook, []worksheet.Finding, error) {
	workbook, findings, err := dataset.LoadWorkbook(dir)
	if err != nil {
		return nil, nil, fmt.Errorf("reading the workbook %s: %w", dir, err)
	}
	return workbook, under(dir, findings), nil
}

func under(dir string, findings []worksheet.Finding) []worksheet.Finding {
	for i := range findings {
		findings[i].File = filepath.Join(dir, findings[i].File)
	}
	return findings
}
