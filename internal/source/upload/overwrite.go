package upload

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/niclstream/niclstream/internal/record"
	"github.com/niclstream/niclstream/internal/report"
	"github.com/niclstream/niclstream/internal/source/file"
	"github.com/niclstream/niclstream/internal/spill"
	"github.com/niclstream/niclstream/internal/streamindex"
	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/sink"
	"github.com/niclstream/niclstream/worksheet"
)

// Overwrites tells which rows a file's keys would replace. Find learns who has each key
// now, Note takes the outcome of each of the file's rows, and Warnings sums up.
type Overwrites struct {
	file *file.File
	// owners has the number, from 1, of the owner of each ID, and sequences the message that gave it the ID.
	owners, sequences *spill.Table
	known             []*owner
	numbers           map[ownerName]uint64
	displacing        lineList
	// accepted tells that some key is that of an accepted row.
	accepted bool
}

// An ownerName is an upload's rows: those that are accepted, or else those whose outcomes are not known.
type ownerName struct {
	lab, upload string
	accepted    bool
}

type owner struct {
	ownerName
	// replaced is the sequence through which the upload's rows are deleted.
	replaced uint64
	lines    lineList
}

// A lineList counts lines, and keeps the first.
type lineList struct {
	first []string
	count int
}

func (l *lineList) add(line int) {
	const most = 10
	if l.count++; l.count <= most {
		l.first = append(l.first, strconv.Itoa(line))
	}
}

func (l *lineList) String() string {
	text := "lines " + strings.Join(l.first, ", ")
	if l.count == 1 {
		text = "line " + l.first[0]
	}
	if more := l.count - len(l.first); more > 0 {
		text += " and " + report.Number(more) + " more"
	}
	return text
}

// FindOverwrites learns who has a file's keys. Without a database it reads the table's
// stream, which does not say whether a row is accepted. The result must be closed.
func FindOverwrites(ctx context.Context, client *stream.Client, db *sink.DB, f *file.File) (_ *Overwrites, err error) {
	o := &Overwrites{file: f, numbers: map[ownerName]uint64{}}
	if !hasKeys(f) {
		return o, nil
	}
	defer func() {
		if err != nil {
			o.Close()
		}
	}()
	if o.owners, err = spill.NewTable(0); err != nil {
		return nil, err
	}
	if o.sequences, err = spill.NewTable(0); err != nil {
		return nil, err
	}
	table := f.Worksheets[0]
	var stored uint64
	if db != nil {
		// The queue is measured first, or a row could slip from it into Postgres unseen.
		if stored, err = client.Done(ctx, table.Product(), table.Table()); err != nil {
			return nil, err
		}
		if err := o.noteStored(ctx, db); err != nil && !sink.IsUnmigrated(err) {
			return nil, err
		}
	}
	return o, o.noteUnstored(ctx, readerOf(ctx, client, table, stored))
}

// noteUnstored notes the messages with the file's keys, and then the replace markers of their uploads.
func (o *Overwrites) noteUnstored(ctx context.Context, reader *streamindex.Reader) error {
	if err := ScanIDs(ctx, reader, o.file, o.noteMessage); err != nil {
		return err
	}
	var markers streamindex.Query
	for _, other := range o.known {
		markers.Add(streamindex.Replacement(other.lab, other.upload))
	}
	return reader.Scan(ctx, &markers, func(m *stream.Message) error {
		if m.Kind != stream.Replace {
			return nil
		}
		return o.noteMessage(m)
	})
}

func hasKeys(f *file.File) bool {
	return !record.TraitsOf(f.Format).Versioned && f.Worksheets[0].KeySignature() != ""
}

// Close removes the temporary files.
func (o *Overwrites) Close() {
	for _, table := range []*spill.Table{o.owners, o.sequences} {
		if table != nil {
			_ = table.Close() // It holds nothing that lasts.
		}
	}
}

func (o *Overwrites) numberOf(name ownerName) uint64 {
	if o.numbers[name] == 0 {
		o.known = append(o.known, &owner{ownerName: name})
		o.numbers[name] = uint64(len(o.known))
	}
	return o.numbers[name]
}

