package tabular

import (
	"cmp"
	"encoding/xml"
	"errors"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// odsCell gives a cell the text that it would have in XLSX. The file keeps each
// cell as it is shown beside its value, so its format need not be read.
func odsCell(element xml.StartElement, shown string) (sheetCell, error) {
	valueType, hasFormula := attribute(element, "value-type"), attribute(element, "formula") != ""
	isError := slices.ContainsFunc(element.Attr, func(a xml.Attr) bool { return a.Name.Local == "value-type" && a.Value == "error" })
	var cell sheetCell
	var err error
	switch {
	case isError || hasFormula && odsError.MatchString(shown):
		cell = sheetCell{text: shown, kind: ErrorCell}
	case valueType == "float" || valueType == "currency" || valueType == "percentage":
		cell, err = odsNumber(attribute(element, "value"), shown, valueType == "percentage", hasFormula)
	case valueType == "date":
		cell, err = odsDate(attribute(element, "date-value"), shown)
	case valueType == "time":
		cell, err = odsTime(attribute(element, "time-value"), shown)
	case valueType == "boolean":
		cell = booleanCell(slices.Contains([]string{"true", "1"}, strings.ToLower(attribute(element, "boolean-value"))))
	default:
		cell = sheetCell{text: cmp.Or(attribute(element, "string-value"), shown)}
	}
	cell.formula, cell.zero = hasFormula, hasFormula && (cell.text == "" || cell.text == "0")
	return cell, err
}

var (
	odsError    = regexp.MustCompile(`^(#[A-Z/0]+[!?]|#N/A|Err:\d+)$`)
	odsDuration = regexp.MustCompile(`^(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?$`)
)

func odsNumber(stored, shown string, percent, hasFormula bool) (sheetCell, error) {
	if stored == "" && hasFormula {
		return sheetCell{kind: uncalculatedCell}, nil
	}
	cell, err := cellFormat{percent: percent}.cell(stored, false)
	if shown = Trim(shown); err != nil || percent || shown == cell.text {
		return cell, err
	}
	digits := strings.Map(func(r rune) rune {
		if r < '0' || r > '9' {
			return -1
		}
		return r
	}, shown)
	prefix := shown[:max(strings.IndexAny(shown, "0123456789"), 0)]
	isWhole := digits != "" && allDigits(cell.text) && strings.TrimLeft(digits, "0") == strings.TrimLeft(cell.text, "0") && !strings.ContainsAny(shown, ".,")
	switch {
	case shown == "TRUE" || shown == "FALSE":
		cell = booleanCell(shown == "TRUE")
	case showsLimit(prefix) || digits == "" && (hasLetter(shown) || showsLimit(shown)):
		cell.note, cell.shown = NoteLimit, shown
	case isWhole && digits == shown:
		cell.text = shown
	case isWhole && (len(digits) > len(cell.text) || hasLetter(prefix) || strings.Contains(shown, "-")):
		cell.note, cell.shown = NoteLabel, shown
	}
	return cell, nil
}

func odsDate(stored, shown string) (sheetCell, error) {
	// A spreadsheet's dates have no zone, though some writers add Z.
	day, clock, _ := strings.Cut(strings.TrimSuffix(stored, "Z"), "T")
	at, err := time.Parse("2006-01-02T15:04:05", day+"T"+cmp.Or(clock, "00:00:00"))
	if err != nil {
		return sheetCell{text: stored}, nil //nolint:nilerr // Its row fails if it is no date.
	}
	at = at.Round(precision(clock, shown))
	colons, layout := strings.Count(shown, ":"), time.DateOnly
	switch {
	case colons > 1 || at.Second() != 0 || at.Nanosecond() != 0:
		layout += "T15:04:05.999"
	case colons > 0 || at.Hour() != 0 || at.Minute() != 0:
		layout += "T15:04"
	}
	return sheetCell{text: at.Format(layout), note: NoteDate}, nil
}

// precision undoes a habit of LibreOffice, which cuts times off at hundredths of
// a second, and so may store 08:05 as 08:04:59.99.
func precision(stored, shown string) time.Duration {
	if strings.HasSuffix(stored, ".99") && !strings.HasSuffix(shown, "99") {
		return time.Second
	}
	return time.Millisecond
}

// odsTime reads a time of day or a duration, which is stored like PT13H05M00S.
func odsTime(stored, shown string) (sheetCell, error) {
	parts := odsDuration.FindStringSubmatch(stored)
	if parts == nil {
		return sheetCell{}, errors.New("a time cell holds " + strconv.Quote(stored[:min(len(stored), 40)]))
	}
	days := 0.0
	for i, perDay := range [...]float64{1, 24, 24 * 60, 24 * 60 * 60} {
		n, _ := strconv.ParseFloat(parts[i+2], 64) // a part that is left out is 0
		days += n / perDay
	}
	steps := float64(24 * time.Hour / precision(parts[5], shown))
	days = math.Round(days*steps) / steps
	format := cellFormat{clock: true, seconds: strings.Count(shown, ":") > 1, elapsed: days >= 1}
	return sheetCell{text: parts[1] + format.dateText(min(days, lastSerial), false)}, nil
}
