package stream

import (
	"bytes"
	"fmt"
	"net/url"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/nats-io/nats.go"

	"github.com/niclstream/niclstream/internal/record"
	"github.com/niclstream/niclstream/worksheet"
	"github.com/niclstream/niclstream/worksheet/fulcrum"
	"github.com/niclstream/niclstream/worksheet/tabular"
)

// Kind says what an input message does.
type Kind = record.Kind

// The kinds of message.
const (
	// Record creates or edits a record.
	Record = record.Put
	// Delete removes the record Input.ID. With Input.Version it beats that
	// version and older ones; without, whatever stands earlier on the stream.
	Delete = record.Delete
	// Replace removes the rows of the upload Input.Lab, Input.Upload whose
	// newest message is at or before Message.Through.
	Replace = record.Replace
)

// A Message is one input. On one read from the stream, Product and Table are
// subject tokens, and Input.Position and Input.Received say where and when the
// stream stored it.
type Message struct {
	Product, Table string
	Kind           Kind
	Through        uint64
	Input          worksheet.Input
	// Echo is set on the version that our own feedback made in Fulcrum.
	Echo record.Echo
}

const (
	headerKind        = "Nicl-Kind"
	headerFormat      = "Nicl-Format"
	headerID          = "Nicl-Id"
	headerVersion     = "Nicl-Version"
	headerLab         = "Nicl-Lab"
	headerUpload      = "Nicl-Upload"
	headerLine        = "Nicl-Line"
	headerDateOrder   = "Nicl-Date-Order"
	headerDecimalMark = "Nicl-Decimal-Mark"
	headerThrough     = "Nicl-Through"
	headerWritten     = "Nicl-Written"
	headerReceived    = "Nicl-Received"

	// defaultFormat is that of a message without the header.
	defaultFormat = worksheet.Flat

	// MaxNameBytes limits a record's ID, a lab and an upload's name.
	MaxNameBytes = 512
)

func (m *Message) encode() (*nats.Msg, error) {
	in := &m.Input
	if err := m.validate(); err != nil {
		return nil, err
	}
	header := make(nats.Header, 8)
	setText := func(name, text string) {
		if text != "" {
			header[name] = []string{escape(text)}
		}
	}
	setNumber := func(name string, number int64) {
		if number != 0 {
			header[name] = []string{strconv.FormatInt(number, 10)}
		}
	}
	if in.Format != defaultFormat {
		setText(headerFormat, record.TraitsOf(in.Format).Name)
	}
	setText(headerKind, string(m.Kind))
	setText(headerID, in.ID)
	setText(headerLab, in.Lab)
	setText(headerUpload, in.Upload)
	setText(headerDateOrder, string(in.DateOrder))
	setText(headerDecimalMark, string(in.DecimalMark))
	setNumber(headerVersion, in.Version)
	setNumber(headerLine, int64(in.Line))
	setNumber(headerThrough, int64(m.Through))
	if m.Echo.Written != 0 {
		setNumber(headerWritten, m.Echo.Written)
		setNumber(headerReceived, m.Echo.Received.UnixMicro())
	}
	return &nats.Msg{Subject: InputSubject(m.Product, m.Table), Header: header, Data: in.Data}, nil
}

// decode reads a message. When a header can't be read it says why, and returns
// a Record with no identity, so that a broken message changes no other record.
func decode(subject string, header nats.Header, data []byte) (Message, error) {
	product, table := SplitSubject(subject)
	reader := headerReader{header: header}
	m := Message{
		Product: product, Table: table,
		Kind:    Kind(reader.text(headerKind)),
		Through: uint64(reader.number(headerThrough, 63)),
		Input: worksheet.Input{
			Format:      reader.format(),
			ID:          reader.text(headerID),
			Version:     reader.number(headerVersion, 63),
			Data:        data,
			Lab:         reader.text(headerLab),
			Upload:      reader.text(headerUpload),
			Line:        int(reader.number(headerLine, 31)),
			DateOrder:   tabular.DateOrder(reader.text(headerDateOrder)),
			DecimalMark: tabular.DecimalMark(reader.text(headerDecimalMark)),
		},
	}
	if written := reader.number(headerWritten, 63); written != 0 {
		// 57 bits reach the year 6500, which Postgres can hold.
		m.Echo = record.Echo{Written: written, Received: time.UnixMicro(reader.number(headerReceived, 57)).UTC()}
	}
	if m.Input.ID == "" && header.Get(headerFormat) != record.TraitsOf(defaultFormat).Name {
		recognizeFulcrum(&m.Input)
	}
	if reader.err == nil {
		reader.err = m.validate()
	}
	if reader.err != nil {
		return Message{Product: product, Table: table, Input: worksheet.Input{Format: defaultFormat, Data: data}}, reader.err
	}
	return m, nil
}

