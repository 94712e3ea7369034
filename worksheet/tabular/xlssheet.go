package tabular

import (
	"cmp"
	"errors"
	"io"
	"math"
	"slices"
	"strconv"
)

// maxXLSDepth allows a chart within a sheet, and one to spare.
const maxXLSDepth = 3

// An xlsPlace is where a record of cells stands, in its sheet and in the stream.
type xlsPlace struct{ row, column, offset int32 }

// xlsScanner reads a sheet by rows, in whatever order its cells were written.
type xlsScanner struct {
	book   *xlsBook
	places []xlsPlace
	done   int
	cells  []sheetCell
}

func (b *xlsBook) scan(start int) (sheetScanner, []merge, error) {
	s := &xlsScanner{book: b}
	var merges []merge
	if readRecord(b.stream[start:]).kind != recordBOF {
		return nil, nil, errors.New("a sheet is missing")
	}
	// A chart within the sheet has records of its own, between another BOF and EOF.
	for rest, depth := b.stream[start:], 0; ; {
		r := readRecord(rest)
		switch r.kind {
		case recordBOF:
			if depth++; depth > maxXLSDepth {
				r.err = errors.New("its sheets overlap")
			}
		case recordEOF:
			depth--
		case recordMergeCells:
			merges = readXLSMerges(&r, merges)
		case recordFormula, recordMulRK, recordRString, recordLabelSST, recordNumber, recordLabel, recordBoolErr, recordRK:
			if depth == 1 {
				s.places = append(s.places, xlsPlace{int32(r.int(2)), int32(r.int(2)), int32(len(b.stream) - len(rest))}) //nolint:gosec // maxXLSBytes bounds them.
			}
		}
		if r.err != nil {
			return nil, nil, r.err
		}
		if rest = r.after; depth == 0 {
			break
		}
	}
	slices.SortStableFunc(s.places, func(a, b xlsPlace) int { return cmp.Or(cmp.Compare(a.row, b.row), cmp.Compare(a.column, b.column)) })
	return s, sortMerges(merges), nil
}

func readXLSMerges(r *xlsRecord, merges []merge) []merge {
	for n := r.int(2); n > 0 && r.err == nil; n-- {
		first, last, column := r.int(2)+1, r.int(2)+1, r.int(2)
		if r.skip(2); r.err == nil {
			merges, r.err = addMerge(merges, merge{column, first, last})
		}
	}
	return merges
}

func (s *xlsScanner) progress() float64 { return float64(s.done) / float64(max(len(s.places), 1)) }

func (s *xlsScanner) scanRow() (int, []sheetCell, error) {
	if s.done == len(s.places) {
		return 0, nil, io.EOF
	}
	row := s.places[s.done].row
	s.cells = s.cells[:0]
	for ; s.done < len(s.places) && s.places[s.done].row == row; s.done++ {
		if err := s.readCells(s.places[s.done]); err != nil {
			return int(row) + 1, nil, err
		}
	}
	return int(row) + 1, s.cells, nil
}

// readCells reads a record, which holds one cell or a run of numbers.
func (s *xlsScanner) readCells(at xlsPlace) error {
	const runCellBytes = 6
	r := readRecord(s.book.stream[at.offset:])
	r.skip(4)
	for column := int(at.column); ; column++ {
		cell, err := s.book.readCell(&r)
		if err = cmp.Or(r.err, err); err != nil {
			return err
		}
		// Of a cell that was written twice, a spreadsheet shows the last.
		if n := len(s.cells); n > 0 && s.cells[n-1].column == column {
			s.cells = s.cells[:n-1]
		}
		if n := len(s.cells); n > 0 && s.cells[n-1].column > column || column >= MaxColumns {
			return errors.New("its cells are out of order")
		}
		cell.column = column
		s.cells = append(s.cells, cell)
		if r.kind != recordMulRK || len(r.data) < runCellBytes {
			return nil
		}
	}
}

func (b *xlsBook) readCell(r *xlsRecord) (sheetCell, error) {
	format := b.format(r.int(2))
	switch r.kind {
	case recordRK, recordMulRK:
		return b.number(r.rk(), format)
	case recordNumber:
		return b.number(math.Float64frombits(r.uint(8)), format)
	case recordLabelSST:
		text, err := b.strings.get(strconv.Itoa(r.int(4)))
		return sheetCell{text: text}, err
	case recordBoolErr:
		value, isError := r.int(1), r.int(1) != 0
		if isError {
			return xlsError(value), nil
		}
		return booleanCell(value != 0), nil
	case recordFormula:
		cell, err := b.result(r, format)
		cell.formula = true
		return cell, err
	}
	return sheetCell{text: b.text(r, 2)}, nil
}

func (b *xlsBook) number(number float64, format cellFormat) (sheetCell, error) {
	cell, err := format.cell(strconv.FormatFloat(number, 'f', -1, 64), b.date1904)
	cell.zero = number == 0
	return cell, err
}

// result reads what was saved with a formula: a number, or a mark for another type.
func (b *xlsBook) result(r *xlsRecord, format cellFormat) (sheetCell, error) {
	const notNumber, text, boolean, failure = 0xffff, 0, 1, 2
	saved := r.uint(8)
	if saved>>48 != notNumber {
		return b.number(math.Float64frombits(saved), format)
	}
	switch value := int(saved >> 16 & 0xff); saved & 0xff {
	case text:
		next := readRecord(r.after)
		if next.kind == recordShrFmla || next.kind == recordArray || next.kind == recordTable {
			next = readRecord(next.after)
		}
		if next.kind != recordString {
			return sheetCell{kind: uncalculatedCell}, nil
		}
		result := b.text(&next, 2)
		return sheetCell{text: result, zero: result == ""}, next.err
	case boolean:
		return booleanCell(value != 0), nil
	case failure:
		return xlsError(value), nil
	}
	return sheetCell{zero: true}, nil
}

var xlsErrors = map[int]string{0x00: "#NULL!", 0x07: "#DIV/0!", 0x0f: "#VALUE!", 0x17: "#REF!", 0x1d: "#NAME?", 0x24: "#NUM!"}

func xlsError(code int) sheetCell {
	return sheetCell{text: cmp.Or(xlsErrors[code], "#N/A"), kind: ErrorCell}
}
