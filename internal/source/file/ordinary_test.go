package file

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/niclstream/niclstream/internal/option"
)

// warnedLines returns the lines that a file is warned of.
func warnedLines(t *testing.T, content string, options Options) (lines []int) {
	t.Helper()
	opened, _ := inputs(t, "mass.csv", content, options)
	for _, warning := range opened.Warnings {
		lines = append(lines, warning.Line)
	}
	return lines
}

const toa5 = "\"TOA5\",\"Ridge\",\"CR300\",\"1\",\"os\"\n\"set\",\"mass\"\n\"TS\",\"\"\n\"\",\"Smp\"\n"

func TestOrdinaryFiles(t *testing.T) {
	for _, c := range []struct {
		name, content, want string
		warned              []int
	}{
		{"R's NA", "\"trap\",\"mass\"\nNA,1\n\"NA\",NA\n", "{mass:1} {trap:NA}", nil},
		{"NA among bare text", "\"trap\",\"mass\"\nNA,1\nT1,2\n", "{trap:NA,mass:1} {trap:T1,mass:2}", nil},
		{"write.table", "\"trap\" \"mass\"\n\"7\" \"a \\\"b\\\" c\\d\" 1\n\"9\" NA 2\n", `{trap:a \b\ c\\d,mass:1} {mass:2}`, nil},
		{"a backslash ends a cell", "trap,mass\n\"C:\\\",1\n", `{trap:C:\\,mass:1}`, nil},
		{"MySQL", "trap,mass\n\"5\\\"\",1\n\"C:\\\\\",2\n", `{trap:5\,mass:1} {trap:C:\\,mass:2}`, nil},
		{"protected zeros", "=\"trap\",mass\n\"=\"\"007\"\"\",=\"2\"\n", "{trap:007,mass:2}", nil},
		{"named rows", "\"mass\",\"trap\"\n\"oak\",1,\"a\"\n\"ash\",2,\"b\"\n", "{trap:a,mass:1} {trap:b,mass:2}", nil},
		{"bare row numbers", "trap\tmass\n1\tT1\t2.5\n2\tT2\t3\n", "{trap:T1,mass:2.5} {trap:T2,mass:3}", []int{2}},
		{"rows end in commas", "mass,area\n1,5,\n2,6,\n", "{mass:1,area:5} {mass:2,area:6}", []int{2}},
		{"all quoted, and ending in commas", "\"trap\",\"mass\"\n\"4\",\"5\",\n\"7\",\"6\",\n", "{trap:4,mass:5} {trap:7,mass:6}", nil},
		{"units", "trap,set,mass,area\n,yyyy-mm-dd,(g),m²\nT1,,1,2\n", "{trap:T1,mass:1,area:2}", []int{2}},
		{"units of joined files", "mass,area\ng,cm2\n1,2\nmass,area\ng,cm2\n3,4\n", "{mass:1,area:2} {mass:3,area:4}", []int{2, 5}},
		{"dashes for units", "trap,mass\n,-\nT1,1\n", "{trap:T1,mass:1}", []int{2}},
		{"no units", "trap,mass,area\nT1,ND,M\nT2,g,m\n", "!mass!area !mass!area", nil},
		{"USGS", "# a \"b\ntrap\tmass\n5s\t14n\nT1\t1\n", "{trap:T1,mass:1}", nil},
		{"joined TOA5", toa5 + "\"2024-05-01 24:00:00\",\"NAN\"\n" + toa5 + "\"2024-05-03\",2\n", "{set:2024-05-02} {set:2024-05-03,mass:2}", nil},
		{"TOA5 without its legends", strings.Split(toa5, `"TS"`)[0] + "\"2024-05-03\",2\n", "{set:2024-05-03,mass:2}", nil},
		{"padded", "Run 7\n  trap   mass\n   (g)\n  T1    1.5\n", "{trap:T1,mass:1.5}", []int{3}},
		{"padded, with spaces in cells", "set               mass\n2024-05-01 00:00  1\n2024-05-02 00:00  2\n", "{set:2024-05-01,mass:1} {set:2024-05-02,mass:2}", nil},
		{"long comments", strings.Repeat("# a, \"b\" c, d\n", 3000) + "mass\n1\n", "{mass:1}", nil},
		{"long metadata", strings.Repeat("key: value\n", 300) + "trap;mass\nT1;1\n", "{trap:T1,mass:1}", nil},
		{"TSV with an open quote", "trap\tmass\tarea\n\"a\t1\t1\nb\"\t2\t2\n", `{trap:\a,mass:1,area:1} {trap:b\,mass:2,area:2}`, nil},
		{"TSV that does quote", "trap\tmass\n\"a\tb\"\t1\n", `{trap:a\tb,mass:1}`, nil},
		{"twins", "MASS,mass\n1,2\n", "{mass:2}", []int{1}},
		{"closing rows", "trap,mass\nN,1\nT2,2\n", "{trap:N,mass:1} {trap:T2,mass:2}", nil},
		{"summaries", "trap,mass\nT1,1\nMean,1\nStd. dev.,0\nn,1\n", "{trap:T1,mass:1} {trap:Mean,mass:1} {trap:Std. dev.,mass:0} {trap:n,mass:1}", []int{3, 4, 5}},
		{"comments", "trap,mass\n#12,1\n# rain,\n", "{trap:#12,mass:1} {trap:# rain}", []int{3}},
		{"a dash between words", "trap,mass\npine\x96oak,1\nit\x92s 5\xb0C,2\n", "{trap:pine–oak,mass:1} {trap:it’s 5°C,mass:2}", []int{2}},
		{"a sheet saved as CSV", "set\n2024-11-03\n13/03/2024\n", "{set:2024-11-03} {set:2024-03-13}", []int{2}},
		{"no century", "set\n27/10/19\n", "!set", []int{2}},
	} {
		t.Run(c.name, func(t *testing.T) {
			if got := values(t, c.content, Options{}); got != c.want {
				t.Errorf("got  %s\nwant %s", got, c.want)
			}
			if got := warnedLines(t, c.content, Options{}); !slices.Equal(got, c.warned) {
				t.Errorf("warned of lines %v, want %v", got, c.warned)
			}
		})
	}
}

