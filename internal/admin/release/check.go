package release

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/niclstream/niclstream/internal/invalid"
	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/worksheet"
)

func check(ctx context.Context, client *stream.Client, next *worksheet.Workbook, current stream.Revision, remove []string) error {
	published, err := client.Workbook(ctx, current.Hash)
	if err != nil {
		return err
	}
	obstacles, err := waive(next.Obstacles(published), published, remove)
	if err != nil {
		return err
	}
	older, err := returningTables(ctx, client, published, next)
	if err != nil {
		return err
	}
	var reasons []string
	for _, obstacle := range append(obstacles, older...) {
		if obstacle.Dropped {
			reasons = append(reasons, fmt.Sprintf("%s; if that is meant, add --remove %s", obstacle.Message, obstacle.Worksheet))
			continue
		}
		if holds, err := holdsData(ctx, client, obstacle.Worksheet); err != nil {
			return err
		} else if holds {
			reasons = append(reasons, obstacle.Message+", but records were sent under the old key; keep it, or start a new table")
		}
	}
	if len(reasons) > 0 {
		return invalid.Errorf("the workbook is refused, and revision %d stays:\n  %s", current.Number, strings.Join(reasons, "\n  "))
	}
	return nil
}

// waive leaves out the drops that the user named.
func waive(obstacles []worksheet.Obstacle, published *worksheet.Workbook, remove []string) ([]worksheet.Obstacle, error) {
	left := slices.Clone(obstacles)
	for _, name := range remove {
		sheet, err := published.Find(name)
		if err != nil {
			return nil, fmt.Errorf("--remove: %w", err)
		}
		dropsIt := func(o worksheet.Obstacle) bool { return o.Dropped && o.Worksheet == sheet }
		if !slices.ContainsFunc(obstacles, dropsIt) {
			return nil, fmt.Errorf("--remove %s: the new workbook still has that table", name)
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
