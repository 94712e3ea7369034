package importer

import (
	"errors"
	"io/fs"
	"os"
	"slices"

	"github.com/niclstream/niclstream/internal/invalid"
	"github.com/niclstream/niclstream/worksheet"
)

// A Result tells what an import did.
type Result struct {
	// Written lists the files that were written, even if the import then failed.
	Written []string
	Summary string
	// Todo is what is left for a person to do, the workbook's errors first.
	Todo []string
}

// Import drafts a workbook as [Read] does, and writes it into a folder. A fault
// in what it reads is [invalid.Err].
func Import(from, dir, product string, force bool) (result Result, err error) {
	draft, err := Read(from, product)
	if _, unreadable := errors.AsType[*fs.PathError](err); unreadable {
		return result, err
	}
	if err != nil {
		return result, invalid.Mark(err)
	}
	draft.mergeInto(dir)
	if result.Written, err = draft.Write(dir, force); err != nil {
		return result, err
	}
	workbook, findings, err := worksheet.Load(os.DirFS(dir))
	if err != nil {
		return result, err
	}
	var fixes []string
	for _, finding := range findings {
		if finding.Severity == worksheet.Error {
			fixes = append(fixes, "Fix "+finding.String())
		}
	}
	result.Summary, result.Todo = draft.Summary(), slices.Concat(fixes, draft.Todo, RepeatedTables(workbook))
	return result, nil
}
