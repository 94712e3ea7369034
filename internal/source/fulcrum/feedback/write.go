package feedback

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/niclstream/niclstream/internal/record"
	"github.com/niclstream/niclstream/internal/retry"
	"github.com/niclstream/niclstream/internal/source/fulcrum"
	"github.com/niclstream/niclstream/internal/source/fulcrum/fulcrumapi"
	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/worksheet"
	fulcrumjson "github.com/niclstream/niclstream/worksheet/fulcrum"
)

// A Result is what became of a verdict that was to be written.
type Result string

// The results.
const (
	Written Result = "written"
	// Collided says that it was written, but that someone else wrote at the same moment.
	Collided Result = "collided"
	// Outdated says that Fulcrum has another version than the one that was judged.
	Outdated Result = "outdated"
	// Needless says that Fulcrum has the text already, or the word to skip.
	Needless Result = "needless"
	// Missing says that the record is deleted, or hidden from the token.
	Missing Result = "missing"
	Refused Result = "refused"
)

// write writes a verdict if Fulcrum still has the version that was judged.
func (w *Writer) write(ctx context.Context, t task) (Result, error) {
	var begun *intent
	result := Needless
	seen, err := w.config.API.Patch(ctx, t.id, func(current fulcrumjson.Record) (fulcrumapi.Values, error) {
		text, content := w.split(current)
		switch {
		case !strings.EqualFold(current.FormID, w.config.FormID):
			result = Missing
		case current.Version != t.version:
			result = Outdated
		case w.replaces(t.text, text):
			begun = newIntent(t, content)
			return w.fields.values(t.text), w.journal.put(ctx, begun)
		}
		return nil, nil
	})
	if begun != nil { // what was begun is finished, even if the program is stopping
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(context.WithoutCancel(ctx), time.Minute)
		defer cancel()
	}
	_, throttled := errors.AsType[*fulcrumapi.ThrottledError](err)
	switch {
	case err == nil && begun != nil:
		return w.finish(ctx, begun, seen)
	case err == nil && seen.Version > t.version && result == Outdated:
		return Outdated, w.send(ctx, fulcrum.Messages(w.tables, seen)) // so that it is judged even if its webhook was lost
	case err == nil:
		return result, nil
	case errors.Is(err, fulcrumapi.ErrNotFound):
		result, err = Missing, nil
	case errors.Is(err, fulcrumapi.ErrRefused):
		w.log.Warn("Fulcrum refused the feedback", "record", t.id, "error", err)
		result, err = Refused, nil
	case !throttled:
		return "", err // The intent stays, since the write may have been made.
	}
	if begun != nil {
		err = errors.Join(err, w.journal.put(ctx, nil))
	}
	return result, err
}

// finish sends the version that a write made to the stream: as an echo if the
// write alone made it, and otherwise as it is.
func (w *Writer) finish(ctx context.Context, i *intent, after fulcrumjson.Record) (Result, error) {
	result, messages := Collided, fulcrum.Messages(w.tables, after)
	text, content := w.split(after)
	if after.Version == i.Version+1 && content == i.Content {
		var err error
		if messages, err = w.echoes(ctx, i, after); err != nil {
			return "", err
		}
		if result = Written; text != i.Text {
			w.log.Warn("Fulcrum did not keep the feedback as it was written; check the two fields", "record", i.ID)
		}
	} else {
		w.log.Error("someone else wrote to the record at the same moment; check in its history that their edit was kept",
			"record", i.ID, "version_before", i.Version, "version_after", after.Version)
		w.metrics.noteCollision(i.ID)
	}
	if err := w.send(ctx, messages); err != nil {
		return "", err
	}
	return result, w.journal.put(ctx, nil)
}

