// Package sketch drafts a workbook from files of data, for nicl init.
//
// A draft accepts every row that it was made from. To be sure of that, it is
// tried on the files with the code that a worker runs, and a rule that a row
// fails is loosened. A column that can be read in two ways stays text, and every
// choice that a person should know of becomes a note.
package sketch

import (
	"context"
	"fmt"

	"github.com/niclstream/niclstream/internal/report"
	"github.com/niclstream/niclstream/internal/source/file"
	"github.com/niclstream/niclstream/worksheet/tabular"
)

// Options say where a draft goes, and what the files don't show.
type Options struct {
	Out, Product string
	// Force overwrites an earlier draft.
	Force bool
	// Reading.Table puts all the files into one table of that name.
	Reading file.Options
}

// A Result tells what was drafted.
type Result struct {
	// Written lists the files that were written, even if a later one failed.
	Written []string
	Tables  []report.DraftedTable
	Notes   []string
	// Warnings and Checked are what the draft makes of the files.
	Warnings []tabular.Error
	Checked  report.Summary
	// Checks holds the arguments of each nicl check that it takes to read the files again.
	Checks [][]string
}

// A draft is a workbook in the making.
type draft struct {
	Options
	tables []*table
	notes  []string
}

func (d *draft) note(format string, args ...any) {
	d.notes = append(d.notes, fmt.Sprintf(format, args...))
}

// Init drafts a workbook from the files at paths, checks them against it, and writes it.
func Init(ctx context.Context, paths []string, options Options) (result Result, err error) {
	if err := options.Reading.Validate(); err != nil {
		return result, err
	}
	if err := checkFolder(options.Out); err != nil {
		return result, err
	}
	d := &draft{Options: options}
	for _, path := range paths {
		closer, err := d.addFile(ctx, path)
		if err != nil {
			return result, err
		}
		defer closer.Close()
	}
	d.nameTables()
	for _, t := range d.tables {
		d.chooseFields(t)
		if err := d.measure(ctx, t); err != nil {
			return result, err
		}
	}
	d.findLinks()
	for _, t := range d.tables {
		d.findDate(t)
		d.findKey(t)
	}
	if err := d.prove(ctx, &result); err != nil {
		return result, err
	}
	for _, t := range d.tables {
		result.Tables = append(result.Tables, t.describe())
		d.noteFields(t)
	}
	result.Written, err = d.write()
	result.Notes = d.notes
	return result, err
}
