package main

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/niclstream/niclstream/nicl"
)

// surroundings are the flags that stand in for the workbook and the record around a lone script.
type surroundings struct {
	Workbook string `placeholder:"DIR" help:"A workbook whose functions, lists, tables and locations the scripts may use."`
	Now      string `placeholder:"TIME" help:"The time that NOW gives, such as 2024-07-01T12:00Z. The default is the present."`
	Lab      string `help:"The lab that DEFAULT_TO_LAB_LOGGED_IN gives."`
}

func (s surroundings) load() (nicl.Options, nicl.Host, error) {
	host := deskHost{Host: zoneHost{}, now: time.Now().Truncate(time.Millisecond), lab: s.Lab}
	if s.Now != "" {
		now, err := nicl.TypeDateTime.Parse(s.Now)
		if err != nil {
			return nicl.Options{}, nil, fmt.Errorf("--now: %w", err)
		}
		host.now = now.Time()
	}
	if s.Workbook == "" {
		options := nicl.Options{Reference: &nicl.Reference{}}
		options.Reference.AddLocationTypes()
		return options, host, nil
	}
	workbook, err := loadSound(s.Workbook)
	if err != nil {
		return nicl.Options{}, nil, err
	}
	var options nicl.Options
	options, host.Host = workbook.Language()
	return options, host, nil
}

type deskHost struct {
	nicl.Host
	now time.Time
	lab string
}

func (h deskHost) Received() time.Time { return h.now }
func (h deskHost) Lab() string         { return h.lab }

// zoneHost knows the time zones as places, so that CONVERT_TO_UTC can be tried without a workbook.
type zoneHost struct{ nicl.EmptyHost }

func (zoneHost) Location(name string) (nicl.Location, bool) {
	zone, err := time.LoadLocation(name)
	if err != nil || name == "" || name == "Local" {
		return nicl.Location{}, false
	}
	return nicl.Location{Type: "time zone", Zone: zone}, true
}

// maxLine is the limit of a record, and so of a case.
const maxLine = 8 << 20

// eachLine calls do with each line that is not blank, and its number.
func eachLine(in *bufio.Reader, do func(number int, line []byte) error) error {
	var line []byte
	for number := 1; ; {
		part, err := in.ReadSlice('\n')
		if line = append(line, part...); len(line) > maxLine {
			return fmt.Errorf("line %d exceeds the limit of 8 MiB", number)
		}
		if errors.Is(err, bufio.ErrBufferFull) {
			continue
		}
		if text := bytes.TrimSpace(bytes.TrimPrefix(line, []byte("\uFEFF"))); len(text) > 0 {
			err = cmp.Or(do(number, text), err)
		}
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		line, number = line[:0], number+1
	}
}

// caret shows the line of a diagnostic with a mark under its place.
func caret(source string, d nicl.Diagnostic) string {
	const before, width = 60, 100
	line := []rune(strings.Split(source, "\n")[d.Line-1])
	column := min(d.Column-1, len(line))
	from := max(column-before, 0)
	to := min(from+width, len(line))
	shown := func(runes []rune) string {
		return printableLines(strings.NewReplacer("\t", " ", "\r", "").Replace(string(runes)))
	}
	marked := min(len([]rune(source[d.Offset:d.Offset+d.Length])), to-column)
	return "  " + shown(line[from:to]) + "\n  " + strings.Repeat(" ", len([]rune(shown(line[from:column])))) + strings.Repeat("^", max(marked, 1))
}
