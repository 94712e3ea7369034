package admin

import (
	"archive/zip"
	"bytes"
	"errors"
	"io"
	"io/fs"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/niclstream/niclstream/internal/dataset"
	"github.com/niclstream/niclstream/internal/invalid"
	"github.com/niclstream/niclstream/worksheet"
)

// An UploadedWorkbook is what one file makes of the rules. A zip archive is a whole
// workbook. Any other file joins the current one.
type UploadedWorkbook struct {
	// Workbook is nil if one of the findings is an error.
	Workbook *worksheet.Workbook
	Findings []worksheet.Finding
	// Dataset is its dataset.yaml, or nil.
	Dataset []byte
	// Place is a single file's path in the workbook, and Replaces that of the file which it takes the place of, if any.
	Place, Replaces string
}

// ReadUploadedWorkbook compiles a file. current is nil before the first workbook.
func ReadUploadedWorkbook(current *worksheet.Workbook, name string, content *io.SectionReader) (*UploadedWorkbook, error) {
	u := &UploadedWorkbook{}
	var files fs.FS
	var err error
	if strings.EqualFold(path.Ext(name), ".zip") {
		files, err = openZippedFolder(content)
	} else {
		files, err = u.join(current, name, content)
	}
	if err == nil {
		u.Workbook, u.Findings, err = dataset.LoadWorkbookFS(files)
	}
	if err == nil {
		u.Dataset, err = dataset.ReadFS(files)
	}
	if err != nil {
		return nil, invalid.Errorf("%s can't be read as a workbook: %w", name, err)
	}
	if u.Place != "" && u.Dataset == nil && u.Workbook != nil && !slices.Contains(fileNames(u.Workbook), u.Place) {
		return nil, invalid.Errorf("%s is no part of a workbook; give a worksheet as CSV or XLSX, or the workbook's folder as a zip archive", name)
	}
	return u, nil
}

// openZippedFolder looks inside the folder that an archive has around its files, if it has one.
func openZippedFolder(content *io.SectionReader) (fs.FS, error) {
	archive, err := zip.NewReader(content, content.Size())
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) { // Nothing is written under its names.
		return nil, err
	}
	for dir := "."; ; {
		entries, err := fs.ReadDir(archive, dir)
		if err != nil {
			return nil, err
		}
		entries = slices.DeleteFunc(entries, func(e fs.DirEntry) bool { return e.Name() == "__MACOSX" || strings.HasPrefix(e.Name(), ".") })
		if len(entries) != 1 || !entries[0].IsDir() {
			return fs.Sub(archive, dir)
		}
		dir = path.Join(dir, entries[0].Name())
	}
}

// copyMark is what a browser adds to the name of a second download.
var copyMark = regexp.MustCompile(` ?\(\d+\)$`)

// join returns the current workbook's files with one more, in place of its namesake in any format.
func (u *UploadedWorkbook) join(current *worksheet.Workbook, name string, content io.Reader) (fs.FS, error) {
	stem := func(name string) string {
		return copyMark.ReplaceAllString(strings.TrimSuffix(path.Base(name), path.Ext(name)), "")
	}
	u.Place = stem(name) + path.Ext(name)
	var joined bytes.Buffer
	archive := zip.NewWriter(&joined)
	members := membersOf(current)
	for _, member := range members {
		if !strings.EqualFold(stem(member.Name), stem(name)) {
			continue
		}
		if u.Replaces != "" {
			return nil, errors.New("it could stand for " + u.Replaces + " or " + member.Name + "; give the workbook's folder as a zip archive")
		}
		u.Replaces, u.Place = member.Name, path.Join(path.Dir(member.Name), strings.TrimSuffix(path.Base(member.Name), path.Ext(member.Name))+path.Ext(name))
	}
	for _, member := range members {
		if member.Name == u.Replaces {
			continue
		}
		if err := archive.Copy(member); err != nil {
			return nil, err
		}
	}
	file, err := archive.Create(u.Place)
	if err == nil {
		_, err = io.Copy(file, content)
	}
	if err := errors.Join(err, archive.Close()); err != nil {
		return nil, err
	}
	return zip.NewReader(bytes.NewReader(joined.Bytes()), int64(joined.Len()))
}

func membersOf(workbook *worksheet.Workbook) []*zip.File {
	if workbook == nil {
		return nil
	}
	archive := workbook.Archive()
	files, err := zip.NewReader(bytes.NewReader(archive), int64(len(archive)))
	if err != nil {
		return nil // An archive that was just written can be read.
	}
	return files.File
}

func fileNames(workbook *worksheet.Workbook) (names []string) {
	for _, member := range membersOf(workbook) {
		names = append(names, member.Name)
	}
	return names
}

// WriteWorkbook writes a workbook's folder as a zip archive. datasetText is its dataset.yaml, or nil.
func WriteWorkbook(w io.Writer, workbook *worksheet.Workbook, datasetText []byte) error {
	archive := zip.NewWriter(w)
	for _, member := range membersOf(workbook) {
		if err := archive.Copy(member); err != nil {
			return err
		}
	}
	if datasetText != nil {
		file, err := archive.Create(dataset.FileName)
		if err == nil {
			_, err = file.Write(datasetText)
		}
		if err != nil {
			return err
		}
	}
	return archive.Close()
}
