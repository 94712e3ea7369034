package upload

import (
	"cmp"
	"context"
	"fmt"

	"github.com/niclstream/niclstream/internal/source/file"
	"github.com/niclstream/niclstream/internal/streamindex"
	"github.com/niclstream/niclstream/pipeline"
	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/worksheet"
)

// A Receipt tells what JetStream has stored of a file.
type Receipt struct {
	// Again tells that the upload already had this very content.
	Again bool
	// Replaced tells that the upload now holds the file's rows alone.
	Replaced bool
	// Effect is counted only for a replace or an append.
	Effect Effect
	// Twin is another upload with the same content, if the table has no key. The
	// rows are then stored twice.
	Twin *Upload
	// Last has the last message sent to each table, for [pipeline.AwaitSent].
	Last []pipeline.Sent
}

// Send stores the file's rows, after any other sender of its upload has
// finished. A replace first tells announce, which may be nil, what it will do.
// Send can still return a [ConflictError], if another sender came first.
func (p *Plan) Send(ctx context.Context, announce func(Effect)) (Receipt, error) {
	var receipt Receipt
	if p.register == nil {
		return receipt, p.sendRows(ctx, &receipt)
	}
	fresh := false
	lease, err := p.register.acquire(ctx, func(e *entry) error {
		fresh, receipt.Again = e.revision == 0, e.has(p.digest)
		return p.admit(e)
	})
	if err != nil {
		return receipt, err
	}
	defer lease.release(ctx)

	// An interrupted replace is finished by the next send of its file, whatever the mode.
	receipt.Replaced = lease.entry.Replacing
	var before stream.Extent
	err = lease.during(ctx, func(ctx context.Context) (err error) {
		if before, err = p.client.Extent(ctx); err != nil {
			return err
		}
		if receipt.Replaced || p.mode == Append && !fresh {
			if receipt.Effect, err = p.Effect(ctx); err != nil {
				return err
			}
		}
		if p.File.Inputs > 0 && p.File.Worksheets[0].KeySignature() == "" {
			if receipt.Twin, err = p.register.findTwin(ctx, p.digest); err != nil {
				return fmt.Errorf("look for other uploads of the same rows: %w", err)
			}
		}
		if receipt.Replaced && announce != nil {
			announce(receipt.Effect)
		}
		return p.sendRows(ctx, &receipt)
	})
	if err != nil || !receipt.Replaced {
		return receipt, err
	}
	last, err := lease.finishReplace(ctx, p.client, before.Last)
	receipt.Last = []pipeline.Sent{last}
	return receipt, err
}

// A sender stores the rows of one table.
type sender interface {
	Send(context.Context, *stream.Message) error
	Flush(context.Context) (uint64, error)
}

// senderFor has an upload's rows indexed as they go. Fulcrum records are not, since they go to several tables by turns.
func (p *Plan) senderFor(ctx context.Context, table Table) sender {
	if p.register == nil {
		return p.client.NewSender()
	}
	return streamindex.NewSender(ctx, p.client, table.Product(), table.Table())
}

func (p *Plan) sendRows(ctx context.Context, receipt *Receipt) error {
	// A sender for each table tells the last sequence of each.
	senders := map[*worksheet.Worksheet]sender{}
	for _, table := range p.File.Worksheets {
		senders[table] = p.senderFor(ctx, table)
	}
	err := p.File.EachRow(ctx, "Sending", func(row *file.Row) error {
		m := messageOf(row)
		return senders[row.Worksheet].Send(ctx, &m)
	})
	// Even after an error, no batch may be left in flight when the lease ends.
	for _, table := range p.File.Worksheets {
		sequence, flushErr := senders[table].Flush(ctx)
		if err = cmp.Or(err, flushErr); sequence != 0 {
			receipt.Last = append(receipt.Last, sentTo(table, sequence))
		}
	}
	return err
}

// finishReplace deletes the upload's rows that were last sent at or before a
// sequence. A marker that is stored late or twice deletes nothing more.
func (l *lease) finishReplace(ctx context.Context, client *stream.Client, through uint64) (pipeline.Sent, error) {
	sequence, err := client.Send(ctx, l.upload.marker(through))
	if err != nil {
		return pipeline.Sent{}, err
	}
	l.entry.Replacing = false
	return sentTo(l.upload.Table, sequence), l.save(ctx)
}
