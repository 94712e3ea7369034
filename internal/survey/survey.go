// Package survey makes up a salt-marsh survey for benchmarks and tests: a
// workbook of six tables, and records that it accepts.
//
// Crews cut the plants of a quadrat into a bag, sort each bag into fractions,
// and grind some fractions into composites, whose vials go to two labs. So the
// sample tree is four generations deep. The tables have about as many fields,
// rules and rows as those of NEON's litterfall product.
//
// The package imports nothing of the product, so it can be copied onto another
// version to compare the two on the same records.
package survey

import (
	"embed"
	"encoding/csv"
	"fmt"
	"io/fs"
	"iter"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// The survey's product and tables.
const (
	Product = "MARSH.001"

	Quadrats   = "quadrat_in"   // has no samples
	Harvests   = "harvest_in"   // makes bags
	Biomass    = "biomass_in"   // needs a bag, and makes a fraction
	Composites = "composite_in" // needs fractions, and makes a composite and its vials
	Fibre      = "fibre_in"     // needs a vial
	Isotopes   = "isotope_in"   // needs a vial
)

// The files of the workbook.
const (
	RulesFile     = "marsh.csv"
	ListsFile     = "reference/lovs.csv"
	LocationsFile = "reference/locations.csv"
)

// The site that holds every plot, its time zone, and the plots' location type.
const (
	Site     = "REED"
	Zone     = "America/Chicago"
	PlotType = "marsh plot"
)

// tagPrefix starts every sample's tag.
const tagPrefix = "MARSH.VEG."

//go:embed workbook
var files embed.FS

// Workbook returns the survey's rules and reference tables.
func Workbook() fs.FS {
	workbook, _ := fs.Sub(files, "workbook") // It fails only for a malformed name.
	return workbook
}

// WorkbookRows returns the rows of one of the workbook's files, the header first.
func WorkbookRows(name string) ([][]string, error) {
	file, err := Workbook().Open(name)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return csv.NewReader(file).ReadAll()
}

// ParentsFirst returns the tables in an order in which no record waits.
func ParentsFirst() []string {
	return []string{Quadrats, Harvests, Biomass, Composites, Fibre, Isotopes}
}

// A Survey holds the records of each table, by its name.
type Survey map[string]*Table

// Len returns the number of records in all tables.
func (s Survey) Len() int {
	count := 0
	for _, table := range s {
		count += len(table.Rows)
	}
	return count
}

// A Table holds records as a crew would type them: local times, and no derived column.
type Table struct {
	Name   string
	Header []string
	Rows   [][]string
}

// Retag gives the sample tags in text to the nth copy of a survey, so that no
// two copies share a sample. The text may be a cell or a whole encoded record.
func Retag(text string, n int) string {
	if !strings.Contains(text, tagPrefix) {
		return text
	}
	return strings.ReplaceAll(text, tagPrefix, fmt.Sprintf("M%04d.VEG.", n))
}

// Copies yields the rows so many times over. Each copy has its own samples, and
// each row its own notes, so no two rows are alike.
func (t *Table) Copies(copies int) iter.Seq[[]string] {
	notes := slices.Index(t.Header, "notes")
	return func(yield func([]string) bool) {
		for n := range copies {
			for i, original := range t.Rows {
				row := make([]string, len(original))
				for column, cell := range original {
					row[column] = Retag(cell, n)
				}
				row[notes] = fmt.Sprint("row ", n*len(t.Rows)+i)
				if !yield(row) {
					return
				}
			}
		}
	}
}

// WriteCSV writes Copies into dir, in a file named after the table, and returns its path.
func (t *Table) WriteCSV(dir string, copies int) (string, error) {
	file, err := os.Create(filepath.Join(dir, t.Name+".csv"))
	if err != nil {
		return "", err
	}
	defer file.Close()
	// The writer keeps its first error until Flush.
	writer := csv.NewWriter(file)
	_ = writer.Write(t.Header)
	for row := range t.Copies(copies) {
		_ = writer.Write(row)
	}
	writer.Flush()
	if err := writer.Error(); err != nil {
		return "", err
	}
	return file.Name(), file.Close()
}
