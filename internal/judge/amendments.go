package judge

import (
	"context"
	"encoding/json"

	"github.com/niclstream/niclstream/internal/record"
	"github.com/niclstream/niclstream/worksheet"
)

// amendRows gives the entries' rows their amendments.
func amendRows(ctx context.Context, entries []*Entry, store Store) error {
	keys := make([]record.Key, len(entries))
	for i, e := range entries {
		keys[i] = e.key
	}
	amendments, err := store.Amendments(ctx, keys)
	if err != nil || len(amendments) == 0 {
		return err
	}
	amended := record.AmendedBy(amendments)
	for _, e := range entries {
		for _, row := range e.rows {
			row.Amendments = amended[e.key][row.ID]
		}
	}
	return nil
}

// Amend has the trial take an amendment as the newest one sent. It must not be an
// undo, and the trial must have a database. The records that it changes are not made stale.
func (t *Trial) Amend(draft *record.Amendment) { t.draft = draft }

func (o *overlay) Amendments(ctx context.Context, keys []record.Key) ([]*record.Amendment, error) {
	if o.database == nil {
		return nil, nil
	}
	stored, err := o.database.Amendments(ctx, keys)
	if o.draft != nil {
		stored = append(stored, o.draft)
	}
	return stored, err
}

// packedAmended is the part of an outcome that few rows have.
type packedAmended struct {
	Corrected []worksheet.Correction
	Waived    []worksheet.Waiver
}

func packAmended(o *worksheet.Outcome) []byte {
	if len(o.Corrected)+len(o.Waived) == 0 {
		return nil
	}
	packed, _ := json.Marshal(packedAmended{o.Corrected, o.Waived}) // Strings and the times of a stream always encode.
	return packed
}

func unpackAmended(packed []byte, o *worksheet.Outcome) (err error) {
	var amended packedAmended
	if packed != nil {
		err = json.Unmarshal(packed, &amended)
	}
	o.Corrected, o.Waived = amended.Corrected, amended.Waived
	return err
}
