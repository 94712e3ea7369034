package tabular

import (
	"errors"
	"testing"
)

func TestNumber(t *testing.T) {
	for _, c := range []struct {
		cell string
		mark DecimalMark
		want string
		err  error
	}{
		{cell: "12", want: "12"},
		{cell: " -0.50\u00a0", want: "-0.50"},
		{cell: "1.5E-3", want: "1.5E-3"},
		{cell: "NA"},
		{cell: "  "},
		{cell: "+5", want: "5"},
		{cell: ".5", want: "0.5"},
		{cell: "5.", want: "5"},
		{cell: "\u22123.2", want: "-3.2"},
		{cell: "1.234", want: "1.234"},
		{cell: "1,5", want: "1.5"},
		{cell: "0,125", want: "0.125"},
		{cell: "1234,567", want: "1234.567"},
		{cell: "1,234.5", want: "1234.5"},
		{cell: "1.234,5", want: "1234.5"},
		{cell: "1,234,567", want: "1234567"},
		{cell: "1\u202f234,5", want: "1234.5"},
		{cell: "1'234.5", want: "1234.5"},
		{cell: "1,234", err: errCommaUnclear},
		{cell: "1,234", mark: DecimalPoint, want: "1234"},
		{cell: "1,234", mark: DecimalComma, want: "1.234"},
		{cell: "1.234", mark: DecimalComma, want: "1234"},
		{cell: "1,5e3", mark: DecimalComma, want: "1.5e3"},
		{cell: "1,5", mark: DecimalPoint, err: errWantPoint},
		{cell: "1.5", mark: DecimalComma, err: errWantComma},
		{cell: "0.125", mark: DecimalComma, err: errWantComma},
		{cell: "45%", err: errPercent},
		{cell: "1,2,3", err: errNotNumber},
		{cell: "12 34", err: errNotNumber},
		{cell: "1,234 567", err: errNotNumber},
		{cell: "<0.1", err: errNotNumber},
		{cell: "-", err: errNotNumber},
		{cell: ".", err: errNotNumber},
		{cell: "1e", err: errNotNumber},
		{cell: "NaN", err: errNotNumber},
		{cell: "#DIV/0!", err: errNotNumber},
	} {
		if got, err := Number(c.cell, c.mark); got != c.want || !errors.Is(err, c.err) {
			t.Errorf("Number(%q, %q) = %q, %v; want %q, %v", c.cell, c.mark, got, err, c.want, c.err)
		}
	}
}

func TestDate(t *testing.T) {
	for _, c := range []struct {
		cell  string
		order DateOrder
		want  string
		err   error
	}{
		{cell: "NA"},
		{cell: "2019-10-07", want: "2019-10-07"},
		{cell: "2017-10-17T", want: "2017-10-17"},
		{cell: "2019-10-07 08:05", want: "2019-10-07T08:05"},
		{cell: "2019-10-07 8:05:09 UTC", want: "2019-10-07T08:05:09Z"},
		{cell: "2019/10/07", want: "2019-10-07"},
		{cell: "2019/3/4", order: DayFirst, want: "2019-03-04"},
		{cell: "20191007", want: "2019-10-07"},
		{cell: "20191007T080500Z", want: "2019-10-07T08:05:00Z"},
		{cell: "7 Oct 2019", order: MonthFirst, want: "2019-10-07"},
		{cell: "07-OCT-2019", want: "2019-10-07"},
		{cell: "07Oct2019", want: "2019-10-07"},
		{cell: "Monday, October 7th, 2019 at 1 pm", want: "2019-10-07T13:00"},
		{cell: "Sept. 3, 2019", want: "2019-09-03"},
		{cell: "10/27/2019 1:05 PM", want: "2019-10-27T13:05"},
		{cell: "10/27/2019 12:05\u202fAM", want: "2019-10-27T00:05"},
		{cell: "10/27/2019 12:05 PM", want: "2019-10-27T12:05"},
		{cell: "27.10.2019 13:05", want: "2019-10-27T13:05"},
		{cell: "2019-01-15T22:00:00.000+0000", want: "2019-01-15T22:00:00.000+00:00"},
		{cell: "2019-01-15 22:00:00-07", want: "2019-01-15T22:00:00-07:00"},
		{cell: "2015-06-14T09Z", want: "2015-06-14T09:00Z"},
		{cell: "2019-06-16T03:28-08:00[US/Alaska]", want: "2019-06-16T03:28-08:00[US/Alaska]"},
		{cell: "2020-02-29", want: "2020-02-29"},
		{cell: "03/03/2019", want: "2019-03-03"},
		{cell: "03/04/2019", order: DayFirst, want: "2019-04-03"},
		{cell: "03/04/2019", order: MonthFirst, want: "2019-03-04"},
		{cell: "03/04/2019", err: errOrderUnclear},
		{cell: "10/27/2019", order: DayFirst, err: errWantDayFirst},
		{cell: "27/10/2019", order: MonthFirst, err: errWantMonthFirst},
		{cell: "10/27/19", order: MonthFirst, err: errShortYear},
		{cell: "7-Oct-19", err: errShortYear},
		{cell: "Mon Oct 07 08:05:00 UTC 2019", err: errNotDate},
		{cell: "2019-02-29", err: errNoSuchDay},
		{cell: "2019-13-01", err: errNoSuchDay},
		{cell: "0000-01-01", err: errNoSuchDay},
		{cell: "31/31/2019", err: errNoSuchDay},
		{cell: "43745", err: errSerial},
		{cell: "2019-10-07T24:01", err: errNoSuchTime},
		{cell: "2019-10-07 13:05 AM", err: errNoSuchTime},
		{cell: "2019-10-07 08:05 CST", err: errZoneName},
		{cell: "2019-10-07 8", err: errNotDate},
		{cell: "2019-10-07T08:5", err: errNotDate},
		{cell: "2019-10", err: errNotDate},
		{cell: "Oct 2019", err: errNotDate},
		{cell: "08:05", err: errNotDate},
	} {
		if got, err := Date(c.cell, c.order); got != c.want || !errors.Is(err, c.err) {
			t.Errorf("Date(%q, %q) = %q, %v; want %q, %v", c.cell, c.order, got, err, c.want, c.err)
		}
	}
}

func TestCleanCellsDoNotAllocate(t *testing.T) {
	allocations := testing.AllocsPerRun(10, func() {
		_, _ = Number("-12.50", DecimalPoint)
		_, _ = Date("2019-10-07T08:05", "")
		_, _ = Date("2013-06-11T17:00:00.000Z", "")
	})
	if allocations != 0 {
		t.Errorf("%v allocations, want none", allocations)
	}
}

func TestFold(t *testing.T) {
	for _, header := range []string{"dryMass", " DRYMASS\t", "Dry Mass", "\ufeffdry\u00a0mass", "dry\nmass"} {
		if got := Fold(header); got != "drymass" {
			t.Errorf("Fold(%q) = %q", header, got)
		}
	}
}
