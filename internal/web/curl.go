package web

import (
	"bufio"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strconv"
	"time"

	"github.com/niclstream/niclstream/internal/judge"
	"github.com/niclstream/niclstream/internal/option"
	"github.com/niclstream/niclstream/internal/report"
	"github.com/niclstream/niclstream/internal/source/upload"
	"github.com/niclstream/niclstream/internal/spill"
	"github.com/niclstream/niclstream/worksheet"
)

const (
	textType  = "text/plain; charset=utf-8"
	linesType = "application/x-ndjson"
	// waitTime is how long a send waits for the workers, if it is asked to.
	waitTime = 10 * time.Minute
)

// An answer is what a script is told of a file. It is gathered on disk, since its
// status depends on its last row.
type answer struct {
	jsonl   bool
	temp    *spill.File
	out     *bufio.Writer
	summary report.Summary
}

func newAnswer(r *request) (*answer, error) {
	format := r.query.Get("format")
	if format != "" && format != "text" && format != "jsonl" {
		return nil, refuse(http.StatusBadRequest, "The format must be text or jsonl.")
	}
	temp, err := spill.NewFile()
	if err != nil {
		return nil, err
	}
	return &answer{jsonl: format == "jsonl", temp: temp, out: bufio.NewWriter(temp)}, nil
}

// say adds a line for people. An error comes back from write.
func (a *answer) say(format string, args ...any) {
	if !a.jsonl {
		fmt.Fprintln(a.out, report.Printable(fmt.Sprintf(format, args...)))
	}
}

// warnOfOverwrites also uses a header, since JSON Lines have no place for a warning.
func (a *answer) warnOfOverwrites(w http.ResponseWriter, overwrites []string) {
	for _, warning := range overwrites {
		a.say("warning: %s", warning)
		w.Header().Add("Nicl-Warning", report.Printable(warning))
	}
}

func (a *answer) add(o *worksheet.Outcome) error {
	a.summary.Add(o)
	if !a.jsonl {
		return report.Outcome(a.out, "", o)
	}
	_, err := a.out.Write(report.AppendOutcomeLine(a.out.AvailableBuffer(), o))
	return err
}

// verdict ends the outcomes, and returns their status.
func (a *answer) verdict() int {
	a.say("%s", a.summary.String())
	if a.summary.Of(worksheet.Rejected) > 0 {
		return http.StatusUnprocessableEntity
	}
	return http.StatusOK
}

func (a *answer) write(w http.ResponseWriter, status int) error {
	if err := a.out.Flush(); err != nil {
		return err
	}
	size, err := a.temp.Seek(0, io.SeekCurrent)
	if err != nil {
		return err
	}
	w.Header().Set("Content-Length", strconv.FormatInt(size, 10))
	if w.Header().Set("Content-Type", textType); a.jsonl {
		w.Header().Set("Content-Type", linesType)
	}
	w.WriteHeader(status)
	_, _ = io.Copy(patientWriter{w}, io.NewSectionReader(a.temp, 0, size)) // the length tells the client of a loss
	return nil
}

// answerFile takes a posted file, and writes the answer that respond gathers.
func (s *site) answerFile(w http.ResponseWriter, r *request, respond func(*submission, *answer) (status int, err error)) error {
	held, err := s.receive(w, r)
	if err != nil {
		return err
	}
	defer held.close()
	a, err := newAnswer(r)
	if err != nil {
		return err
	}
	defer a.temp.Close()
	sub, err := s.prepare(r, held.Content, refuseRepeatedKeys)
	if err != nil {
		return err
	}
	defer sub.close()
	for _, warning := range sub.file.Warnings {
		a.say("warning: %s", option.Word(&warning, asCurlField))
	}
	status, err := respond(sub, a)
	if err != nil {
		return err
	}
	sub.leave()
	return a.write(w, status)
}

func (s *site) checkFile(w http.ResponseWriter, r *request) error {
	return s.answerFile(w, r, func(sub *submission, a *answer) (int, error) {
		if sub.conflict != nil {
			a.say("warning: %s", option.Word(sub.conflict, asCurlField))
		}
		if sub.mode == upload.Replace {
			effect, err := s.effect(r.Context(), sub)
			if err != nil {
				return 0, err
			}
			a.say("%s: a replace would delete %s of the upload's %s", sub.file.Name, report.Count(effect.Others, "row"), report.Number(effect.Others+effect.Shared))
		}
		overwrites, err := s.judgeOverwriting(r, sub, func(_ []string, o *worksheet.Outcome, _ string) error { return a.add(o) })
		a.warnOfOverwrites(w, overwrites)
		// A row of the file has its own note, but one that the file lets through is not listed.
		if at := slices.IndexFunc(sub.survey.Takings, func(t judge.Taking) bool { return !t.InFile }); at >= 0 {
			a.say("warning: %s", upload.DescribeTaking(&sub.survey.Takings[at], r.viewer.Operator))
		}
		return a.verdict(), err
	})
}

func (s *site) sendFile(w http.ResponseWriter, r *request) error {
	return s.answerFile(w, r, func(sub *submission, a *answer) (int, error) {
		wait, err := r.flag("wait")
		if err != nil {
			return 0, err
		}
		if err := sub.obstacle(); err != nil {
			return 0, err
		}
		overwrites, err := upload.Trial{Client: s.Stream, DB: s.DB, File: sub.file, Replace: sub.replaces()}.Overwrites(r.Context())
		if err != nil {
			return 0, err
		}
		receipt, err := s.send(r, sub)
		if err != nil {
			return 0, err
		}
		sub.leave()
		w.Header().Set("Location", uploadLink(sub.upload()).At("/outcomes.jsonl").With())
		a.say("%s: sent %s to %s", sub.file.Name, report.Count(sub.file.Inputs, "row"), sub.table.Table())
		for _, note := range sub.takingNotes(r) {
			a.say("warning: %s", note)
		}
		a.warnOfOverwrites(w, overwrites)
		if receipt.Replaced {
			a.say("%s: deleted %s of the earlier file", sub.file.Name, report.Count(receipt.Effect.Others, "row"))
		}
		if !wait {
			return http.StatusAccepted, nil
		}
		return s.awaitOutcomes(r, sub, receipt, a)
	})
}

func (s *site) awaitOutcomes(r *request, sub *submission, receipt upload.Receipt, a *answer) (int, error) {
	if !s.await(r, waitTime, receipt.Last...) {
		a.say("the rows are safely stored, but the workers have not finished with them")
		return http.StatusAccepted, nil
	}
	// Someone else may have sent a row with the same key since.
	err := upload.Outcomes(r.Context(), s.DB, sub.file, func(o *worksheet.Outcome) error {
		if !r.viewer.Operator && o.Upload != sub.file.Upload {
			return nil
		}
		return a.add(o)
	})
	return a.verdict(), err
}
