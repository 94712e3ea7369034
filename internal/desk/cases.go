package desk

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/niclstream/niclstream/internal/invalid"
	"github.com/niclstream/niclstream/internal/report"
	"github.com/niclstream/niclstream/nicl"
)

// AnswerCases answers each line of JSON, a case, with another.
func (d Desk) AnswerCases(cases io.Reader, answers io.Writer) error {
	in, out := bufio.NewReader(cases), bufio.NewWriter(answers)
	err := eachLine(in, func(_ int, line []byte) error {
		if _, err := out.Write(append(nicl.RunCase(line, d.options, d.host).Answer, '\n')); err != nil {
			return err
		}
		if in.Buffered() > 0 {
			return nil
		}
		return out.Flush() // a program on the other end of the pipe may be waiting
	})
	if flushed := out.Flush(); err == nil {
		err = flushed
	}
	return err
}

// A Tally counts cases.
type Tally struct{ Passed, Failed int }

// RunCases runs files of cases, or the .jsonl files of folders, and prints the
// cases that fail. It is an error if there are no cases at all.
func (d Desk) RunCases(paths []string, out io.Writer) (Tally, error) {
	var tally Tally
	for _, path := range paths {
		files, err := caseFiles(path)
		if err != nil {
			return tally, err
		}
		for _, file := range files {
			if err := d.runFile(file, &tally, out); err != nil {
				return tally, fmt.Errorf("%s: %w", file, err)
			}
		}
	}
	if tally == (Tally{}) {
		return tally, invalid.Errorf("there are no cases in %s", strings.Join(paths, ", "))
	}
	return tally, nil
}

func caseFiles(path string) (files []string, err error) {
	if info, err := os.Stat(path); err != nil || !info.IsDir() {
		return []string{path}, err
	}
	entries, err := os.ReadDir(path)
	for _, entry := range entries {
		if filepath.Ext(entry.Name()) == ".jsonl" {
			files = append(files, filepath.Join(path, entry.Name()))
		}
	}
	return files, err
}

func (d Desk) runFile(path string, tally *Tally, out io.Writer) (err error) {
	options := d.options
	if !d.hasWorkbook {
		if options.Functions, err = functionsNear(path); err != nil {
			return err
		}
	}
	cases, err := os.Open(path)
	if err != nil {
		return err
	}
	defer cases.Close()
	return eachLine(bufio.NewReader(cases), func(number int, line []byte) error {
		result := nicl.RunCase(line, options, d.host)
		switch {
		case result.Omitted:
			return nil
		case result.Passed:
			tally.Passed++
			return nil
		}
		tally.Failed++
		return report.FailedCase(out, path, number, result.Script, result.Answer, result.Want)
	})
}

// functionsNear reads the functions.nicl of the workbook that a file of cases is kept in, if there is one.
func functionsNear(path string) (*nicl.Functions, error) {
	for _, dir := range []string{filepath.Dir(path), filepath.Join(filepath.Dir(path), "..")} {
		name := filepath.Join(dir, "functions.nicl")
		text, err := os.ReadFile(name)
		if errors.Is(err, os.ErrNotExist) {
			continue
		} else if err != nil {
			return nil, err
		}
		functions, diagnostics := nicl.CompileFunctions(string(text))
		for _, d := range diagnostics {
			if d.Severity == nicl.SeverityError {
				return nil, invalid.Errorf("%s:%s", name, d)
			}
		}
		return functions, nil
	}
	return nil, nil
}
