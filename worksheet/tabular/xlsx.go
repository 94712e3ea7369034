package tabular

import (
	"archive/zip"
	"cmp"
	"encoding/xml"
	"errors"
	"io"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/niclstream/niclstream/internal/option"
)

// workbook is an open XLSX file.
//
// It is read here rather than with excelize, whose streaming reader tells
// neither a cell's type nor its format, and takes damaged XML for the end of
// the sheet. Either would change values without a word.
type workbook struct {
	parts    map[string]*zip.File
	sheets   []sheet
	strings  sharedStrings
	formats  []cellFormat // by style
	date1904 bool
}

type sheet struct {
	name   string
	part   *zip.File
	hidden bool
}

// Sheets returns the names of an XLSX file's visible sheets that are not empty,
// for [Options.Sheet]. For a file of another format it returns none.
func Sheets(name string, src io.ReaderAt, size int64) ([]string, error) {
	file := io.NewSectionReader(src, 0, size)
	if zipped, err := isZip(file); !zipped {
		return nil, named(name, err)
	}
	book, err := openWorkbook(file)
	if err != nil {
		return nil, named(name, err)
	}
	filled, err := book.previews("", expectation{})
	return sheetNames(filled), named(name, err)
}

func openXLSX(file *io.SectionReader, name string, expect expectation) (*table, error) {
	book, err := openWorkbook(file)
	if err != nil {
		return nil, err
	}
	filled, err := book.previews(name, expect)
	if err != nil {
		return nil, err
	}
	chosen, err := chooseSheet(filled)
	if err != nil {
		return nil, err
	}
	t := &table{sheet: chosen.name}
	if err := t.setHeader(chosen.preview, expect); err != nil {
		return nil, err
	}
	if others := slices.DeleteFunc(sheetNames(filled), func(name string) bool { return name == chosen.name }); len(others) > 0 {
		t.warn(advise(0, "only the sheet %q is read, not %s; %v chooses another", chosen.name, quoteAll(others), option.Sheet))
	}
	t.open = func() (source, error) { return book.rows(chosen.sheet, t) }
	return t, t.rewind()
}

type sheetPreview struct {
	sheet
	preview
}

// previews returns the top of the named sheet, or of every visible one with content.
func (w *workbook) previews(name string, expect expectation) ([]sheetPreview, error) {
	var filled []sheetPreview
	var all []string
	best := 0 // Only the first with the most matches can be chosen, so no other keeps its rows.
	for _, s := range w.sheets {
		all = append(all, s.name)
		if name == "" && s.hidden || name != "" && !strings.EqualFold(Trim(name), Trim(s.name)) {
			continue
		}
		rows, err := w.rows(s, nil)
		if err != nil {
			return nil, err
		}
		p := readPreview(rows, expect)
		if p.err != nil {
			return nil, p.err
		}
		if len(p.rows) == 0 {
			continue
		}
		if len(filled) > 0 && p.matches > filled[best].matches {
			filled[best].rows, best = nil, len(filled)
		} else if len(filled) > 0 {
			p.rows = nil
		}
		filled = append(filled, sheetPreview{s, p})
	}
	if name != "" && len(filled) == 0 {
		return nil, fault(0, "there is no sheet %q with content; the sheets are %s", name, quoteAll(all))
	}
	return filled, nil
}

// chooseSheet returns the only sheet that can be the table.
func chooseSheet(filled []sheetPreview) (sheetPreview, error) {
	if len(filled) == 0 {
		return sheetPreview{}, nil
	}
	best := slices.MaxFunc(filled, func(a, b sheetPreview) int { return cmp.Compare(a.matches, b.matches) })
	rivals := slices.DeleteFunc(slices.Clone(filled), func(s sheetPreview) bool { return s.matches*2 < best.matches })
	if len(rivals) > 1 {
		return best, advise(0, "the sheets %s could each be the table; choose one with %v", quoteAll(sheetNames(rivals)), option.Sheet)
	}
	return best, nil
}

func sheetNames(sheets []sheetPreview) []string {
	var names []string
	for _, s := range sheets {
		names = append(names, s.name)
	}
	return names
}

func quoteAll(names []string) string {
	quoted := make([]string, len(names))
	for i, name := range names {
		quoted[i] = strconv.Quote(name)
	}
	return strings.Join(quoted, ", ")
}