// recognizeFulcrum takes the identity of a Fulcrum record that came without
// headers from its body. Read as flat, it would lose all of its values.
func recognizeFulcrum(in *worksheet.Input) {
	if !bytes.Contains(in.Data, []byte(`"form_values"`)) {
		return
	}
	if body, err := fulcrum.ParseRecord(in.Data); err == nil && body.FormID != "" {
		in.Format, in.ID, in.Version = worksheet.Fulcrum, body.ID, body.Version
	}
}

// place notes where and when the stream stored the message. Postgres keeps
// microseconds, and a record must see the same time from either.
func (m *Message) place(sequence uint64, stored time.Time) {
	m.Input.Position, m.Input.Received = sequence, stored.UTC().Truncate(time.Microsecond)
}

func (m *Message) validate() error {
	in := &m.Input
	for _, name := range [...]struct{ what, text string }{
		{"the record's ID", in.ID}, {"the lab's name", in.Lab}, {"the upload's name", in.Upload},
		{"the date order", string(in.DateOrder)}, {"the decimal mark", string(in.DecimalMark)},
	} {
		if len(name.text) > MaxNameBytes {
			return fmt.Errorf("%s is %d bytes long; the limit is %d", name.what, len(name.text), MaxNameBytes)
		}
		if !utf8.ValidString(name.text) || strings.ContainsRune(name.text, 0) {
			return fmt.Errorf("%s, %q, must be UTF-8 text without NUL", name.what, name.text)
		}
	}
	switch traits := record.TraitsOf(in.Format); {
	case m.Kind != Record && m.Kind != Delete && m.Kind != Replace:
		return fmt.Errorf("header %s is %.40q; it must be %s or %s, or left out", headerKind, m.Kind, Delete, Replace)
	case m.Kind == Replace && in.Upload == "":
		return fmt.Errorf("a replace marker needs the header %s", headerUpload)
	case m.Kind == Delete && in.ID == "":
		return fmt.Errorf("a delete needs the header %s", headerID)
	case traits.Versioned && in.ID == "":
		return fmt.Errorf("a %s record needs the header %s", traits.Title, headerID)
	case m.Echo.Written != 0 && (m.Kind != Record || !traits.Versioned):
		return fmt.Errorf("only a Fulcrum record may have the header %s", headerWritten)
	case m.Echo.Written != 0 && m.Echo.Received.UnixMicro() <= 0:
		return fmt.Errorf("the header %s needs the header %s", headerWritten, headerReceived)
	case in.Version < 0:
		return fmt.Errorf("the record's version is %d; it must be at least 0", in.Version)
	}
	return nil
}

// A headerReader keeps the first error of many reads.
type headerReader struct {
	header nats.Header
	err    error
}

func (r *headerReader) text(name string) string {
	raw := r.header.Get(name)
	if !strings.Contains(raw, "%") {
		return raw
	}
	text, err := url.PathUnescape(raw)
	if err != nil {
		return raw // typed by hand, such as "50% dry.csv"
	}
	return text
}

func (r *headerReader) number(name string, bits int) int64 {
	raw := r.header.Get(name)
	if raw == "" {
		return 0
	}
	number, err := strconv.ParseUint(raw, 10, bits)
	if err != nil && r.err == nil {
		r.err = fmt.Errorf("header %s is %.40q; it must be a whole number", name, raw)
	}
	return int64(number)
}

func (r *headerReader) format() worksheet.Format {
	name := r.header.Get(headerFormat)
	if name == "" {
		return defaultFormat
	}
	format, known := record.FormatNamed(name)
	if !known && r.err == nil {
		r.err = fmt.Errorf("header %s is %.40q; it must be %s", headerFormat, name, strings.Join(record.FormatNames(), " or "))
	}
	return format
}

// escape percent-encodes all but visible ASCII, which alone survives in a header.
func escape(text string) string {
	special := func(r rune) bool { return r <= ' ' || r > '~' || r == '%' }
	if !strings.ContainsFunc(text, special) {
		return text
	}
	var escaped []byte
	for _, b := range []byte(text) {
		if special(rune(b)) {
			escaped = fmt.Appendf(escaped, "%%%02X", b)
		} else {
			escaped = append(escaped, b)
		}
	}
	return string(escaped)
}
