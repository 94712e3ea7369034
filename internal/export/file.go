package export

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// A File takes its name only when it is whole. Until then any older file of that
// name stays as it was. It must be closed.
type File struct {
	io.Writer
	file *os.File
	// path is empty if the file is written in place.
	path string
}

// CreateFile begins a file. A pipe or a device is written in place.
func CreateFile(path string) (*File, error) {
	mode := fs.FileMode(0o666)
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		file, err := os.OpenFile(path, os.O_WRONLY, 0)
		return &File{Writer: file, file: file}, err
	} else if err == nil {
		mode = info.Mode().Perm()
	}
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	partial := filepath.Join(filepath.Dir(path), ".nicl-"+rand.Text()+".partial")
	file, err := os.OpenFile(partial, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return nil, fmt.Errorf("create %s: %w", path, errors.Unwrap(err))
	}
	return &File{file, file, path}, nil
}

// Finish gives the file its name.
func (f *File) Finish() error {
	if f.path == "" {
		return f.file.Close()
	}
	if err := errors.Join(f.file.Sync(), f.file.Close()); err != nil {
		return err
	}
	return os.Rename(f.file.Name(), f.path)
}

// Close discards the file, unless it was finished.
func (f *File) Close() {
	// After Finish both fail, and do no harm.
	_ = f.file.Close()
	if f.path != "" {
		_ = os.Remove(f.file.Name())
	}
}

// WriteFile has write fill a [File].
func WriteFile(path string, write func(io.Writer) error) error {
	file, err := CreateFile(path)
	if err != nil {
		return err
	}
	defer file.Close()
	if err := write(file); err != nil {
		return err
	}
	return file.Finish()
}
