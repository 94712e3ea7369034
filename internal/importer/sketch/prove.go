package sketch

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"testing/fstest"
	"time"

	"github.com/niclstream/niclstream/internal/invalid"
	"github.com/niclstream/niclstream/internal/judge"
	"github.com/niclstream/niclstream/internal/report"
	"github.com/niclstream/niclstream/internal/source/file"
	"github.com/niclstream/niclstream/worksheet"
)

// compile returns the workbook of some tables, as they stand.
func (d *draft) compile(tables []*table) (*worksheet.Workbook, error) {
	folder := fstest.MapFS{}
	for name, data := range d.files(tables) {
		folder[name] = &fstest.MapFile{Data: data}
	}
	workbook, findings, err := worksheet.Load(folder)
	if at := slices.IndexFunc(findings, func(f worksheet.Finding) bool { return f.Severity == worksheet.Error }); at >= 0 {
		return nil, fmt.Errorf("the draft does not compile: %s", findings[at])
	}
	return workbook, err
}

// open opens the sources of some tables, in order, with the workbook of those tables.
func (d *draft) open(ctx context.Context, tables []*table) (files file.Files, err error) {
	workbook, err := d.compile(tables)
	if err != nil {
		return nil, err
	}
	for _, t := range tables {
		for _, s := range t.sources {
			options := d.Reading
			options.Table, options.Sheet, options.Upload = t.name, s.sheet, s.path+" "+s.sheet
			f, err := file.Open(ctx, workbook, s.content, options)
			if err != nil {
				return nil, errors.Join(err, files.Close())
			}
			files = append(files, f)
		}
	}
	return files, nil
}

// prove checks the files against the draft, and loosens it until it accepts them.
func (d *draft) prove(ctx context.Context, result *Result) error {
	for {
		failures, err := d.check(ctx, result)
		if err != nil || len(failures) == 0 {
			return err
		}
		for _, failure := range failures {
			if !d.loosen(failure) {
				return invalid.Errorf("%s: %s", failure.place, failure.Message)
			}
		}
	}
}

// A failure is the first that a field had.
type failure struct {
	worksheet.Failure
	table, place string
}

func (d *draft) check(ctx context.Context, result *Result) (failures []failure, err error) {
	files, err := d.open(ctx, d.tables)
	if err != nil {
		return nil, err
	}
	defer files.Close()
	result.Checked, result.Warnings = report.Summary{}, nil
	for _, f := range files {
		result.Warnings = append(result.Warnings, f.Warnings...)
	}
	result.Checks = d.checks(files)
	sending := judge.Sending{Received: time.Now().UTC().Truncate(time.Microsecond), Anonymous: true}
	omitValues := func(row *worksheet.Row) { row.OmitValues = true }
	err = files.Check(ctx, sending, omitValues, func(from *file.File, row *worksheet.Row) error {
		outcome := &row.Outcome
		result.Checked.Add(outcome)
		for _, f := range outcome.Failures {
			if !slices.ContainsFunc(failures, func(known failure) bool { return known.table == outcome.Table && known.Field == f.Field }) {
				failures = append(failures, failure{f, outcome.Table, report.Place(from.Name, outcome)})
			}
		}
		return nil
	})
	return failures, err
}

// loosen takes from a field what a row failed, and reports whether there was anything to take.
func (d *draft) loosen(f failure) bool {
	t := d.tables[max(0, slices.IndexFunc(d.tables, func(t *table) bool { return t.name == f.table }))]
	if t.date != nil && t.date.name == f.Field {
		wasStrict := !t.date.lenient
		t.date.lenient = true
		d.note("%s.%s is blank, with a warning, where the calendar lacks the day, as at %s.", t.name, f.Field, f.place)
		return wasStrict
	}
	at := slices.IndexFunc(t.columns, func(c *column) bool { return c.name == f.Field || c.qualifier != "" && c.qualifier == f.Field })
	if at < 0 || t.columns[at].unchecked {
		return false
	}
	c := t.columns[at]
	c.makeText()
	c.unchecked, c.isKey, c.linksTo = true, false, nil
	if t.date != nil && (c == t.date.year || c == t.date.month || c == t.date.day) {
		t.date = nil
	}
	d.note("%s.%s is text with no rule, because of %s: %s.", t.name, c.name, f.place, f.Message)
	return true
}

// checks returns the arguments with which nicl check reads the sources as they were read here.
func (d *draft) checks(files file.Files) (checks [][]string) {
	common := []string{"--workbook", d.Out}
	for _, flag := range [][2]string{
		{"--date-order", string(d.Reading.DateOrder)}, {"--years-from", d.Reading.YearsFrom},
		{"--decimal", string(d.Reading.Decimal)}, {"--encoding", d.Reading.Encoding},
	} {
		if flag[1] != "" {
			common = append(common, flag[:]...)
		}
	}
	var together []string
	next := 0
	for _, t := range d.tables {
		for _, s := range t.sources {
			var own []string
			if s.sheet != "" {
				own = append(own, "--sheet", s.sheet)
			}
			if !files[next].ShowsTable() {
				own = append(own, "--table", t.name)
			}
			if next++; own == nil {
				together = append(together, s.path)
			} else {
				checks = append(checks, slices.Concat(common, own, []string{s.path}))
			}
		}
	}
	if together != nil {
		checks = slices.Insert(checks, 0, slices.Concat(common, together))
	}
	return checks
}
