package release

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/niclstream/niclstream/cmd/internal/cli"
	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/worksheet"
)

func check(ctx context.Context, client *stream.Client, next *worksheet.Workbook, current stream.Revision, remove []string) error {
	published, err := client.Workbook(ctx, current.Hash)
	if err != nil {
		return err
	}
	reasons, err := droppedTables(published, next, remove)
	if err != nil {
		return err
	}
	past := history{client: client, workbooks: map[string]*worksheet.Workbook{current.Hash: published}}
	for _, sheet := range next.Worksheets() {
		reason, err := changedKey(ctx, &past, published, sheet)
		if err != nil {
			return err
		}
		if reason != "" {
			reasons = append(reasons, reason)
		}
	}
	if len(reasons) > 0 {
		return cli.Invalidf("the workbook is refused, and revision %d stays:\n  %s", current.Number, strings.Join(reasons, "\n  "))
	}
	return nil
}

func droppedTables(published, next *worksheet.Workbook, remove []string) (reasons []string, err error) {
	allowed := map[*worksheet.Worksheet]bool{}
	for _, name := range remove {
		sheet, err := published.Find(name)
		if err != nil {
			return nil, fmt.Errorf("--remove: %w", err)
		}
		if counterpart(next, sheet) != nil {
			return nil, fmt.Errorf("--remove %s: the new workbook still has that table", name)
		}
		allowed[sheet] = true
	}
	for _, sheet := range published.Worksheets() {
		if !allowed[sheet] && counterpart(next, sheet) == nil {
			reasons = append(reasons, fmt.Sprintf("it drops the table %s; if that is meant, add --remove %[1]s", fullName(sheet)))
		}
	}
	return reasons, nil
}

// changedKey returns why a table's key can't be taken, or "".
func changedKey(ctx context.Context, past *history, published *worksheet.Workbook, sheet *worksheet.Worksheet) (string, error) {
	old := counterpart(published, sheet)
	if old != nil && old.KeySignature() == sheet.KeySignature() {
		return "", nil
	}
	if holds, err := holdsData(ctx, past.client, sheet); err != nil || !holds {
		return "", err
	}
	if old == nil {
		// The records of a removed table are still there when it comes back.
		var err error
		if old, err = past.lastOf(ctx, sheet); err != nil || old == nil || old.KeySignature() == sheet.KeySignature() {
			return "", err
		}
	}
	change := fmt.Sprintf("from %s to %s", describeKey(old), describeKey(sheet))
	if describeKey(old) == describeKey(sheet) {
		change = describeKey(old) + ", by a type or a create script that it depends on"
	}
	return fmt.Sprintf("it changes the key of %s %s, but records were sent under the old key; keep it, or start a new table",
		fullName(sheet), change), nil
}

// holdsData looks at every subject that a worker routes to the table.
func holdsData(ctx context.Context, client *stream.Client, sheet *worksheet.Worksheet) (bool, error) {
	for _, product := range []string{sheet.Product(), "NEON.DOM.SITE." + sheet.Product()} {
		for _, table := range slices.Compact([]string{sheet.Table(), strings.TrimSuffix(sheet.Table(), "_in")}) {
			if holds, err := client.Holds(ctx, product, table); err != nil || holds {
				return holds, err
			}
		}
	}
	return false, nil
}

// history fetches old workbooks as they are needed.
type history struct {
	client    *stream.Client
	workbooks map[string]*worksheet.Workbook
}

// lastOf returns the table as the last workbook that had it defined it, or nil.
func (h *history) lastOf(ctx context.Context, sheet *worksheet.Worksheet) (*worksheet.Worksheet, error) {
	revisions, err := h.client.Revisions(ctx)
	if err != nil {
		return nil, err
	}
	for _, revision := range slices.Backward(revisions) {
		if h.workbooks[revision.Hash] == nil {
			if h.workbooks[revision.Hash], err = h.client.Workbook(ctx, revision.Hash); err != nil {
				return nil, err
			}
		}
		if old := counterpart(h.workbooks[revision.Hash], sheet); old != nil {
			return old, nil
		}
	}
	return nil, nil
}

// counterpart matches names exactly, as stored records do.
func counterpart(workbook *worksheet.Workbook, sheet *worksheet.Worksheet) *worksheet.Worksheet {
	found := workbook.Route(worksheet.Token(sheet.Product()), worksheet.Token(sheet.Table()))
	if found == nil || fullName(found) != fullName(sheet) {
		return nil
	}
	return found
}

func fullName(sheet *worksheet.Worksheet) string { return sheet.Product() + "/" + sheet.Table() }

func describeKey(sheet *worksheet.Worksheet) string {
	var names []string
	for _, field := range sheet.Fields() {
		if field.Roles.Has(worksheet.RoleKey) {
			names = append(names, field.Name)
		}
	}
	if len(names) == 0 {
		return "none"
	}
	return "(" + strings.Join(names, ", ") + ")"
}
