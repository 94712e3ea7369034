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
	if info, err := os.Stat(dir); err != nil {
		return nil, fmt.Errorf("open the workbook: %w", err)
	} else if !info.IsDir() {
		return nil, fmt.Errorf("%s is a file; name the workbook's folder", dir)
	}
	workbook, findings, err := dataset.LoadWorkbook(dir)
	if err != nil {
		return nil, fmt.Errorf("read the workbook in %s: %w", dir, err)
	}
	if err := report.Findings(findingsTo, findings); err != nil {
		return nil, err
	}
	if workbook == nil {
		tally, _ := report.Tally(findings)
		return nil, invalid.Errorf("the workbook in %s is refused: %s", dir, tally)
	}
	return workbook, nil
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
