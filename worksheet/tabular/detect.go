package tabular

import (
	"bytes"
	"io"
)

// The bytes that files start with.
const (
	zipMagic      = "PK\x03\x04"
	gzipMagic     = "\x1f\x8b"
	compoundMagic = "\xd0\xcf\x11\xe0"
)

// unreadable lists the well-known formats that are refused by name.
var unreadable = []struct {
	offset         int
	magic, message string
}{
	{0, gzipMagic, "this file is compressed twice; unpack it first"},
	{257, "ustar\x00", "this is a tar archive; unpack it first"},
	{257, "ustar  \x00", "this is a tar archive; unpack it first"},
	{0, "\xfd7zXZ", "this file is compressed with xz; unpack it first"},
	{0, "7z\xbc\xaf", "this is a 7z archive; unpack it first"},
	{4, "1AY&SY", "this file is compressed with bzip2; unpack it first"},
	{0, "\x09\x00\x04\x00", tooOldXLS},
	{0, "\x09\x02\x06\x00", tooOldXLS},
	{0, "\x09\x04\x06\x00", tooOldXLS},
	{0, "%PDF-", "this is a PDF document; save the table as .xlsx or CSV"},
	{0, "<?xml", "this is an XML document; save the table as .xlsx or CSV"},
}

const (
	tooOldXLS      = "this .xls file is older than Excel 95; save it as .xlsx or CSV"
	hasPassword    = "this workbook has a password; save it without one"
	notSpreadsheet = "this is another program's document, or an archive within an archive; save the table as .xlsx or CSV"
)

// openSheets returns a spreadsheet's format and sheets, or no format for text.
func openSheets(file *io.SectionReader) (Format, []sheet, error) {
	head, err := readHead(file)
	if err != nil {
		return "", nil, err
	}
	for _, other := range unreadable {
		if bytes.HasPrefix(head[min(other.offset, len(head)):], []byte(other.magic)) {
			return "", nil, &Error{Message: other.message}
		}
	}
	var format Format
	var sheets []sheet
	switch {
	case bytes.HasPrefix(head, []byte(compoundMagic)):
		format = XLS
		sheets, err = openXLS(file)
	case bytes.HasPrefix(head, []byte(zipMagic)):
		format, sheets, err = openZipped(file)
	}
	if err != nil {
		return "", nil, damaged(0, err)
	}
	return format, sheets, nil
}

func openZipped(file *io.SectionReader) (Format, []sheet, error) {
	parts, err := openArchive(file)
	if err != nil {
		return "", nil, err
	}
	if parts.isOpenDocument() {
		sheets, err := openODS(parts)
		return ODS, sheets, err
	}
	sheets, err := openXLSX(parts)
	return XLSX, sheets, err
}
