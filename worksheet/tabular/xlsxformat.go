package tabular

import (
	"archive/zip"
	"errors"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// cellFormat is what a number format says of a cell's meaning. Rounding and
// thousands separators are only its looks, and are not applied.
type cellFormat struct {
	day, clock, seconds bool
	elapsed             bool // hours that run past 24
	percent             bool
	zeroPad             int             // digits, for a format such as 000
	sections            []formatSection // nil unless it may show a limit or an ID
}

func readFormats(part *zip.File) ([]cellFormat, error) {
	var styles struct {
		Custom []struct {
			ID   int    `xml:"numFmtId,attr"`
			Code string `xml:"formatCode,attr"`
		} `xml:"numFmts>numFmt"`
		Cells []struct {
			ID int `xml:"numFmtId,attr"`
		} `xml:"cellXfs>xf"`
	}
	if err := decodePart(part, &styles); err != nil {
		return nil, err
	}
	custom := map[int]cellFormat{}
	for _, format := range styles.Custom {
		custom[format.ID] = parseFormat(format.Code)
	}
	formats := make([]cellFormat, len(styles.Cells))
	for i, style := range styles.Cells {
		var ok bool
		if formats[i], ok = custom[style.ID]; !ok {
			formats[i] = builtInFormat(style.ID)
		}
	}
	return formats, nil
}

// builtInFormat follows ECMA-376, part 1, 18.8.30.
func builtInFormat(id int) cellFormat {
	switch {
	case id == 9 || id == 10:
		return cellFormat{percent: true}
	case id == 18 || id == 20 || id == 32:
		return cellFormat{clock: true}
	case id == 19 || id == 21 || id == 33 || id == 45 || id == 47:
		return cellFormat{clock: true, seconds: true}
	case id == 46:
		return cellFormat{clock: true, seconds: true, elapsed: true}
	case id == 22:
		return cellFormat{day: true, clock: true}
	case id >= 14 && id <= 17, id >= 27 && id <= 36, id >= 50 && id <= 58:
		return cellFormat{day: true}
	}
	return cellFormat{}
}

var (
	formatLiteral = regexp.MustCompile(`"[^"]*"|[\\_*].|general|am/pm|a/p`)
	formatElapsed = regexp.MustCompile(`\[(h+|m+|s+)\]`)
	formatBracket = regexp.MustCompile(`\[[^\]]*\]`)
)

func parseFormat(code string) cellFormat {
	whole := code
	if len(code) > 1 && len(code) < 256 && strings.Trim(code, "0") == "" {
		return cellFormat{zeroPad: len(code)}
	}
	code, _, _ = strings.Cut(formatLiteral.ReplaceAllString(strings.ToLower(code), ""), ";")
	f := cellFormat{elapsed: formatElapsed.MatchString(code)}
	code = formatBracket.ReplaceAllString(code, "")
	f.seconds = strings.Contains(code, "s")
	f.clock = f.elapsed || f.seconds || strings.Contains(code, "h")
	f.day = strings.ContainsAny(code, "yd") || !f.clock && strings.Contains(code, "m")
	f.percent = strings.Contains(code, "%")
	f.sections = parseSections(whole)
	return f
}

// cell returns what a person who typed this stored number would have typed.
func (f cellFormat) cell(stored string, date1904 bool) (sheetCell, error) {
	stored = strings.TrimSpace(stored)
	number, err := strconv.ParseFloat(stored, 64)
	cell := sheetCell{kind: NumberCell}
	switch {
	case err != nil || math.IsNaN(number) || math.IsInf(number, 0):
		return cell, errors.New("a number cell holds " + strconv.Quote(stored[:min(len(stored), 40)]))
	case (f.day || f.clock) && number >= 0 && number < lastSerial:
		return sheetCell{text: f.dateText(number, date1904), note: NoteDate}, nil
	case f.percent:
		// 45% may mean 45 or 0.45 to the column, so it stays as it is shown.
		return sheetCell{text: numberText(number*100) + "%"}, nil
	case allDigits(stored):
		cell.text = strings.Repeat("0", max(f.zeroPad-len(stored), 0)) + stored
	default:
		cell.text = numberText(number)
	}
	cell.note, cell.shown = shown(f.sections, number)
	return cell, nil
}

// keptDigits is the precision of a spreadsheet's numbers.
const keptDigits = 15

// numberText keeps the digits that a spreadsheet keeps. Those beyond are
// binary noise: 1.1 is stored as 1.1000000000000001.
func numberText(number float64) string {
	if number != math.Trunc(number) {
		number, _ = strconv.ParseFloat(strconv.FormatFloat(number, 'e', keptDigits-1, 64), 64) // its own output
	}
	return strconv.FormatFloat(number, 'f', -1, 64)
}

const (
	lastSerial   = 2958466 // the day after 9999-12-31
	millisPerDay = 24 * 60 * 60 * 1000
)

// dateText writes a day number in ISO form. A time is given if the format shows
// one or the cell hides one: a date alone and midnight differ.
func (f cellFormat) dateText(serial float64, date1904 bool) string {
	millis := int64(math.Round(serial * millisPerDay))
	days, clock := int(millis/millisPerDay), time.UnixMilli(millis%millisPerDay).UTC()
	layout := ":04"
	if f.seconds || millis%60_000 != 0 {
		layout = ":04:05.999"
	}
	switch {
	case f.elapsed:
		return strconv.Itoa(days*24+clock.Hour()) + clock.Format(layout)
	case days == 0 && (!f.day || !date1904):
		return clock.Format("15" + layout)
	case !f.clock && millis%millisPerDay == 0:
		return dayText(days, date1904)
	}
	return dayText(days, date1904) + clock.Format("T15"+layout)
}

func dayText(days int, date1904 bool) string {
	switch {
	case date1904:
		days += 1462
	case days == 60: // Excel counts a day that 1900 did not have
		return "1900-02-29"
	case days < 60:
		days++
	}
	return time.Date(1899, time.December, 30+days, 0, 0, 0, 0, time.UTC).Format(time.DateOnly)
}
