package web

import (
	"errors"
	"io"
	"mime/multipart"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/niclstream/niclstream/internal/source/file"
	"github.com/niclstream/niclstream/internal/spill"
	"github.com/niclstream/niclstream/pipeline/stream"
)

const (
	maxFileBytes  = 256 << 20
	maxFormBytes  = 1 << 20 // beside the file
	maxFieldBytes = 1 << 10
	// stallTime is how long a client may send or take nothing.
	stallTime = time.Minute
)

// optionNames are the parameters that say how to read and send a file.
var optionNames = []string{"table", "upload", "lab", "mode", "date-order", "years-from", "decimal", "sheet", "encoding"}

// A heldFile is a file on this machine's disk for the length of a request.
type heldFile struct {
	file.Content
	temp  *spill.File
	leave func()
}

func (s *site) holdFile(r *request) (*heldFile, error) {
	leave, err := s.files.enter(r)
	if err != nil {
		return nil, err
	}
	temp, err := spill.NewFile()
	if err != nil {
		leave()
		return nil, err
	}
	return &heldFile{Content: file.Content{Bytes: temp}, temp: temp, leave: leave}, nil
}

func (f *heldFile) close() {
	_ = f.temp.Close() // it holds nothing that lasts
	f.leave()
}

var errTooLarge = refuse(http.StatusRequestEntityTooLarge,
	"The file is over the limit of %d MiB for an upload. Split it, or send it with `publisher send`.", maxFileBytes>>20)

// receive streams a form's file to disk, and adds its other fields to the query.
func (s *site) receive(w http.ResponseWriter, r *request) (*heldFile, error) {
	if r.ContentLength > maxFileBytes+maxFormBytes {
		return nil, errTooLarge
	}
	control := http.NewResponseController(w)
	r.Body = http.MaxBytesReader(w, patientBody{r.Body, control}, maxFileBytes+maxFormBytes)
	form, err := r.MultipartReader()
	if err != nil {
		return nil, errNoFile
	}
	held, err := s.holdFile(r)
	if err != nil {
		return nil, err
	}
	if err := held.readForm(r, form); err != nil {
		held.close()
		return nil, err
	}
	// Only at the body's end does the server start to watch for the client's leaving.
	_, _ = io.Copy(io.Discard, r.Body)
	_ = control.SetReadDeadline(time.Time{})
	return held, nil
}

var errNoFile = refuse(http.StatusBadRequest, "No file came. Choose one; with curl, give -F file=@NAME.")

func (f *heldFile) readForm(r *request, form *multipart.Reader) error {
	for {
		part, err := form.NextPart()
		switch {
		case errors.Is(err, io.EOF) && f.Name == "":
			return errNoFile
		case err == io.EOF: //nolint:errorlint // A wrapped EOF is a form that was cut short.
			return nil
		case err != nil:
			return badBody(err)
		case part.FormName() == "file":
			err = f.readFile(part)
		default:
			err = readField(r, part)
		}
		if err != nil {
			return err
		}
	}
}

func (f *heldFile) readFile(part *multipart.Part) (err error) {
	if f.Name != "" {
		return refuse(http.StatusBadRequest, "Two files came. Send one at a time.")
	}
	if f.Name = part.FileName(); f.Name == "" {
		return errNoFile
	}
	f.Name = strings.ToValidUTF8(f.Name[strings.LastIndexByte(f.Name, '\\')+1:], "\ufffd")
	if f.Name == "" || len(f.Name) > stream.MaxNameBytes || strings.ContainsRune(f.Name, 0) {
		return refuse(http.StatusBadRequest, "The file's name must be 1 to %d bytes of text, without NUL. Rename it.", stream.MaxNameBytes)
	}
	f.Size, err = io.Copy(f.temp, blameClient{io.LimitReader(part, maxFileBytes+1)})
	if f.Size > maxFileBytes {
		return errTooLarge
	}
	return err
}

func readField(r *request, part *multipart.Part) error {
	name := part.FormName()
	if known := append([]string{"file", "wait", "format"}, optionNames...); !slices.Contains(known, name) {
		return refuse(http.StatusBadRequest, "There is no field %q; the fields are %s.", clip(maxFieldBytes, name), strings.Join(known, ", "))
	}
	value, err := io.ReadAll(blameClient{io.LimitReader(part, maxFieldBytes+1)})
	if err != nil {
		return err
	}
	if len(value) > maxFieldBytes {
		return refuse(http.StatusBadRequest, "The field %s is over the limit of %d bytes.", name, maxFieldBytes)
	}
	r.query.Set(name, string(value))
	return checkText("field "+name, string(value))
}

func badBody(err error) error {
	if _, ok := errors.AsType[*http.MaxBytesError](err); ok {
		return errTooLarge
	}
	return refuse(http.StatusBadRequest, "The file did not arrive whole (%v), so nothing was done with it. Try again.", err)
}

// blameClient tells the errors of a body from those of the disk that it goes to.
type blameClient struct{ io.Reader }

func (b blameClient) Read(p []byte) (int, error) {
	n, err := b.Reader.Read(p)
	if err != nil && !errors.Is(err, io.EOF) {
		err = badBody(err)
	}
	return n, err
}

// A patientBody may take as long as it needs, but not stall.
type patientBody struct {
	io.ReadCloser
	control *http.ResponseController
}

func (b patientBody) Read(p []byte) (int, error) {
	_ = b.control.SetReadDeadline(time.Now().Add(stallTime)) // if this fails, the server's own deadline applies
	return b.ReadCloser.Read(p)
}
