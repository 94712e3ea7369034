package tabular

import (
	"archive/zip"
	"encoding/xml"
	"errors"
	"path"
	"strconv"
	"strings"
)

// workbook is an open XLSX file.
//
// It is read here rather than with excelize, whose streaming reader tells
// neither a cell's type nor its format, and takes damaged XML for the end of
// the sheet. Either would change values without a word.
type workbook struct {
	strings  sharedStrings
	formats  []cellFormat // by style
	date1904 bool
	merges   map[*zip.File][]merge // of the sheet that was read last
}

// usualWorkbook is where most files keep their list of sheets.
const usualWorkbook = "xl/workbook.xml"

// openXLSX reads the list of sheets, and the parts that they share.
func openXLSX(parts archive) ([]sheet, error) {
	name, err := findWorkbook(parts)
	if err != nil {
		return nil, err
	}
	var index struct {
		XMLName    xml.Name
		Properties struct {
			Date1904 bool `xml:"date1904,attr"`
		} `xml:"workbookPr"`
		Calculation *struct {
			OnLoad bool   `xml:"fullCalcOnLoad,attr"`
			Engine string `xml:"calcId,attr"`
		} `xml:"calcPr"`
		Sheets []struct {
			Name  string `xml:"name,attr"`
			State string `xml:"state,attr"`
			ID    string `xml:"id,attr"`
		} `xml:"sheets>sheet"`
	}
	if err := decodePart(parts[name], &index); err != nil {
		return nil, err
	}
	if index.XMLName.Local != "workbook" {
		return nil, &Error{Message: notSpreadsheet}
	}
	w := &workbook{date1904: index.Properties.Date1904}
	byID, err := w.readShared(parts, name)
	if err != nil {
		return nil, err
	}
	if len(index.Sheets) > maxSheets {
		return nil, errTooManySheets()
	}
	var sheets []sheet
	taken := map[*zip.File]bool{}
	for _, s := range index.Sheets {
		part := byID[s.ID]
		if part == nil || taken[part] {
			return nil, errors.New("sheet " + strconv.Quote(s.Name) + " is missing")
		}
		taken[part] = true
		sheets = append(sheets, sheet{
			name: s.Name, hidden: s.State == "hidden" || s.State == "veryHidden",
			mayBeUncalculated: index.Calculation == nil || index.Calculation.OnLoad || index.Calculation.Engine == "0",
			open:              func() (sheetScanner, []merge, error) { return w.scan(part) },
		})
	}
	return sheets, nil
}

// findWorkbook returns the name of the part that lists the sheets.
func findWorkbook(parts archive) (string, error) {
	if parts[usualWorkbook] != nil {
		return usualWorkbook, nil
	}
	relations, _ := readRelations(parts, "") // without them it is no spreadsheet
	for _, r := range relations {
		if path.Base(r.Type) == "officeDocument" && path.Ext(r.Target) == ".xml" {
			return r.Target, nil
		}
	}
	return "", &Error{Message: notSpreadsheet}
}

type relation struct {
	ID     string `xml:"Id,attr"`
	Type   string `xml:"Type,attr"`
	Target string `xml:"Target,attr"`
}

// readRelations returns what a part refers to, or with "" the whole file. Each
// Target is a key of parts.
func readRelations(parts archive, name string) ([]relation, error) {
	var relations struct {
		All []relation `xml:"Relationship"`
	}
	folder, base := path.Split(name)
	err := decodePart(parts[folder+"_rels/"+base+".rels"], &relations)
	for i, r := range relations.All {
		target, absolute := strings.CutPrefix(strings.ToLower(strings.ReplaceAll(r.Target, `\`, "/")), "/")
		if !absolute {
			target = path.Join(folder, target)
		}
		relations.All[i].Target = target
	}
	return relations.All, err
}

// readShared loads the strings and styles, and returns every part by its ID.
func (w *workbook) readShared(parts archive, name string) (map[string]*zip.File, error) {
	relations, err := readRelations(parts, name)
	byID, byType := map[string]*zip.File{}, map[string]*zip.File{}
	for _, r := range relations {
		byID[r.ID], byType[path.Base(r.Type)] = parts[r.Target], parts[r.Target]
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
