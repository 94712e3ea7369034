package pipeline

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"github.com/niclstream/niclstream/internal/survey"
	"github.com/niclstream/niclstream/worksheet"
)

// BenchmarkReplace times `publisher send --replace` of ten rows in a table that holds five times
// -records rows of other uploads, against the same in a deployment that holds nothing else.
// Each ratio is the worse of two: for an upload that is older than those rows, and for a new name.
func BenchmarkReplace(b *testing.B) {
	const otherUploads = 20
	for _, table := range []string{"keyless", "keyed"} {
		b.Run(table, func(b *testing.B) {
			s := setup{workbook: weighings(b)}
			s.with(b, func(emptyRig *rig) {
				s.with(b, func(fullRig *rig) {
					empty, full := &weigher{rig: emptyRig, table: table}, &weigher{rig: fullRig, table: table}
					for _, way := range replaceWays {
						for round := range replaceRounds {
							empty.send(way.oldName(round), 10)
							full.send(way.oldName(round), 10)
						}
					}
					rows, filling := 5**records/otherUploads, 0.0
					full.preloadWith(func() {
						for n := range otherUploads {
							filling += full.send(fmt.Sprint("other-", n), rows)
						}
					})
					full.awaitDone()
					full.check(worksheet.Accepted, otherUploads*rows)
					figures := compareReplaces(empty, full)
					figures["fill/s"] = float64(otherUploads*rows) / filling * 1000
					report(b, figures)
				})
			})
		})
	}
}

const replaceRounds = 9

type replaceWay struct {
	name  string
	flags []string
}

var replaceWays = []replaceWay{
	{"send", []string{"--replace"}},
	{"wait", []string{"--replace", "--wait"}},
	{"no-db", []string{"--replace", "--database-url="}},
}

func (w replaceWay) oldName(round int) string { return fmt.Sprint("old-", w.name, round) }
func (w replaceWay) newName(round int) string { return fmt.Sprint("new-", w.name, round) }

// compareReplaces takes the two deployments by turns, so that a busy moment slows both.
func compareReplaces(empty, full *weigher) map[string]float64 {
	median := func(times []float64) float64 { return slices.Sorted(slices.Values(times))[len(times)/2] }
	figures := map[string]float64{}
	for _, way := range replaceWays {
		for _, name := range []func(int) string{way.oldName, way.newName} {
			var inEmpty, inFull []float64
			for round := range replaceRounds {
				inEmpty = append(inEmpty, empty.send(name(round), 10, way.flags...))
				empty.awaitDone()
				inFull = append(inFull, full.send(name(round), 10, way.flags...))
				full.awaitDone()
			}
			if ratio := median(inFull) / median(inEmpty); ratio > figures[way.name+"-x"] {
				figures[way.name+"-x"], figures[way.name+"-ms"] = ratio, median(inFull)
			}
			figures["slowest-ms"] = max(figures["slowest-ms"], slices.Max(inFull))
		}
	}
	return figures
}

// weighings is the survey's workbook with two more tables, which differ in having a key.
func weighings(b *testing.B) fstest.MapFS {
	files := observatory(b, 1, 0).(fstest.MapFS)
	files["weighings.csv"] = &fstest.MapFile{Data: fmt.Appendf(nil, `productID,table,fieldName,dataType,role
%[1]s,keyless,bag,string,
%[1]s,keyless,mass,integer,
%[1]s,keyed,bag,string,key
%[1]s,keyed,mass,integer,
`, survey.Product)}
	return files
}

// A weigher sends files to one of those tables.
type weigher struct {
	*rig
	table string
	files int
}

// send returns the milliseconds that the command took. The files of an upload share half of their bags.
func (w *weigher) send(upload string, rows int, flags ...string) float64 {
	w.files++
	var text strings.Builder
	text.WriteString("bag,mass\n")
	for n := range rows {
		fmt.Fprintf(&text, "%s-%d-%d,%d\n", upload, n, n%2*w.files, n)
	}
	path := filepath.Join(w.b.TempDir(), upload+".csv")
	must(w.b, os.WriteFile(path, []byte(text.String()), 0o600))
	command := w.command("publisher", slices.Concat([]string{"send", "--table", w.table, path}, flags)...)
	command.Stderr = nil
	started := time.Now()
	if output, err := command.CombinedOutput(); err != nil {
		w.b.Fatalf("%v: %v\n%s", command, err, output)
	}
	return time.Since(started).Seconds() * 1000
}
