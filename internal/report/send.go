package report

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/niclstream/niclstream/worksheet"
)

// A SendLog prints what becomes of the files that publisher send is given.
// Results go to Out, and warnings to Notes. A failure to print stops no send.
type SendLog struct{ Out, Notes io.Writer }

// A SentFile is a file that the stream has stored.
type SentFile struct {
	Name   string
	Tables []*worksheet.Worksheet
	Inputs int
	// HasColumns tells a file of rows from one of saved records.
	HasColumns bool
	// Again tells that the upload already had this very content.
	Again bool
	// Replaced tells that the upload's other rows were deleted, and Deleted how many.
	Replaced bool
	Deleted  int
	// Shared counts the rows that the upload already had.
	Shared int
}

// Replacing says how many of an upload's rows a replace is about to delete.
func (l SendLog) Replacing(file string, deleted, of int) {
	fmt.Fprintf(l.Notes, "%s: --replace will delete %s of the upload's %s\n", Printable(file), Count(deleted, "row"), Number(of))
}

// CutShort says that a send failed on its way.
func (l SendLog) CutShort(file string) {
	fmt.Fprintf(l.Notes, "%s may be partly sent; run the same command again to finish\n", Printable(file))
}

// Twin warns that another upload has the same rows as a file.
func (l SendLog) Twin(file, upload string) {
	fmt.Fprintf(l.Notes, "%s: warning: %s has the same rows, so each is now stored twice; "+
		"unless that is meant, remove one with `publisher delete --upload`\n", Printable(file), Printable(upload))
}

// Warning warns of something that a file does.
func (l SendLog) Warning(file, what string) {
	fmt.Fprintf(l.Notes, "%s: warning: %s\n", Printable(file), Printable(what))
}

// Unchecked warns that the database could not say what a file does to the samples of others.
func (l SendLog) Unchecked(file string, err error) {
	l.Warning(file, "could not check whether it takes samples from the rows of others, or displaces accepted rows: "+err.Error())
}

// Sent says what a file did to its upload.
func (l SendLog) Sent(f SentFile) {
	var tables []string
	for _, table := range f.Tables {
		tables = append(tables, Printable(table.Table()))
	}
	noun := "record"
	if f.HasColumns {
		noun = "row"
	}
	text := "sent " + Count(f.Inputs, noun)
	if len(tables) > 0 {
		text += " to " + strings.Join(tables, ", ")
	}
	switch {
	case f.Replaced:
		text += ", and deleted " + Count(f.Deleted, "row")
	case f.Again:
		text += " again; none is counted twice"
	case f.Shared > 0 && f.Tables[0].KeySignature() != "":
		text += ", overwriting " + Count(f.Shared, "row") + " of the upload with the same key"
	case f.Shared > 0:
		text += "; the upload already had " + Number(f.Shared) + " of them, and none is counted twice"
	}
	fmt.Fprintf(l.Out, "%s: %s\n", Printable(f.Name), text)
}

// SentOutcomes prints the stored outcomes of files that were sent, and counts them.
type SentOutcomes struct {
	Summary Summary

	out    *bufio.Writer
	totals io.Writer
	jsonl  bool
}

// NewSentOutcomes prints what is wrong and then the totals to out. With jsonl it
// prints every outcome there, and the totals to notes.
func NewSentOutcomes(out, notes io.Writer, jsonl bool) *SentOutcomes {
	s := &SentOutcomes{out: bufio.NewWriter(out), totals: out, jsonl: jsonl}
	if jsonl {
		s.totals = notes
	}
	return s
}

// Add prints the outcome of a row of a file, which was sent as an upload.
func (s *SentOutcomes) Add(file, upload string, o *worksheet.Outcome) error {
	s.Summary.Add(o)
	if s.jsonl {
		_, err := s.out.Write(AppendOutcomeLine(s.out.AvailableBuffer(), o))
		return err
	}
	if o.Upload != upload {
		file = "" // another upload has sent this key since, so the line is not this file's
	}
	return Outcome(s.out, file, o)
}

// Flush writes what is buffered.
func (s *SentOutcomes) Flush() error { return s.out.Flush() }

// Finish flushes, and prints the totals.
func (s *SentOutcomes) Finish() error { return errors.Join(s.Flush(), s.Summary.Print(s.totals)) }
