package importer

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/niclstream/niclstream/internal/period"
	"github.com/niclstream/niclstream/nicl"
	"github.com/niclstream/niclstream/worksheet/tabular"
)

// A listCode names one code of a list.
type listCode struct{ list, code string }

// addCodes adds the rows of a categoricalCodes file. A code keeps the dates of the first file that has it.
func (c *catalog) addCodes(rows []row) {
	dates := map[listCode]period.Set{}
	for _, r := range rows {
		code := listCode{r.get("name"), r.raw("pubCode")} // NA can be a code.
		if code.list == "" || code.code == "" || c.dates[code] != nil {
			continue
		}
		c.codes[code.list] = appendNew(c.codes[code.list], code.code)
		valid := period.Period{From: codeDate(r.get("startDate")), Until: codeDate(r.get("endDate"))}
		if !valid.Until.After(valid.From) {
			valid.Until = time.Time{}
		}
		dates[code] = period.Join(append(dates[code], valid)...)
	}
	maps.Copy(c.dates, dates)
}

// codeDate is zero for a cell that is no date, which leaves the code valid.
func codeDate(cell string) time.Time {
	plain, _ := tabular.Date(cell, "")
	date, err := nicl.TypeDateTime.Parse(plain)
	if err != nil || date.IsBlank() {
		return time.Time{}
	}
	return date.Time()
}

// retiredCodes returns the periods of the codes that have an end. The others stay
// undated, since NEON puts a new code into records that are older than it.
func (c *catalog) retiredCodes() map[listCode]period.Set {
	retired := maps.Clone(c.dates)
	maps.DeleteFunc(retired, func(_ listCode, valid period.Set) bool { return valid[len(valid)-1].Until.IsZero() })
	return retired
}

// appendCodes adds rows to the content of the file of lists, and the columns of dates if they need them.
func (d *Draft) appendCodes(content []byte, codes []listCode) ([]byte, error) {
	text := bytes.TrimPrefix(content, []byte("\uFEFF"))
	reader := csv.NewReader(bytes.NewReader(text))
	header, err := reader.Read()
	if err != nil || !utf8.Valid(content) || !strings.HasPrefix(strings.Join(header, ","), "name,code") {
		return nil, fmt.Errorf("lists can only be added to a %s saved as UTF-8 CSV that starts with name,code, "+
			"so nothing was written", listsFile)
	}
	headerEnd := len(content) - len(text) + len(bytes.TrimRight(text[:reader.InputOffset()], "\r\n"))
	columns := len(header)
	set := func(row []string, column string, date time.Time) []string {
		if date.IsZero() {
			return row
		}
		at := slices.IndexFunc(header, func(name string) bool { return tabular.Fold(name) == tabular.Fold(column) })
		if at < 0 {
			at, header = len(header), append(header, column)
		}
		row = append(row, make([]string, len(header)-len(row))...)
		row[at] = period.Format(date)
		return row
	}
	var rows [][]string
	for _, c := range codes {
		if d.retired[c] == nil {
			rows = append(rows, []string{c.list, c.code})
		}
		for _, valid := range d.retired[c] {
			rows = append(rows, set(set([]string{c.list, c.code}, "validFrom", valid.From), "validUntil", valid.Until))
		}
	}
	for i, row := range rows {
		rows[i] = append(row, make([]string, len(header)-len(row))...)
	}
	if added := header[columns:]; len(added) > 0 {
		content = slices.Concat(content[:headerEnd], []byte(","+strings.Join(added, ",")), content[headerEnd:])
	}
	if !bytes.HasSuffix(content, []byte("\n")) {
		content = append(content, '\n')
	}
	return append(content, EncodeCSV(rows)...), nil
}
