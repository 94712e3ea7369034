package admin

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/niclstream/niclstream/internal/dataset"
	"github.com/niclstream/niclstream/internal/invalid"
	"github.com/niclstream/niclstream/internal/report"
	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/worksheet"
)

// LoadWorkbook compiles the workbook in a folder, and prints its findings.
func LoadWorkbook(dir string, findingsTo io.Writer) (*worksheet.Workbook, error) {
	workbook, warnings, err := CompileWorkbook(dir, findingsTo)
	if err != nil {
		return nil, err
	}
	return workbook, report.Findings(findingsTo, warnings)
}

// CompileWorkbook is LoadWorkbook for a caller that chooses among the warnings.
// It prints the findings only of a workbook that has errors.
func CompileWorkbook(dir string, refusalTo io.Writer) (*worksheet.Workbook, []worksheet.Finding, error) {
	if info, err := os.Stat(dir); err != nil {
		return nil, nil, fmt.Errorf("open the workbook: %w", err)
	} else if !info.IsDir() {
		return nil, nil, fmt.Errorf("%s is a file; name the workbook's folder", dir)
	}
	workbook, findings, err := dataset.LoadWorkbook(dir)
	if err != nil {
		return nil, nil, fmt.Errorf("read the workbook in %s: %w", dir, err)
	}
	if workbook != nil {
		return workbook, findings, nil
	}
	if err := report.Findings(refusalTo, findings); err != nil {
		return nil, nil, err
	}
	tally, _ := report.Tally(findings)
	return nil, nil, invalid.Errorf("the workbook in %s is refused: %s", dir, tally)
}

// PublishDataset has later releases described by the dataset.yaml of a published
// workbook's folder, or by none if it has none. It reports whether that is a change.
func PublishDataset(ctx context.Context, client *stream.Client, dir string) (changed bool, err error) {
	text, err := dataset.Read(dir)
	if err != nil {
		return false, err
	}
	current, err := client.Dataset(ctx)
	if err != nil || bytes.Equal(text, current) {
		return false, err
	}
	return true, client.PublishDataset(ctx, text)
}

// PublishOptions say what a publication may do.
type PublishOptions struct {
	// Remove names the tables that the workbook is meant to drop.
	Remove []string
	// Initial leaves any published workbook in place.
	Initial bool
	// Base, if set, is the number of the only revision that may be replaced. Any other gives stream.ErrRevisionRace.
	Base *int
}

// PublishWorkbook makes a workbook the current one, unless that would orphan stored
// records or change their identity. It returns the current revision, and whether
// this call made it. A refusal is invalid.Err.
func PublishWorkbook(ctx context.Context, client *stream.Client, workbook *worksheet.Workbook, options PublishOptions) (stream.Revision, bool, error) {
	for {
		current, err := client.Newest(ctx)
		if err != nil && !errors.Is(err, stream.ErrNoWorkbook) {
			return current, false, err
		}
		if err == nil {
			if options.Initial || current.Hash == workbook.Hash() {
				return current, false, nil
			}
			if options.Base != nil && *options.Base != current.Number {
				return current, false, stream.ErrRevisionRace
			}
			if err := checkSuccessor(ctx, client, workbook, current, options.Remove); err != nil {
				return current, false, err
			}
		}
		next, err := client.PublishWorkbook(ctx, workbook, current)
		if !errors.Is(err, stream.ErrRevisionRace) {
			return next, err == nil, err
		}
	}
}
