package file

import (
	"slices"

	"github.com/niclstream/niclstream/worksheet"
)

// Concerning returns those of a workbook's findings that are about the files' tables.
func (files Files) Concerning(findings []worksheet.Finding) (kept []worksheet.Finding) {
	var tables []*worksheet.Worksheet
	for _, file := range files {
		tables = append(tables, file.Worksheets...)
	}
	for _, finding := range findings {
		if slices.ContainsFunc(tables, func(table *worksheet.Worksheet) bool { return table.Concerns(finding) }) {
			kept = append(kept, finding)
		}
	}
	return kept
}