func TestFilesThatReadTwoWays(t *testing.T) {
	for content, want := range map[string]string{
		"mass,area\n1,5,0\n2,6,1\n":                                            "give every column a header",
		"mass;area\n47.375;2,5\n":                                              "--decimal",
		"mass;area\n47.375;1\n46,9;1\n":                                        "--decimal",
		"mass\tarea\n47,375\t2.5\n":                                            "--decimal",
		"trap mass area\nT1 1 2\nT2   3\n":                                     "which are missing",
		"trap,mass\nR\x92o Claro,1\n":                                          `"R’o " is "Río "`,
		"trap,mass\nEstaci\x97n,1\n":                                           "--encoding",
		"trap,mass\rM\x9anch,1\r":                                              "Mac Roman",
		"trap,mass,area\nT1,1,2\nid,mass,area\n":                               "second header",
		toa5 + "\"2024-05-01\",1\n" + strings.Replace(toa5, "mass", "area", 1): "second header",
	} {
		_, err := open(t, "mass.csv", content, Options{})
		wantRefusal(t, err, want)
	}
}

func TestTwoDigitYears(t *testing.T) {
	for _, c := range []struct {
		content string
		options Options
		want    string
	}{
		{"8/21/77\n03/04/24", Options{YearsFrom: "1950"}, "{set:1977-08-21} {set:2024-03-04}"},
		{"27-Oct-49\n1-Jan-50", Options{YearsFrom: "1950"}, "{set:2049-10-27} {set:1950-01-01}"},
		{"27/10/19", Options{YearsFrom: "2000", DateOrder: "dmy"}, "{set:2019-10-27}"},
		{"27/10/19", Options{YearsFrom: "2000", DateOrder: "ymd"}, "{set:2027-10-19}"},
		{"29/02/00", Options{YearsFrom: "1900", DateOrder: "dmy"}, "!set"},
	} {
		if got := values(t, "set\n"+c.content+"\n", c.options); got != c.want {
			t.Errorf("%q, %+v: got %s, want %s", c.content, c.options, got, c.want)
		}
	}
	_, err := open(t, "mass.csv", "set\n27/10/19\n", Options{YearsFrom: "2000"})
	wantRefusal(t, err, "or the year comes first", "ymd")

	opened, _ := inputs(t, "mass.csv", "set\n10/27/19\n", Options{})
	if advice := option.Word(&opened.Warnings[0], option.AsFlag); !strings.Contains(advice, "--years-from") {
		t.Errorf("the warning is %q", advice)
	}
	// The century is part of the content, but only of a file that needs one.
	for content, want := range map[string]string{"10/27/19": "mdy+1950 mdy+1950", "10/27/2019": "mdy "} {
		opened, all := inputs(t, "mass.csv", "set\n"+content+"\n", Options{YearsFrom: "1950"})
		if got := string(all[0].DateOrder) + " " + opened.Choices; got != want {
			t.Errorf("%s: got %q, want %q", content, got, want)
		}
	}
}