func damaged(line int, cause error) error {
	if e, ok := errors.AsType[*Error](cause); ok {
		return e
	}
	if _, ok := errors.AsType[diskError](cause); ok {
		return cause
	}
	return fault(line, "the XLSX file is damaged (%v); copy it again, or save it anew", cause)
}

func openWorkbook(file *io.SectionReader) (*workbook, error) {
	archive, err := zip.NewReader(file, file.Size())
	if err != nil {
		return nil, damaged(0, err)
	}
	w := &workbook{parts: map[string]*zip.File{}}
	var unpacked uint64
	for _, part := range archive.File {
		// archive/zip fails on a part that is larger than it declares.
		if unpacked += min(part.UncompressedSize64, MaxUnpackedBytes+1); unpacked > MaxUnpackedBytes {
			return nil, fault(0, "unpacked, the file is larger than the limit of %d GiB; save it as CSV, which has no limit", MaxUnpackedBytes>>30)
		}
		w.parts[strings.ToLower(strings.ReplaceAll(part.Name, `\`, "/"))] = part
	}
	if w.parts["xl/workbook.xml"] == nil {
		return nil, fault(0, "this is a zip archive or another program's document, not an XLSX file; save the table as .xlsx or CSV")
	}
	if err := w.readIndex(); err != nil {
		return nil, damaged(0, err)
	}
	return w, nil
}

// readIndex reads the list of sheets, and the parts that they share.
func (w *workbook) readIndex() error {
	var index struct {
		Properties struct {
			Date1904 bool `xml:"date1904,attr"`
		} `xml:"workbookPr"`
		Sheets []struct {
			Name  string `xml:"name,attr"`
			State string `xml:"state,attr"`
			ID    string `xml:"id,attr"`
		} `xml:"sheets>sheet"`
	}
	if err := decodePart(w.parts["xl/workbook.xml"], &index); err != nil {
		return err
	}
	w.date1904 = index.Properties.Date1904
	byID, err := w.readRelations()
	if err != nil {
		return err
	}
	const maxSheets = 10_000
	if len(index.Sheets) > maxSheets {
		return fault(0, "the file has over the limit of 10,000 sheets; copy the table into a new file")
	}
	taken := map[*zip.File]bool{}
	for _, s := range index.Sheets {
		if byID[s.ID] == nil || taken[byID[s.ID]] {
			return errors.New("sheet " + strconv.Quote(s.Name) + " is missing")
		}
		taken[byID[s.ID]] = true
		w.sheets = append(w.sheets, sheet{s.Name, byID[s.ID], s.State == "hidden" || s.State == "veryHidden"})
	}
	return nil
}

// readRelations loads the strings and styles, and returns every part by its ID.
func (w *workbook) readRelations() (map[string]*zip.File, error) {
	var relations struct {
		All []struct {
			ID     string `xml:"Id,attr"`
			Type   string `xml:"Type,attr"`
			Target string `xml:"Target,attr"`
		} `xml:"Relationship"`
	}
	err := decodePart(w.parts["xl/_rels/workbook.xml.rels"], &relations)
	byID, byType := map[string]*zip.File{}, map[string]*zip.File{}
	for _, relation := range relations.All {
		name, absolute := strings.CutPrefix(strings.ToLower(relation.Target), "/")
		if !absolute {
			name = path.Join("xl", name)
		}
		byID[relation.ID], byType[path.Base(relation.Type)] = w.parts[name], w.parts[name]
	}
	if part := byType["sharedStrings"]; part != nil && err == nil {
		err = w.strings.read(part)
	}
	if part := byType["styles"]; part != nil && err == nil {
		w.formats, err = readFormats(part)
	}
	return byID, err
}

// maxIndexBytes bounds the parts that are decoded whole.
const maxIndexBytes = 64 << 20

func decodePart[T any](part *zip.File, into *T) error {
	if part == nil {
		return errors.New("a part is missing")
	}
	if part.UncompressedSize64 > maxIndexBytes {
		return fault(0, "the file's styles or list of sheets are larger than the limit of %d MiB; copy the table into a new file", maxIndexBytes>>20)
	}
	content, err := newPartDecoder(part)
	if err != nil {
		return err
	}
	return xml.NewTokenDecoder(&indexReader{part: content}).Decode(into)
}
