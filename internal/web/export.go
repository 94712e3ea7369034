package web

import (
	"bufio"
	"io"
	"net/http"
	"time"

	"github.com/niclstream/niclstream/internal/report"
	"github.com/niclstream/niclstream/sink"
	"github.com/niclstream/niclstream/worksheet"
)

const csvType = "text/csv; charset=utf-8"

func (s *site) exportFailures(w http.ResponseWriter, r *request) error {
	return s.export(w, r, csvType, "failures.csv", func(out io.Writer, filter sink.Filter) error {
		return writeFailures(out, r, func(rows report.FailureWriter) error {
			return s.DB.Faults(r.Context(), filter, sink.Page{}, rows.Write)
		})
	})
}

func (s *site) exportOutcomes(w http.ResponseWriter, r *request) error {
	return s.export(w, r, linesType, "outcomes.jsonl", func(out io.Writer, filter sink.Filter) error {
		if sink.IsFlag(filter.Status) {
			return refuse(http.StatusBadRequest, "A %s row is accepted. Ask for the accepted rows here, or for the %[1]s ones at /failures.csv.", filter.Status)
		}
		var line []byte
		return s.DB.Outcomes(r.Context(), filter, sink.Page{}, func(_ string, o *worksheet.Outcome) error {
			line = report.AppendOutcomeLine(line[:0], o)
			_, err := out.Write(line)
			return err
		})
	})
}

func (s *site) export(w http.ResponseWriter, r *request, contentType, fileName string, write func(io.Writer, sink.Filter) error) error {
	filter, err := s.filter(r)
	if err != nil {
		return err
	}
	leave, err := s.exports.enter(r)
	if err != nil {
		return err
	}
	defer leave()
	return s.download(w, r, contentType, fileName, func(out io.Writer) error { return write(out, filter) })
}

// markForExcel gives a browser's CSV the byte-order mark that Excel needs to see UTF-8.
func markForExcel(out io.Writer, r *request) (err error) {
	if r.fromBrowser() {
		_, err = io.WriteString(out, "\ufeff")
	}
	return err
}

func writeFailures(out io.Writer, r *request, fill func(report.FailureWriter) error) error {
	if err := markForExcel(out, r); err != nil {
		return err
	}
	rows := report.NewFailureCSV(out)
	if err := fill(rows); err != nil {
		return err
	}
	return rows.Flush()
}

// download streams a file. An error after its first bytes breaks the connection,
// so that a part is never taken for the whole.
func (s *site) download(w http.ResponseWriter, r *request, contentType, fileName string, write func(io.Writer) error) error {
	body := &attachment{w: w, contentType: contentType, fileName: fileName}
	out := bufio.NewWriterSize(body, 64<<10)
	err := write(out)
	if err == nil {
		err = out.Flush()
	}
	if err == nil && !body.begun {
		attach(w, contentType, fileName) // An empty file is still a file.
	}
	if err != nil && body.begun {
		// The file's last words may say that it is cut short, which a proxy could hide.
		_ = out.Flush()
		_ = http.NewResponseController(w).Flush()
		s.logTrouble(r, err)
		panic(http.ErrAbortHandler)
	}
	return err
}

// An attachment sets its headers with its first bytes.
type attachment struct {
	w                     http.ResponseWriter
	contentType, fileName string
	begun                 bool
}

func (a *attachment) Write(p []byte) (int, error) {
	if !a.begun {
		attach(a.w, a.contentType, a.fileName)
		a.begun = true
	}
	return patientWriter{a.w}.Write(p)
}

// A patientWriter may take as long as it needs, but not stall.
type patientWriter struct{ w http.ResponseWriter }

func (p patientWriter) Write(b []byte) (int, error) {
	_ = http.NewResponseController(p.w).SetWriteDeadline(time.Now().Add(stallTime)) // if this fails, the server's own deadline applies
	return p.w.Write(b)
}
