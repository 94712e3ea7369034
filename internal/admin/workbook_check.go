package admin

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/niclstream/niclstream/internal/invalid"
	"github.com/niclstream/niclstream/internal/option"
	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/worksheet"
)

// checkSuccessor refuses a workbook that drops a table which remove does not name,
// or changes the key of a table that has records.
func checkSuccessor(ctx context.Context, client *stream.Client, next *worksheet.Workbook, current stream.Revision, remove []string) error {
	published, err := client.Workbook(ctx, current.Hash)
	if err != nil {
		return err
	}
	obstacles, err := allowDrops(next.Obstacles(published), published, remove)
	if err != nil {
		return err
	}
	older, err := returningTables(ctx, client, published, next)
	if err != nil {
		return err
	}
	var reasons []error
	for _, obstacle := range append(obstacles, older...) {
		if obstacle.Dropped {
			reasons = append(reasons, option.Errorf("  %s; if that is meant, add %v", obstacle.Message, option.Remove.Set(obstacle.Worksheet.String())))
			continue
		}
		if holds, err := holdsData(ctx, client, obstacle.Worksheet); err != nil {
			return err
		} else if holds {
			reasons = append(reasons, fmt.Errorf("  %s, but records were sent under the old key; keep it, or start a new table", obstacle.Message))
		}
	}
	if len(reasons) > 0 {
		return invalid.Errorf("the workbook is refused, and revision %d stays:\n%w", current.Number, errors.Join(reasons...))
	}
	return nil
}

// allowDrops leaves out the drops that the user named.
func allowDrops(obstacles []worksheet.Obstacle, published *worksheet.Workbook, remove []string) ([]worksheet.Obstacle, error) {
	left := slices.Clone(obstacles)
	for _, name := range remove {
		sheet, err := published.Find(name)
		if err != nil {
			return nil, option.Errorf("%v: %w", option.Remove, err)
		}
		dropsIt := func(o worksheet.Obstacle) bool { return o.Dropped && o.Worksheet == sheet }
		if !slices.ContainsFunc(obstacles, dropsIt) {
			return nil, option.Errorf("%v: the new workbook still has that table", option.Remove.Set(name))
		}
		left = slices.DeleteFunc(left, dropsIt)
	}
	return left, nil
}

// returningTables finds the changed keys of tables that were removed, with
// their records still there, and now come back.
func returningTables(ctx context.Context, client *stream.Client, published, next *worksheet.Workbook) ([]worksheet.Obstacle, error) {
	returning := map[string]bool{}
	for _, added := range published.Obstacles(next) {
		if !added.Dropped {
			continue
		}
		if holds, err := holdsData(ctx, client, added.Worksheet); err != nil {
			return nil, err
		} else if holds {
			returning[added.Worksheet.String()] = true
		}
	}
	revisions, err := client.Revisions(ctx)
	if err != nil {
		return nil, err
	}
	var obstacles []worksheet.Obstacle
	for i := len(revisions) - 1; i >= 0 && len(returning) > 0; i-- {
		old, err := client.Workbook(ctx, revisions[i].Hash)
		if err != nil {
			return nil, err
		}
		for _, obstacle := range next.Obstacles(old) {
			if returning[obstacle.Worksheet.String()] {
				obstacles = append(obstacles, obstacle)
			}
		}
		for _, sheet := range old.Worksheets() {
			delete(returning, sheet.String())
		}
	}
	return obstacles, nil
}

// holdsData reports whether the stream has a message on any subject that a worker
// routes to the table.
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
