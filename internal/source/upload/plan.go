package upload

import (
	"context"
	"errors"
	"fmt"

	"github.com/niclstream/niclstream/internal/invalid"
	"github.com/niclstream/niclstream/internal/option"
	"github.com/niclstream/niclstream/internal/record"
	"github.com/niclstream/niclstream/internal/source/file"
	"github.com/niclstream/niclstream/internal/spill"
	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/worksheet/tabular"
)

// A Plan is a file that can be sent.
type Plan struct {
	File *file.File

	client   *stream.Client
	mode     Mode
	digest   string
	register *register // nil for Fulcrum records
}

// Prepare checks that each file can be sent, and sends nothing. It reports the
// refusals of all the files at once.
func Prepare(ctx context.Context, client *stream.Client, mode Mode, files ...*file.File) ([]*Plan, error) {
	var plans []*Plan
	var refusals []error
	for _, f := range files {
		p := &Plan{File: f, client: client, mode: mode}
		switch err := p.check(ctx, plans); {
		case err == nil:
			plans = append(plans, p)
		case errors.Is(err, invalid.Err):
			refusals = append(refusals, err)
		default:
			return nil, err
		}
	}
	if len(refusals) > 0 {
		return nil, errors.Join(refusals...)
	}
	return plans, nil
}

func (p *Plan) check(ctx context.Context, earlier []*Plan) error {
	f := p.File
	versioned := record.TraitsOf(f.Format).Versioned
	if versioned && p.mode == Replace {
		return invalid.Errorf("%s: %v does not apply to Fulcrum records, where the higher version wins; send the file without it", f.Name, option.Replace)
	}
	if err := p.checkRows(ctx); err != nil || versioned {
		return err
	}
	var err error
	if p.register, err = openRegister(ctx, p.client, Upload{f.Worksheets[0], f.Lab, f.Upload}); err != nil {
		return err
	}
	for _, other := range earlier {
		if other.register != nil && other.register.key == p.register.key && other.digest != p.digest && p.mode != Append {
			return invalid.Errorf("%s and %s would both be %s; give %v to join them, or send each with its own %v",
				other.File.Name, f.Name, p.register.upload, option.Append, option.Upload.Phrase("%s", "name"))
		}
	}
	e, err := p.register.read(ctx)
	if err != nil {
		return err
	}
	return p.admit(&e)
}

// checkRows makes sure that the broker will take every row, and digests them.
// The digest is a sum, so that sorting a file leaves it the same content.
func (p *Plan) checkRows(ctx context.Context) error {
	var sum spill.Key
	err := p.File.EachRow(ctx, "Checking", func(row *file.Row) error {
		sum[0], sum[1] = sum[0]+row.Content[0], sum[1]+row.Content[1]
		m := messageOf(row)
		if err := p.client.Check(&m); err != nil {
			return &tabular.Error{File: p.File.Name, Line: row.Input.Line, Message: err.Error()}
		}
		return nil
	})
	p.digest = fmt.Sprintf("%016x%016x%s", sum[0], sum[1], p.File.Choices)
	return err
}

func (p *Plan) admit(e *entry) error {
	if !e.admit(p.digest, p.mode) {
		return &ConflictError{File: p.File.Name, Upload: p.register.upload, Unfinished: e.Replacing}
	}
	if p.File.Inputs == 0 { // a file without rows takes no name
		e.Contents = e.Contents[:len(e.Contents)-1]
	}
	return nil
}

// An Effect is what a file does to the rows that its upload has, queued or stored.
type Effect struct {
	// Shared counts the file's rows that the upload already has. They are not added again.
	Shared int
	// Others counts the upload's rows that the file lacks. A replace deletes them.
	Others int
}

// Effect compares the file with its upload as it is now.
func (p *Plan) Effect(ctx context.Context) (Effect, error) {
	if p.register == nil {
		return Effect{}, nil
	}
	held, err := readHistory(ctx, p.client, p.register.upload)
	if err != nil {
		return Effect{}, err
	}
	defer held.close()
	effect := Effect{Others: held.rows}
	if held.rows == 0 {
		return effect, nil
	}
	err = p.File.EachRow(ctx, "Comparing", func(row *file.Row) error {
		has, err := held.take(row.Input.ID)
		if has {
			effect.Shared++
			effect.Others--
		}
		return err
	})
	return effect, err
}
