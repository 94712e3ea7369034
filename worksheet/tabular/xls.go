package tabular

import (
	"cmp"
	"errors"
	"io"
	"strconv"
	"strings"

	"github.com/richardlehane/mscfb"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
)

// maxXLSBytes bounds a workbook of Excel 95 to 2003, which is held in memory. It
// is not compressed, so it takes no more than a few times the size of its file.
const maxXLSBytes = 64 << 20

// xlsBook is an open .xls file.
//
// mscfb opens its container. Its records are read here, since Go's libraries for
// them leave out merged cells, raised text or a cell's format, and each of those
// can change a value.
type xlsBook struct {
	stream   []byte
	unicode  bool              // Excel 97 or later
	codePage encoding.Encoding // of earlier files; nil if unknown
	date1904 bool
	// calculated tells that a spreadsheet program has worked out the formulas.
	calculated bool

	strings     sharedStrings
	custom      map[int]cellFormat // by the format's ID
	formatIDs   []int              // by style
	fonts       int
	raisedFonts map[int]bool
	sheets      []sheet
	starts      map[int]bool // of the sheets, in the stream
}

func openXLS(file *io.SectionReader) ([]sheet, error) {
	stream, err := readWorkbookStream(file)
	if err != nil {
		return nil, err
	}
	b := &xlsBook{stream: stream, codePage: charmap.Windows1252, custom: map[int]cellFormat{}, raisedFonts: map[int]bool{}, starts: map[int]bool{}}
	if readRecord(stream).kind != recordBOF {
		return nil, &Error{Message: tooOldXLS}
	}
	for r := readRecord(stream); r.kind != recordEOF; r = readRecord(r.after) {
		if err := b.readGlobal(&r); err != nil {
			return nil, err
		}
	}
	for i := range b.sheets {
		b.sheets[i].mayBeUncalculated = !b.calculated
	}
	return b.sheets, nil
}

func readWorkbookStream(file *io.SectionReader) ([]byte, error) {
	if file.Size() > maxXLSBytes {
		return nil, fault(0, "an .xls file may have %d MiB at most; save it as .xlsx or CSV", maxXLSBytes>>20)
	}
	container, err := mscfb.New(file)
	if err != nil {
		return nil, errors.New(err.Error()) // it may wrap io.EOF, which is no end of rows
	}
	var book *mscfb.File
	for _, entry := range container.File {
		switch name := strings.ToLower(entry.Name); {
		case len(entry.Path) > 0: // an embedded document
		case name == "encryptedpackage":
			return nil, &Error{Message: hasPassword}
		case name == "workbook", name == "book" && book == nil:
			book = entry
		}
	}
	if book == nil {
		return nil, &Error{Message: notSpreadsheet}
	}
	if book.Size < 0 || book.Size > file.Size() {
		return nil, errShortRecord
	}
	stream := make([]byte, book.Size)
	_, err = io.ReadFull(book, stream)
	return stream, err
}

// readGlobal reads a record of the part that the sheets share.
func (b *xlsBook) readGlobal(r *xlsRecord) error {
	const excel97, superscript = 0x0600, 1
	switch r.kind {
	case recordBOF:
		b.unicode = r.int(2) == excel97
	case recordFilePass:
		return &Error{Message: hasPassword}
	case recordCodePage:
		b.codePage = codePage(r.int(2))
	case recordDate1904:
		b.date1904 = r.int(2) == 1
	case recordRecalcID:
		b.calculated = true
	case recordFont:
		if b.fonts == 4 {
			b.fonts++ // the format has no font 4
		}
		if r.skip(8); r.int(2) == superscript {
			b.raisedFonts[b.fonts] = true
		}
		b.fonts++
	case recordFormat:
		id, lengthBytes := r.int(2), 1
		if b.unicode {
			lengthBytes = 2
		}
		b.custom[id] = parseFormat(b.text(r, lengthBytes))
	case recordXF:
		r.skip(2)
		b.formatIDs = append(b.formatIDs, r.int(2))
	case recordBoundSheet:
		return b.addSheet(r)
	case recordSST:
		b.readStrings(r)
	}
	return r.err
}

func (b *xlsBook) addSheet(r *xlsRecord) error {
	const worksheet = 0
	start, state, kind := r.int(4), r.int(1), r.int(1)
	name := b.text(r, 1)
	switch {
	case start > len(b.stream) || b.starts[start]:
		return errors.New("sheet " + strconv.Quote(name) + " is missing")
	case len(b.sheets) == maxSheets:
		return errTooManySheets()
	case kind == worksheet:
		b.starts[start] = true
		b.sheets = append(b.sheets, sheet{name: name, hidden: state&3 != 0, open: func() (sheetScanner, []merge, error) { return b.scan(start) }})
	}
	return r.err
}

func (b *xlsBook) readStrings(r *xlsRecord) {
	var held strings.Builder
	b.strings = sharedStrings{}
	r.skip(4)
	// Some writers count more strings than they write. A cell that names one of those is an error.
	for n := r.int(4); n > 0 && r.err == nil && (len(r.data) > 0 || readRecord(r.after).kind == recordContinue); n-- {
		if text := b.text(r, 2); r.err == nil {
			r.err = b.strings.add(&held, text)
		}
	}
	b.strings.text = held.String()
	r.err = cmp.Or(r.err, b.strings.rest.flush())
}

// text reads a string whose length has so many bytes.
func (b *xlsBook) text(r *xlsRecord, lengthBytes int) string {
	length := r.int(lengthBytes)
	if b.unicode {
		return plainLineBreaks(r.unicodeText(length, b.raisedFonts))
	}
	var raw []byte
	for len(raw) < length && r.err == nil {
		raw = append(raw, byte(r.uint(1))) //nolint:gosec // It is one byte.
	}
	if b.codePage == nil {
		r.err = fault(0, "this .xls file of Excel 95 has an unknown encoding; save it as .xlsx or CSV")
		return ""
	}
	text, _ := b.codePage.NewDecoder().Bytes(raw) // a decoder replaces what it can't read
	return plainLineBreaks(string(text))
}

func codePage(number int) encoding.Encoding {
	names := map[int]string{367: "ascii", 932: "shift_jis", 936: "gbk", 949: "euc-kr", 950: "big5", 10000: "macintosh", 32768: "macintosh", 32769: "windows-1252"}
	name, listed := names[number]
	if !listed {
		name = "windows-" + strconv.Itoa(number)
	}
	known, _ := htmlindex.Get(name) // nil if it is none
	return known
}

func (b *xlsBook) format(style int) cellFormat {
	if style >= len(b.formatIDs) {
		return cellFormat{}
	}
	if format, ok := b.custom[b.formatIDs[style]]; ok {
		return format
	}
	return builtInFormat(b.formatIDs[style])
}
