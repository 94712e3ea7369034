package judge

import (
	"encoding/binary"
	"encoding/json"
	"strings"
	"time"

	"github.com/niclstream/niclstream/internal/packed"
	"github.com/niclstream/niclstream/internal/record"
	"github.com/niclstream/niclstream/worksheet"
	"github.com/niclstream/niclstream/worksheet/sample"
	"github.com/niclstream/niclstream/worksheet/tabular"
)

// A trial packs what it keeps into strings, which take a third of the room of the
// structs and give the collector nothing to trace. They never outlive the
// process, so the format may change freely.

// A dictionary numbers the texts that many rows share, such as a table's name.
type dictionary struct {
	numbers map[string]uint64
	words   []string
}

func (d *dictionary) number(word string) uint64 {
	if word == "" {
		return 0
	}
	number, known := d.numbers[word]
	if !known {
		if d.numbers == nil {
			d.numbers, d.words = map[string]uint64{}, []string{""}
		}
		word = strings.Clone(word) // It may be a part of a large block of the file.
		number = uint64(len(d.words))
		d.numbers[word], d.words = number, append(d.words, word)
	}
	return number
}

type packer struct {
	dictionary dictionary
	buffer     []byte
}

func (p *packer) reset() { p.buffer = p.buffer[:0] }

func (p *packer) numbers(numbers ...uint64) {
	for _, n := range numbers {
		p.buffer = binary.AppendUvarint(p.buffer, n)
	}
}

func (p *packer) flag(set bool) {
	if set {
		p.numbers(1)
	} else {
		p.numbers(0)
	}
}

func (p *packer) texts(texts ...string) {
	for _, text := range texts {
		p.buffer = packed.AppendText(p.buffer, text)
	}
}

func (p *packer) bytes(data []byte) { p.buffer = packed.AppendText(p.buffer, data) }

func (p *packer) list(texts []string) {
	p.numbers(uint64(len(texts)))
	p.texts(texts...)
}

func (p *packer) words(words ...string) {
	for _, word := range words {
		p.numbers(p.dictionary.number(word))
	}
}

func (p *packer) time(t time.Time) { p.numbers(uint64(t.UnixMicro() - zeroMicros)) }

var zeroMicros = time.Time{}.UnixMicro()

// An unpacker reads what a packer wrote. Its texts are parts of what it reads.
type unpacker struct {
	packed.Reader
	dictionary *dictionary
}

func (p *packer) unpacker(text string) unpacker {
	return unpacker{packed.Reader{Rest: text}, &p.dictionary}
}

func (u *unpacker) more() bool { return u.Rest != "" }

func (u *unpacker) int() int { return int(u.Number()) }

func (u *unpacker) flag() bool { return u.Number() != 0 }

func (u *unpacker) bytes() []byte {
	if text := u.Text(); text != "" {
		return []byte(text)
	}
	return nil
}

func (u *unpacker) list() (texts []string) {
	if count := u.int(); count > 0 {
		texts = make([]string, count)
	}
	for i := range texts {
		texts[i] = u.Text()
	}
	return texts
}

func (u *unpacker) word() string {
	if number := u.Number(); number != 0 {
		return u.dictionary.words[number]
	}
	return ""
}

func (u *unpacker) time() time.Time { return time.UnixMicro(int64(u.Number()) + zeroMicros).UTC() }

func (p *packer) claim(c *sample.Claim) {
	p.texts(c.Tag, c.Barcode, c.RecordID, c.Values)
	p.words(c.Class, c.Field, c.Product, c.Table, c.Upload, c.Location)
	p.numbers(uint64(c.Line), uint64(c.Generation), c.Position, uint64(c.Child))
	p.flag(c.Shared)
	p.flag(c.Pooled)
	p.time(c.Start)
	p.time(c.End)
	p.numbers(uint64(len(c.Parents)))
	for _, parent := range c.Parents {
		p.words(parent.Class)
		p.texts(parent.Tag)
	}
}

