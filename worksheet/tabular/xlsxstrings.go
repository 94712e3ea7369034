package tabular

import (
	"archive/zip"
	"bufio"
	"encoding/binary"
	"encoding/xml"
	"errors"
	"io"
	"runtime"
	"strconv"
	"strings"

	"github.com/niclstream/niclstream/internal/spill"
)

// heldStringBytes is how much of a workbook's texts is kept in memory. They pack
// a thousandfold, so a small file can have more than would fit.
const heldStringBytes = 4 << 20

const offsetBytes = 8

// sharedStrings holds a workbook's texts end to end: the first in memory, and the rest on disk.
type sharedStrings struct {
	text string
	ends []int
	rest *stringFiles // nil if all are in memory
}

func (s *sharedStrings) read(part *zip.File) error {
	d, err := newPartDecoder(part)
	if err != nil {
		return err
	}
	var held strings.Builder
	for {
		token, err := d.token()
		if errors.Is(err, io.EOF) {
			s.text = held.String()
			return s.rest.flush()
		} else if err != nil {
			return err
		}
		if start, ok := token.(xml.StartElement); ok && start.Name.Local == "si" {
			c, err := d.content()
			if err == nil {
				err = s.add(&held, c.text)
			}
			if err != nil {
				return err
			}
		}
	}
}

func (s *sharedStrings) add(held *strings.Builder, text string) (err error) {
	if s.rest == nil {
		if held.Len()+len(text)+offsetBytes*len(s.ends) <= heldStringBytes {
			held.WriteString(text)
			s.ends = append(s.ends, held.Len())
			return nil
		}
		if s.rest, err = newStringFiles(); err != nil {
			return diskError{err}
		}
	}
	s.rest.add(text)
	return nil
}

func (s *sharedStrings) get(index string) (string, error) {
	i, err := strconv.Atoi(strings.TrimSpace(index))
	switch {
	case err == nil && s.rest != nil && i >= len(s.ends) && i-len(s.ends) < s.rest.count:
		return s.rest.get(i - len(s.ends))
	case err != nil || i < 0 || i >= len(s.ends):
		return "", errors.New("a cell's text is missing")
	case i == 0:
		return s.text[:s.ends[0]], nil
	}
	return s.text[s.ends[i-1]:s.ends[i]], nil
}

// A diskError is this machine's trouble, and no fault of the file.
type diskError struct{ error }

func (e diskError) Unwrap() error { return e.error }

// stringFiles are texts in one temporary file, and where each starts and ends in another.
type stringFiles struct {
	texts, offsets       *spill.File
	textsOut, offsetsOut *bufio.Writer
	count                int
	size                 uint64
}

func newStringFiles() (*stringFiles, error) {
	f := &stringFiles{}
	for _, file := range []**spill.File{&f.texts, &f.offsets} {
		var err error
		if *file, err = spill.NewFile(); err != nil {
			return nil, err
		}
		// A Reader of a caller's own source need not be closed.
		runtime.AddCleanup(f, func(file *spill.File) { _ = file.Close() }, *file) // It holds nothing that lasts.
	}
	f.textsOut, f.offsetsOut = bufio.NewWriter(f.texts), bufio.NewWriter(f.offsets)
	f.writeOffset()
	return f, nil
}

// add leaves its errors to flush.
func (f *stringFiles) add(text string) {
	_, _ = f.textsOut.WriteString(text)
	f.count, f.size = f.count+1, f.size+uint64(len(text))
	f.writeOffset()
}

func (f *stringFiles) writeOffset() {
	_, _ = f.offsetsOut.Write(binary.LittleEndian.AppendUint64(f.offsetsOut.AvailableBuffer(), f.size))
}

func (f *stringFiles) flush() error {
	if f == nil {
		return nil
	}
	if err := errors.Join(f.textsOut.Flush(), f.offsetsOut.Flush()); err != nil {
		return diskError{err}
	}
	return nil
}

func (f *stringFiles) get(i int) (string, error) {
	defer runtime.KeepAlive(f)
	var offsets [2 * offsetBytes]byte
	if _, err := f.offsets.ReadAt(offsets[:], int64(i)*offsetBytes); err != nil {
		return "", diskError{err}
	}
	start, end := binary.LittleEndian.Uint64(offsets[:]), binary.LittleEndian.Uint64(offsets[offsetBytes:])
	text := make([]byte, end-start)
	if _, err := f.texts.ReadAt(text, int64(start)); err != nil {
		return "", diskError{err}
	}
	return string(text), nil
}
