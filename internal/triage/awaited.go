package triage

import (
	"regexp"
	"slices"
	"strings"

	"github.com/niclstream/niclstream/sink"
	"github.com/niclstream/niclstream/worksheet"
	"github.com/niclstream/niclstream/worksheet/sample"
)

// notArrived is in the message of every failure that awaits a sample. What follows it names the classes.
const notArrived = ", which no accepted record has made"

// Awaited returns the tags and barcodes that a failure awaits.
func Awaited(f worksheet.Failure) []string {
	if f.Value == "" || !strings.Contains(f.Message, notArrived) {
		return nil
	}
	// The message quotes each tag, and so shows whether a bar is part of one.
	if strings.Contains(f.Message, f.Value) {
		return []string{f.Value}
	}
	return strings.Split(f.Value, "|")
}

// wantedClasses returns the classes of sample that would end a wait, or none if any would.
func wantedClasses(f worksheet.Failure) []string {
	rest := f.Message[strings.LastIndex(f.Message, notArrived)+len(notArrived):]
	rest, _, _ = strings.Cut(rest, "; ")
	if list, named := strings.CutPrefix(rest, " as "); named && !strings.HasSuffix(list, "…") {
		return strings.Split(list, " or ")
	}
	return nil
}

var cutShort = regexp.MustCompile(` and \d+ more` + notArrived)

// A wait is a failure that awaits a sample, and the table of its row.
type wait struct {
	table   string
	failure worksheet.Failure
}

// readers holds failing rows by the keys that they read and don't await.
type readers struct {
	byKey map[sample.Key][]*sink.FailingRow
	// awaits has what each record awaits, since a child row's reads are those of its whole record.
	awaits map[recordKey]bool
}

type recordKey struct {
	source sink.Key
	key    sample.Key
}

func newReaders() *readers {
	return &readers{byKey: map[sample.Key][]*sink.FailingRow{}, awaits: map[recordKey]bool{}}
}

func (r *readers) add(row *sink.FailingRow) {
	for _, f := range row.Failures {
		for _, tag := range Awaited(f) {
			r.awaits[recordKey{row.Source, sample.KeyOf(tag)}] = true
		}
	}
	for _, key := range row.Reads {
		if !r.awaits[recordKey{row.Source, key}] {
			r.byKey[key] = append(r.byKey[key], row)
		}
	}
}

// makers returns the rows that would make the sample with a key, once they are accepted.
func (r *readers) makers(key sample.Key, w wait) (makers []*sink.FailingRow) {
	for _, row := range r.byKey[key] {
		if !r.awaits[recordKey{row.Source, key}] && !mayOnlyNeed(row, w) {
			makers = append(makers, row)
		}
	}
	return append(makers, r.byKey[key.Promised()]...)
}

// mayOnlyNeed reports whether a row may need the sample without saying so: the field that
// names it failed before EXISTS, or its failure lists only the first of many tags.
func mayOnlyNeed(row *sink.FailingRow, w wait) bool {
	isOfTable := func(class string) bool { return strings.HasPrefix(class, strings.TrimSuffix(row.Table, "_in")+"_in.") }
	if slices.ContainsFunc(wantedClasses(w.failure), isOfTable) {
		return false
	}
	return slices.ContainsFunc(row.Failures, func(f worksheet.Failure) bool {
		failedEarlier := row.Table == w.table && f.Field == w.failure.Field && Awaited(f) == nil
		return failedEarlier || cutShort.MatchString(f.Message)
	})
}
