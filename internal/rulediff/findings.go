package rulediff

import (
	"archive/zip"
	"bytes"
	"slices"

	"github.com/niclstream/niclstream/worksheet"
)

// NewFindings returns the findings of a workbook, less the warnings that an older one
// has too, wherever they now stand. old may be nil.
func NewFindings(old *worksheet.Workbook, findings []worksheet.Finding) ([]worksheet.Finding, error) {
	if old == nil || len(findings) == 0 {
		return findings, nil
	}
	archive := old.Archive()
	files, err := zip.NewReader(bytes.NewReader(archive), int64(len(archive)))
	if err != nil {
		return nil, err
	}
	_, known, err := worksheet.Load(files)
	if err != nil {
		return nil, err
	}
	type gist struct{ table, field, message, source string }
	times := map[gist]int{}
	for _, f := range known {
		times[gist{f.Table, f.Field, f.Message, f.Source}]++
	}
	return slices.DeleteFunc(slices.Clone(findings), func(f worksheet.Finding) bool {
		key := gist{f.Table, f.Field, f.Message, f.Source}
		times[key]--
		return f.Severity == worksheet.Warning && times[key] >= 0
	}), nil
}
