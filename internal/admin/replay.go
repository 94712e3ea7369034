package admin

import (
	"context"
	"fmt"
	"time"

	"github.com/niclstream/niclstream/pipeline"
	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/sink"
	"github.com/niclstream/niclstream/worksheet"
)

// A ReplayRequest says what to replay. An empty field sets no bound.
type ReplayRequest struct {
	// Table is [PRODUCT/]TABLE.
	Table        string
	Since, Until time.Time
}

// A ReplayWatcher is told how a replay goes.
type ReplayWatcher interface {
	// Truncated says, before the replay starts, that the stream has lost messages.
	Truncated(extent stream.Extent)
	// Started says how many messages there are, and whether the replay was running already.
	Started(messages int, resumed bool)
	// Advanced says how many of them are done.
	Advanced(done int)
}

// Replay starts a replay, or joins the same one if it is running, and waits for its end.
func Replay(ctx context.Context, client *stream.Client, db *sink.DB, request ReplayRequest, watcher ReplayWatcher) (*sink.Replay, error) {
	workbook, _, err := client.Follow().Current(ctx)
	if err != nil {
		return nil, err
	}
	scope, err := request.scope(workbook)
	if err != nil {
		return nil, err
	}
	extent, err := client.Extent(ctx)
	if err != nil {
		return nil, err
	}
	if extent.Removed > 0 {
		watcher.Truncated(extent)
	}
	replay, resumed, err := pipeline.StartReplay(ctx, client, db, scope)
	if err != nil {
		return nil, err
	}
	watcher.Started(int(replay.Messages), resumed)
	replay, err = pipeline.AwaitReplay(ctx, client, db, replay.ID, func(done uint64) { watcher.Advanced(int(done)) })
	if err != nil {
		return nil, fmt.Errorf("%w; the replay goes on, and the same command waits for it again", err)
	}
	return replay, nil
}

// DryRun finds what a replay would change under a draft workbook, or under the
// published one if draft is nil. It writes nothing.
func DryRun(ctx context.Context, client *stream.Client, db *sink.DB, request ReplayRequest, draft *worksheet.Workbook, progress func(done int)) (*pipeline.Forecast, error) {
	workbook := draft
	if workbook == nil {
		var err error
		if workbook, _, err = client.Follow().Current(ctx); err != nil {
			return nil, err
		}
	}
	scope, err := request.scope(workbook)
	if err != nil {
		return nil, err
	}
	forecast, err := pipeline.DryRun(ctx, client, db, workbook, scope, progress)
	if err != nil {
		return nil, fmt.Errorf("dry run: %w", err)
	}
	return forecast, nil
}

func (r ReplayRequest) scope(workbook *worksheet.Workbook) (sink.Scope, error) {
	scope := sink.Scope{Since: r.Since, Until: r.Until}
	if r.Table == "" {
		return scope, nil
	}
	table, err := workbook.Find(r.Table)
	if err != nil {
		return scope, err
	}
	scope.Product, scope.Table = table.Product(), table.Table()
	return scope, nil
}
