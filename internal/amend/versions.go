package amend

import (
	"context"
	"encoding/json"
	"errors"
	"maps"
	"slices"
	"time"

	"github.com/niclstream/niclstream/internal/record"
	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/worksheet"
)

// A step is a message that bears on a record: one of its own, or one that replaced an upload that it was in.
type step struct {
	at       time.Time
	message  *record.Merged
	replaces *record.Replacement
}

// A past gathers a record's steps, by their sequences.
type past struct {
	sheet *worksheet.Worksheet
	whole *record.Stored
	steps map[uint64]step
}

func (p *past) addMessage(sequence uint64, m record.Merged) {
	p.steps[sequence] = step{at: m.Input.Received, message: &m}
}

func (p *past) addReplacement(r record.Replacement) {
	p.steps[r.Sequence] = step{at: r.Stored.UTC(), replaces: &r}
}

// note takes in any message of the table.
func (p *past) note(m *stream.Message) {
	in := &m.Input
	if m.Kind == stream.Replace {
		p.addReplacement(record.Replacement{Upload: uploadOf(p.sheet, in), Sequence: in.Position, Through: min(m.Through, in.Position), Stored: in.Received})
		return
	}
	merged := record.WithEcho(record.FromMessage(m.Kind, in, nil), m.Echo)
	record.NameIfBare(&merged)
	if record.KeyOf(m.Product, m.Table, record.IDOf(p.sheet, &merged)) == p.whole.Key {
		p.steps[in.Position] = step{at: in.Received, message: &merged}
	}
}

func uploadOf(sheet *worksheet.Worksheet, in *worksheet.Input) record.Key {
	return record.Upload{Product: sheet.Product(), Table: sheet.Table(), Lab: in.Lab, Name: in.Upload}.Key()
}

// stepsOf returns a record's, in the order of the stream. complete is false if the stream has dropped some.
func (v *view) stepsOf(ctx context.Context, sheet *worksheet.Worksheet, whole *record.Stored) (steps []step, complete bool, err error) {
	p := &past{sheet, whole, map[uint64]step{}}
	if complete, err = v.readMessages(ctx, p); err != nil {
		return nil, false, err
	}
	var uploads []record.Key
	for _, s := range p.steps {
		if s.message != nil && s.message.Input.Upload != "" {
			uploads = append(uploads, uploadOf(sheet, &s.message.Input))
		}
	}
	replacements, err := v.snapshot.Replacements(ctx, uploads, whole.Source.Input.Position)
	for _, r := range replacements {
		p.addReplacement(r)
	}
	for _, sequence := range slices.Sorted(maps.Keys(p.steps)) {
		steps = append(steps, p.steps[sequence])
	}
	return steps, complete, err
}

func (v *view) readMessages(ctx context.Context, p *past) (complete bool, err error) {
	sequences, unnotedThrough, err := v.snapshot.EarlierMessages(ctx, p.whole.Key)
	if err != nil {
		return false, err
	}
	source := p.whole.Source
	pointed := record.Sequences(&source)
	sequences = slices.DeleteFunc(append(sequences, pointed[:]...), func(sequence uint64) bool { return sequence == 0 })
	slices.Sort(sequences)
	if sequences = slices.Compact(sequences); len(sequences) == 1 && source.Sequence != 0 {
		p.addMessage(source.Sequence, source)
		return true, nil
	}
	if through := min(unnotedThrough, max(source.Sequence, source.DeletedThrough)); source.Input.Position < through {
		if err := v.scanBetween(ctx, p.sheet, source.Input.Position, through, p.note); err != nil {
			return false, err
		}
	}
	deliveries, err := v.Stream.InputsAt(ctx, sequences)
	for _, d := range deliveries {
		p.note(&d.Message)
	}
	complete = !slices.ContainsFunc(sequences, func(sequence uint64) bool { return p.steps[sequence].message == nil })
	if p.steps[source.Sequence].message == nil && source.Sequence != 0 {
		source.DeletedThrough = 0 // The delete's own message says that, if the stream has it.
		p.addMessage(source.Sequence, source)
	}
	return complete, err
}

var errPast = errors.New("the scan is past what is wanted")

// scanBetween reads a stretch of a table's messages, for a record from before its messages were noted.
func (v *view) scanBetween(ctx context.Context, sheet *worksheet.Worksheet, after, through uint64, note func(*stream.Message)) error {
	err := v.Stream.Scan(ctx, stream.Range{Product: sheet.Product(), Table: sheet.Table(), After: after}, func(m *stream.Message) error {
		if m.Input.Position > through {
			return errPast
		}
		note(m)
		return nil
	})
	if errors.Is(err, errPast) {
		return nil
	}
	return err
}

// senderOf returns who made a version: its lab, or the person that Fulcrum names.
func senderOf(in *worksheet.Input) string {
	var body struct {
		UpdatedBy string `json:"updated_by"`
	}
	if in.Format == worksheet.Fulcrum && json.Unmarshal(in.Data, &body) == nil && body.UpdatedBy != "" {
		return body.UpdatedBy
	}
	return in.Lab
}