// finishEarlierWrite finds out what became of a write whose answer never came, or
// whose writer died. If another writer is still at it, both send the same echo.
func (w *Writer) finishEarlierWrite(ctx context.Context) error {
	return retry.Until(ctx, retry.Backoff{First: w.config.Poll, Max: w.config.Patience / 3}, func() (bool, error) {
		i, err := w.journal.get(ctx)
		if i == nil || err != nil {
			return true, err
		}
		overdue := time.Since(i.Began).Abs() > w.config.Patience
		current, err := w.config.API.Record(ctx, i.ID)
		text, _ := w.split(current)
		switch {
		case errors.Is(err, fulcrumapi.ErrNotFound):
		case err != nil:
			return true, err
		case current.Version <= i.Version && !overdue:
			return false, nil // It may still be on its way.
		case current.Version <= i.Version:
		case text == i.Text:
			result, err := w.finish(ctx, i, current)
			if err == nil {
				w.tried[i.ID] = attempt{i.Version, i.Text.digest(), result}
				w.report(Report{Record: i.ID, Text: i.Text, Result: result})
			}
			return true, err
		default: // Someone has edited it since, so the new version is rightly theirs.
			if err := w.send(ctx, fulcrum.Messages(w.tables, current)); err != nil {
				return true, err
			}
		}
		return true, w.journal.put(ctx, nil)
	})
}

// split returns our text in a record, and a hash of all else that people can edit.
func (w *Writer) split(r fulcrumjson.Record) (Text, [sha256.Size]byte) {
	var body struct {
		Values     fulcrumapi.Values  `json:"form_values"`
		Status     fulcrumjson.Scalar `json:"status"`
		Project    fulcrumjson.Scalar `json:"project_id"`
		AssignedTo fulcrumjson.Scalar `json:"assigned_to_id"`
		Latitude   fulcrumjson.Scalar `json:"latitude"`
		Longitude  fulcrumjson.Scalar `json:"longitude"`
		Geometry   json.RawMessage    `json:"geometry"`
	}
	body.Values = fulcrumapi.Values{}
	_ = json.Unmarshal(r.JSON, &body) // form values of another shape hold no text
	text := w.fields.read(body.Values)
	delete(body.Values, w.fields.status.Key)
	delete(body.Values, w.fields.message.Key)
	content, _ := json.Marshal(body)               // it was just read
	_ = (*jsontext.Value)(&content).Canonicalize() // if not, it is compared as it is
	return text, sha256.Sum256(content)
}

// echoes returns the echo of a write for each table.
func (w *Writer) echoes(ctx context.Context, i *intent, after fulcrumjson.Record) (messages []stream.Message, _ error) {
	for _, source := range i.Sources {
		data, err := w.contentOf(ctx, i.ID, source)
		if err != nil {
			return nil, err
		}
		if data == nil {
			data = after.JSON // Retention has removed it, and this is the nearest that is left.
		}
		messages = append(messages, stream.Message{
			Product: source.Product, Table: source.Table,
			Input: worksheet.Input{Format: worksheet.Fulcrum, ID: i.ID, Version: after.Version, Data: data},
			Echo:  record.Echo{Written: i.Text.digest(), Received: source.Received},
		})
	}
	return messages, nil
}

var errScanned = errors.New("the scan has gone far enough")

// contentOf returns the input that was judged: from Postgres, or from the stream
// if a sync has brought the write's version since. It is nil if neither has it.
func (w *Writer) contentOf(ctx context.Context, id string, s source) (data []byte, _ error) {
	key := record.KeyOf(s.Product, s.Table, id)
	rows, err := w.config.DB.WholeRecords(ctx, []record.Key{key})
	if err != nil {
		return nil, err
	}
	for _, row := range rows {
		if row.Key == key && row.Source.Sequence == s.Sequence {
			return row.Source.Input.Data, nil
		}
	}
	err = w.config.Stream.Scan(ctx, stream.Range{Product: s.Product, Table: s.Table, After: s.Sequence - 1}, func(m *stream.Message) error {
		if m.Input.Position == s.Sequence && m.Input.ID == id {
			data = m.Input.Data
		}
		return errScanned
	})
	if errors.Is(err, errScanned) {
		err = nil
	}
	return data, err
}

// send puts a record's messages on the stream. One that the stream can't take must not hold up the others.
func (w *Writer) send(ctx context.Context, messages []stream.Message) error {
	if err := fulcrum.Check(w.config.Stream, messages); err != nil {
		w.log.Warn("the record's new version can't be sent", "record", messages[0].Input.ID, "error", err)
		return nil
	}
	if _, err := w.config.Stream.Send(ctx, messages...); err != nil {
		return fmt.Errorf("send the new version of record %s: %w", messages[0].Input.ID, err)
	}
	return nil
}