func (o *Overwrites) noteStored(ctx context.Context, db *sink.DB) error {
	var keys []sink.Key
	flush := func() error {
		occupants, err := db.AcceptedOccupants(ctx, keys)
		keys = keys[:0]
		for i := 0; i < len(occupants) && err == nil; i++ {
			row := &occupants[i]
			o.accepted = true
			_, err = o.owners.Set(spill.KeyOf([]byte(row.RecordID)), o.numberOf(ownerName{row.Lab, row.Upload, true}))
		}
		return err
	}
	err := o.file.EachRow(ctx, "", func(row *file.Row) error {
		if keys = append(keys, record.KeyOf(row.Worksheet.Product(), row.Worksheet.Table(), row.Input.ID)); len(keys) < recordsPerQuery {
			return nil
		}
		return flush()
	})
	if err != nil {
		return err
	}
	return flush()
}

func (o *Overwrites) noteMessage(m *stream.Message) error {
	in := &m.Input
	number := o.numberOf(ownerName{lab: in.Lab, upload: in.Upload})
	switch m.Kind {
	case stream.Replace:
		o.known[number-1].replaced = max(o.known[number-1].replaced, m.Through)
		return nil
	case stream.Delete:
		number = 0
	}
	id := spill.KeyOf([]byte(in.ID))
	_, ownerErr := o.owners.Set(id, number)
	_, sequenceErr := o.sequences.Set(id, in.Position)
	return errors.Join(ownerErr, sequenceErr)
}

func (o *Overwrites) isOwn(other *owner) bool {
	return other.lab == o.file.Lab && other.upload == o.file.Upload
}

// Note takes in a row of the file, and returns what it does to the row that has its key, or "".
// status is that of the file's row, or empty if it was not judged.
func (o *Overwrites) Note(id string, line int, status worksheet.Status) (string, error) {
	if len(o.known) == 0 {
		return "", nil
	}
	key := spill.KeyOf([]byte(id))
	number, err := o.owners.Get(key)
	if err != nil || number == 0 {
		return "", err
	}
	other := o.known[number-1]
	if sequence, err := o.sequences.Get(key); err != nil || !other.accepted && sequence <= other.replaced {
		return "", err
	}
	if !o.isOwn(other) {
		other.lines.add(line)
	}
	switch {
	case other.accepted && status != "" && status != worksheet.Accepted:
		o.displacing.add(line)
		return fmt.Sprintf("this %s row would displace the accepted row with its key, from %s", status, other.name()), nil
	case !o.isOwn(other):
		return fmt.Sprintf("this replaces the %s with its key, from %s", other.noun(), other.name()), nil
	}
	return "", nil
}

func (n ownerName) noun() string {
	if n.accepted {
		return "accepted row"
	}
	return "row"
}

func (n ownerName) name() string {
	name := "no upload"
	if n.upload != "" {
		name = fmt.Sprintf("the upload %q", n.upload)
	}
	if n.lab != "" {
		name += fmt.Sprintf(" by %q", n.lab)
	}
	return name
}

// Warnings words what the noted rows do.
func (o *Overwrites) Warnings() (warnings []string) {
	for _, other := range o.known {
		if other.lines.count > 0 {
			warnings = append(warnings, fmt.Sprintf("it replaces %s of %s with the same key (%s)",
				report.Count(other.lines.count, other.noun()), other.name(), &other.lines))
		}
	}
	if more := len(warnings) - mostTold; more > 0 {
		warnings = append(warnings[:mostTold], "it replaces rows of "+report.Count(more, "more upload"))
	}
	if n := o.displacing.count; n > 0 {
		warnings = append(warnings, fmt.Sprintf("it takes %s out of the data: the row with the same key (%s) would not be accepted",
			report.Count(n, "accepted row"), &o.displacing))
	}
	return warnings
}

// Overwrites words the rows that the file would replace. It judges the file only
// if one of those is accepted. The trial's DB may be nil.
func (t Trial) Overwrites(ctx context.Context) ([]string, error) {
	o, err := FindOverwrites(ctx, t.Client, t.DB, t.File)
	if err != nil {
		return nil, err
	}
	defer o.Close()
	note := func(id string, line int, status worksheet.Status) error {
		_, err := o.Note(id, line, status)
		return err
	}
	if o.accepted {
		err = t.Run(ctx, nil, func(_ []string, row *worksheet.Row) error { return note(row.ID, row.Outcome.Line, row.Outcome.Status) })
	} else if len(o.known) > 0 {
		err = t.File.EachRow(ctx, "", func(row *file.Row) error { return note(row.Input.ID, row.Input.Line, "") })
	}
	return o.Warnings(), err
}