func (u *unpacker) claim() (c sample.Claim) {
	c.Tag, c.Barcode, c.RecordID, c.Values = u.Text(), u.Text(), u.Text(), u.Text()
	c.Class, c.Field, c.Product, c.Table, c.Upload, c.Location = u.word(), u.word(), u.word(), u.word(), u.word(), u.word()
	c.Line, c.Generation, c.Position, c.Child = u.int(), u.int(), u.Number(), u.int()
	c.Shared, c.Pooled, c.Start, c.End = u.flag(), u.flag(), u.time(), u.time()
	for range u.int() {
		c.Parents = append(c.Parents, sample.Ref{Class: u.word(), Tag: u.Text()})
	}
	return c
}

// merged leaves out the copies, which matter only to a later merge.
func (p *packer) merged(m *record.Merged) {
	in := &m.Input
	p.numbers(uint64(in.Format), uint64(in.Version), uint64(in.Line), in.Position, m.Sequence, m.DeletedThrough)
	p.flag(m.Tombstone)
	p.time(in.Received)
	p.words(in.Lab, in.Upload, string(in.DateOrder), string(in.DecimalMark))
	p.texts(in.ID, m.Problem)
	p.bytes(in.Data)
	p.list(in.Columns)
	p.list(in.Cells)
}

func (u *unpacker) merged() (m record.Merged) {
	in := &m.Input
	in.Format, in.Version, in.Line = worksheet.Format(u.Number()), int64(u.Number()), u.int()
	in.Position, m.Sequence, m.DeletedThrough = u.Number(), u.Number(), u.Number()
	m.Tombstone, in.Received = u.flag(), u.time()
	in.Lab, in.Upload, in.DateOrder, in.DecimalMark = u.word(), u.word(), tabular.DateOrder(u.word()), tabular.DecimalMark(u.word())
	in.ID, m.Problem = u.Text(), u.Text()
	in.Data, in.Columns, in.Cells = u.bytes(), u.list(), u.list()
	return m
}

// row packs a row's outcome, date and explanation.
func (p *packer) row(row *worksheet.Row) {
	o := &row.Outcome
	p.words(o.Product, o.Table, o.Workbook, o.Upload, string(o.Status))
	p.texts(o.RecordID)
	p.numbers(uint64(o.Version), uint64(o.Line))
	p.time(row.When)
	p.bytes(o.Values)
	p.failures(o.Failures)
	p.failures(o.Warnings)
	p.bytes(packAmended(o))
	var explanation []byte
	if row.Explanation != nil {
		explanation, _ = json.Marshal(row.Explanation) // Structs of strings always encode.
	}
	p.bytes(explanation)
}

func (u *unpacker) row(row *worksheet.Row) error {
	o := &row.Outcome
	o.Product, o.Table, o.Workbook, o.Upload, o.Status = u.word(), u.word(), u.word(), u.word(), worksheet.Status(u.word())
	o.RecordID, o.Version, o.Line = u.Text(), int64(u.Number()), u.int()
	row.When = u.time()
	o.Values, o.Failures, o.Warnings = u.bytes(), u.failures(), u.failures()
	row.ID, row.Explanation = o.RecordID, nil
	if err := unpackAmended(u.bytes(), o); err != nil {
		return err
	}
	if explanation := u.bytes(); explanation != nil {
		return json.Unmarshal(explanation, &row.Explanation)
	}
	return nil
}

func (p *packer) failures(failures []worksheet.Failure) {
	p.numbers(uint64(len(failures)))
	for _, f := range failures {
		p.texts(f.Field, f.Rule, f.Value, f.Message)
	}
}

// failures copies its texts, since a page or a summary may keep a few.
func (u *unpacker) failures() (failures []worksheet.Failure) {
	text := func() string { return strings.Clone(u.Text()) }
	for range u.int() {
		failures = append(failures, worksheet.Failure{Field: text(), Rule: text(), Value: text(), Message: text()})
	}
	return failures
}
