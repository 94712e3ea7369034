package pipeline

import (
	"context"
	"fmt"
	"slices"

	"github.com/niclstream/niclstream/internal/record"
	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/sink"
)

// compareAmendments compares the amendments that a snapshot has with those that it has read of their stream.
func (v *verifier) compareAmendments(ctx context.Context, client *stream.Client, snapshot *sink.Snapshot) error {
	taken, err := snapshot.LastAmendment(ctx)
	if err != nil {
		return err
	}
	var read record.AmendmentSet
	err = client.ScanAmendments(ctx, record.Bookmark{}, func(m *stream.AmendmentMessage) error {
		switch {
		case m.Mark.Stored > taken.Stored:
			v.Queued++
		case m.Problem == nil:
			v.Messages++
			read.Add(&m.Amendment)
		}
		return nil
	})
	if err != nil {
		return err
	}
	sent := read.Whole()
	record.MarkUndone(sent)
	unmet := map[string]*record.Amendment{}
	for _, a := range sent {
		unmet[a.ID] = a
	}
	differ := func(fault Fault, a *record.Amendment, format string) error {
		return v.differ(Difference{Fault: fault, Product: a.Product, Table: a.Table, Detail: fmt.Sprintf(format, a.ID)})
	}
	err = snapshot.EachAmendment(ctx, "", func(stored *record.Amendment) error {
		a := unmet[stored.ID]
		delete(unmet, stored.ID)
		switch {
		case stored.At.UnixMicro() > taken.Stored: // A replay has it read again.
		case a == nil:
			return differ(FaultExtra, stored, "Postgres has amendment %s, and the stream does not, so a rebuild would lose it")
		case !sameAmendment(a, stored) && v.Queued == 0:
			return differ(FaultInput, stored, "Postgres has amendment %s otherwise than the stream")
		}
		return nil
	})
	for _, a := range sent {
		if unmet[a.ID] != nil && err == nil {
			err = differ(FaultMissing, a, "the stream has amendment %s, and Postgres does not")
		}
	}
	return err
}

func sameAmendment(a, b *record.Amendment) bool {
	sameSignature := a.By == b.By && a.Reason == b.Reason && a.At.Equal(b.At)
	return sameSignature && a.Kind == b.Kind && a.Undoes == b.Undoes && a.UndoneBy == b.UndoneBy && slices.Equal(a.Changes, b.Changes)
}
