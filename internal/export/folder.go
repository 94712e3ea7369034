package export

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/niclstream/niclstream/internal/report"
	"github.com/niclstream/niclstream/internal/spill"
	"github.com/niclstream/niclstream/worksheet"
)

const failuresName = "failures"

// A Folder takes the outcomes of a check, and writes TABLE.csv for each table and
// failures.csv. It must be closed.
type Folder struct {
	tables       map[[2]string]*folderTable // by product and name
	log          spill.Log
	failuresFile *File
	failures     report.FailureWriter
	entry        []byte
}

// A folderTable is a Source of the accepted outcomes that wait in the folder's log.
type folderTable struct {
	sheet *worksheet.Worksheet
	path  string
	log   *spill.Log
	rows  []loggedRow
}

type loggedRow struct {
	upload, id string
	line       int
	place      spill.Place
}

// CreateFolder begins the files of some of a workbook's tables. It refuses to
// replace one of the inputs, which are paths of files and folders.
func CreateFolder(dir string, workbook *worksheet.Workbook, sheets []*worksheet.Worksheet, inputs []string) (*Folder, error) {
	f := &Folder{tables: map[[2]string]*folderTable{}}
	names, failuresPath := FileNames(workbook, failuresName), filepath.Join(dir, failuresName+".csv")
	outputs := []string{dir, failuresPath}
	for _, sheet := range sheets {
		table := &folderTable{sheet: sheet, path: filepath.Join(dir, names[sheet]+".csv"), log: &f.log}
		f.tables[[2]string{sheet.Product(), sheet.Table()}], outputs = table, append(outputs, table.path)
	}
	err := checkApart(outputs, inputs)
	if err == nil {
		err = os.MkdirAll(dir, 0o777)
	}
	if err == nil {
		f.failuresFile, err = CreateFile(failuresPath)
	}
	if err != nil {
		return nil, err
	}
	f.failures = report.NewFailureCSV(f.failuresFile)
	return f, nil
}

func checkApart(outputs, inputs []string) error {
	for _, output := range outputs {
		written, err := os.Stat(output)
		if err != nil {
			continue
		}
		for _, input := range inputs {
			if read, err := os.Stat(input); err == nil && os.SameFile(read, written) {
				return fmt.Errorf("the check reads %s, and so won't write there; choose another folder", input)
			}
		}
	}
	return nil
}

// Add takes the outcome of a row that a lab sent.
func (f *Folder) Add(lab string, o *worksheet.Outcome) error {
	if o.Status != worksheet.Accepted {
		return f.failures.Write(lab, o)
	}
	// The values stand apart from the rest, so that reading them back costs no decoding.
	rest := *o
	rest.Values = nil
	f.entry = append(append(rest.AppendJSON(f.entry[:0]), '\n'), o.Values...)
	place, err := f.log.Append(f.entry)
	table := f.tables[[2]string{o.Product, o.Table}]
	table.rows = append(table.rows, loggedRow{o.Upload, strings.Clone(o.RecordID), o.Line, place})
	return err
}

// Finish writes the files.
func (f *Folder) Finish() error {
	for _, table := range f.tables {
		slices.SortFunc(table.rows, func(a, b loggedRow) int {
			return cmp.Or(strings.Compare(a.upload, b.upload), cmp.Compare(a.line, b.line), strings.Compare(a.id, b.id))
		})
		if err := WriteFile(table.path, func(w io.Writer) error { return CSV.Write(w, NewTable(table.sheet), table) }); err != nil {
			return err
		}
	}
	if err := f.failures.Flush(); err != nil {
		return err
	}
	return f.failuresFile.Finish()
}

// Close discards what is not finished.
func (f *Folder) Close() error {
	f.failuresFile.Close()
	return f.log.Close()
}

func (t *folderTable) Count() (int, error) { return len(t.rows), nil }

func (t *folderTable) Each(visit func(*worksheet.Outcome) error) error {
	for _, row := range t.rows {
		entry, err := t.log.Read(row.place)
		rest, values, _ := strings.Cut(entry, "\n")
		o := worksheet.Outcome{Values: []byte(values)}
		if err = errors.Join(err, json.Unmarshal([]byte(rest), &o)); err == nil {
			err = visit(&o)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
