package feedback

import (
	"context"
	"encoding/json"
	"slices"
	"strings"
	"time"

	"github.com/niclstream/niclstream/internal/record"
	"github.com/niclstream/niclstream/internal/source/fulcrum/fulcrumapi"
	"github.com/niclstream/niclstream/worksheet"
	fulcrumjson "github.com/niclstream/niclstream/worksheet/fulcrum"
)

// A part is what one table holds of a record. stored is nil if it holds nothing.
type part struct {
	stored *record.Stored
	// rows are the outcomes that are not deleted.
	rows []*worksheet.Outcome
}

// load returns each record's part of every table.
func (w *Writer) load(ctx context.Context, ids []string) ([][]part, error) {
	all := make([][]part, len(ids))
	byKey := map[record.Key]*part{}
	var keys []record.Key
	for i, id := range ids {
		all[i] = make([]part, len(w.tables))
		for j, table := range w.tables {
			key := record.KeyOf(table.Product(), table.Table(), id)
			keys, byKey[key] = append(keys, key), &all[i][j]
		}
	}
	rows, err := w.config.DB.WholeRecords(ctx, keys)
	if err != nil {
		return nil, err
	}
	for _, row := range rows {
		p := byKey[row.Parent]
		if p == nil {
			p = byKey[row.Key]
			p.stored = row
		}
		if status := row.Outcome.Status; status != "" && status != worksheet.Deleted {
			p.rows = append(p.rows, &row.Outcome)
		}
	}
	return all, nil
}

// A need is what a record asks of the writer.
type need int

const (
	needsNothing need = iota
	// needsJudging says that the form's tables do not all have the same version yet.
	needsJudging
	needsWriting
)

// A task is a verdict that Fulcrum does not have.
type task struct {
	id      string
	version int64
	text    Text
	// edited is when someone else last changed the record.
	edited time.Time
	parts  []part
}

// assess compares a record's verdict with the text that Fulcrum had at the judged version.
func (w *Writer) assess(id string, parts []part) (task, need) {
	// A write would bring a record that was deleted from one table back into it.
	notOurs := func(p part) bool {
		return p.stored != nil && (record.IsDeleted(&p.stored.Source, 0) || p.stored.Source.Input.Format != worksheet.Fulcrum)
	}
	if slices.ContainsFunc(parts, notOurs) || !slices.ContainsFunc(parts, func(p part) bool { return p.stored != nil }) {
		return task{}, needsNothing
	}
	for _, p := range parts {
		if p.stored == nil || p.stored.Source.Input.Version != parts[0].stored.Source.Input.Version {
			return task{}, needsJudging
		}
	}
	source := &parts[0].stored.Source
	var body struct {
		FormID    fulcrumjson.Scalar `json:"form_id"`
		UpdatedAt fulcrumjson.Scalar `json:"updated_at"`
		Values    fulcrumapi.Values  `json:"form_values"`
	}
	_ = json.Unmarshal(source.Input.Data, &body) // a record that can't be read is rejected, which its crew must hear
	if body.FormID != "" && !strings.EqualFold(string(body.FormID), w.config.FormID) {
		return task{}, needsNothing
	}
	t := task{id: id, version: source.Input.Version, text: w.verdict(parts), edited: source.Input.Received, parts: parts}
	// The time of receipt bounds that of the edit, even if Fulcrum's clock is ahead.
	if updated, err := time.Parse(time.RFC3339, string(body.UpdatedAt)); err == nil && updated.Before(t.edited) {
		t.edited = updated
	}
	isWritten := source.Written == t.text.digest()
	if source.Written == 0 {
		isWritten = !w.replaces(t.text, w.fields.read(body.Values))
	}
	if isWritten {
		return t, needsNothing
	}
	return t, needsWriting
}

// replaces reports whether a text is to be written over what a record holds.
func (w *Writer) replaces(text, held Text) bool {
	words := w.config.Words
	if text.Message == skippedMessage {
		// A draft that the rules leave out is not touched, unless it shows an earlier verdict.
		showsVerdict := held.Status == words.Loaded || held.Status == words.Failed || held.Status == words.Pending && held.Message != ""
		return showsVerdict && text != held
	}
	return text != held && !words.skips(held.Status)
}