// spreadsheet returns an XLSX file of trap, mass and set, after edit.
func spreadsheet(t *testing.T, edit func(f *excelize.File, put func(cell string, number float64, format string))) string {
	t.Helper()
	f := excelize.NewFile()
	must(t, f.SetSheetRow("Sheet1", "A1", &[]string{"trap", "mass", "set", "other"}))
	edit(f, func(cell string, number float64, format string) {
		style, err := f.NewStyle(&excelize.Style{CustomNumFmt: &format})
		must(t, err)
		must(t, f.SetCellFloat("Sheet1", cell, number, -1, 64))
		must(t, f.SetCellStyle("Sheet1", cell, cell, style))
	})
	data, err := f.WriteToBuffer()
	must(t, err)
	return data.String()
}

func TestHalfSwappedDates(t *testing.T) {
	const march3, march11, march20, november3 = 45354, 45362, 45371, 45599
	withDates := func(days ...float64) string {
		return spreadsheet(t, func(f *excelize.File, put func(string, float64, string)) {
			must(t, f.SetCellStr("Sheet1", "C2", "13/03/2024"))
			for i, day := range days {
				put(fmt.Sprint("C", i+3), day, "yyyy-mm-dd")
			}
		})
	}
	_, err := open(t, "mass.xlsx", withDates(march3, november3), Options{})
	wantRefusal(t, err, ":4:", "swapped their day and month")
	for content, want := range map[string][]int{withDates(march11): {1, 3}, withDates(november3, march20): {1}, withDates(march3): {1}} {
		if got := warnedLines(t, content, Options{}); !slices.Equal(got, want) {
			t.Errorf("warned of lines %v, want %v", got, want)
		}
	}
}

func TestFormulasThatGiveZero(t *testing.T) {
	withResults := func(onLoad bool, mass, other float64) string {
		return spreadsheet(t, func(f *excelize.File, put func(string, float64, string)) {
			put("B2", mass, "0")
			put("D2", other, "0")
			must(t, f.SetCellFormula("Sheet1", "B2", "E2-F2"))
			must(t, f.SetCellFormula("Sheet1", "D2", "E2+F2"))
			must(t, f.SetCalcProps(&excelize.CalcPropsOptions{FullCalcOnLoad: &onLoad}))
		})
	}
	_, err := open(t, "mass.xlsx", withResults(true, 0, 0), Options{})
	wantRefusal(t, err, "every formula in column B")
	for content, want := range map[string][]int{withResults(false, 0, 0): {1}, withResults(true, 2, 0): {1}, withResults(true, 0, 2): {1, 2}} {
		if got := warnedLines(t, content, Options{}); !slices.Equal(got, want) {
			t.Errorf("warned of lines %v, want %v", got, want)
		}
	}
}

// A row's ID comes from its cells as plain text, wherever that was the right reading.
func TestBetterReadingsKeepIDs(t *testing.T) {
	formatted := spreadsheet(t, func(_ *excelize.File, put func(string, float64, string)) {
		put("A2", 5, `0" cm"`)
		put("B2", 7, `"S-"0000`)
		put("D2", 0.01, `"<"0.00`)
	})
	for content, plain := range map[string]string{
		"\"trap\",\"mass\",\"other\"\nNA,NA,NA\n": "trap,mass,other\nNA,NA,NA\n",
		formatted: "trap,mass,other\n5,7,0.01\n",
	} {
		if got, want := ids(t, content, Options{}), ids(t, plain, Options{}); !slices.Equal(got, want) {
			t.Errorf("got %q, want %q as for %q", got, want, plain)
		}
	}
}
