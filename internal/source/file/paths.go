package file

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/niclstream/niclstream/internal/invalid"
	"github.com/niclstream/niclstream/internal/report"
	"github.com/niclstream/niclstream/internal/spill"
	"github.com/niclstream/niclstream/worksheet"
)

// Files are the files of one command.
type Files []*File

// OpenAll opens every path, "-" being standard input, and reports the faults of
// them all. If stderr is a terminal, it shows there how far each reading has
// come. The files' Warnings are the caller's to print.
func OpenAll(ctx context.Context, workbook *worksheet.Workbook, paths []string, options Options, stderr io.Writer) (Files, error) {
	var files Files
	var faults []error
	for _, path := range paths {
		file, err := openPath(ctx, workbook, path, options, newProgress(stderr))
		switch {
		case err == nil:
			files = append(files, file)
		case errors.Is(err, invalid.Err):
			faults = append(faults, err)
		default:
			return nil, errors.Join(err, files.Close())
		}
	}
	if len(faults) > 0 {
		return nil, errors.Join(append(faults, files.Close())...)
	}
	return files, nil
}

// Close closes the files.
func (files Files) Close() error {
	var errs []error
	for _, file := range files {
		errs = append(errs, file.Close())
	}
	return errors.Join(errs...)
}

// PrintWarnings writes the files' warnings for the command line, one a line.
func (files Files) PrintWarnings(w io.Writer) {
	for _, file := range files {
		for _, warning := range file.Warnings {
			report.FileWarning(w, warning)
		}
	}
}

func openPath(ctx context.Context, workbook *worksheet.Workbook, path string, options Options, bar *progress) (*File, error) {
	content, closer, err := OpenContent(ctx, path)
	if err != nil {
		return nil, err
	}
	content.progress = bar
	file, err := Open(ctx, workbook, content, options)
	if err != nil {
		return nil, errors.Join(err, closer.Close())
	}
	file.closer = closer
	return file, nil
}

// pipeName is the name of input that has none.
const pipeName = "stdin"

// OpenContent opens a path, "-" being standard input, so that it can be read more than once.
func OpenContent(ctx context.Context, path string) (Content, io.Closer, error) {
	if path == "-" {
		return spool(ctx, pipeName, os.Stdin)
	}
	file, err := os.Open(path)
	if err != nil {
		return Content{}, nil, err
	}
	info, err := file.Stat()
	if err == nil && info.Mode().IsRegular() {
		unchanged := func() error {
			now, err := file.Stat()
			if err == nil && (now.Size() != info.Size() || !now.ModTime().Equal(info.ModTime())) {
				return fmt.Errorf("%s changed while it was being read; try again once it is saved", path)
			}
			return err
		}
		return Content{Name: path, Bytes: file, Size: info.Size(), unchanged: unchanged}, file, nil
	}
	defer file.Close()
	switch {
	case err != nil:
		return Content{}, nil, err
	case info.IsDir():
		return Content{}, nil, fmt.Errorf("%s is a folder; name the files in it, as in %s/*.csv", path, strings.TrimRight(path, "/"))
	case strings.HasPrefix(path, "/dev/") || strings.HasPrefix(path, "/proc/"):
		path = pipeName // a shell's /dev/fd/63 is not the same name twice
	}
	return spool(ctx, path, file)
}

// spool copies a pipe to a temporary file, which can be read more than once.
func spool(ctx context.Context, name string, pipe io.Reader) (Content, io.Closer, error) {
	file, err := spill.NewFile()
	if err != nil {
		return Content{}, nil, err
	}
	var size int64
	done := make(chan error, 1)
	go func() { // a read of a pipe can't be interrupted, only left behind
		var err error
		size, err = io.Copy(file, pipe)
		done <- err
	}()
	select {
	case err = <-done:
	case <-ctx.Done():
		err = ctx.Err()
	}
	if err != nil {
		return Content{}, nil, errors.Join(fmt.Errorf("read %s: %w", name, err), file.Close())
	}
	return Content{Name: name, Bytes: file, Size: size}, file, nil
}
