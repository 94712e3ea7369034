package admin

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/niclstream/niclstream/internal/invalid"
	"github.com/niclstream/niclstream/internal/ledger"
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
	// Republish also sends downstream the outcomes that do not change.
	Republish bool
}

// A ReplayWatcher is told how a replay goes.
type ReplayWatcher interface {
	// Truncated says, before the replay starts, that the stream has lost messages.
	Truncated(extent stream.Extent)
	// WrittenOff says that the database goes on without messages that it never stored.
	WrittenOff(messages int)
	// Started says how many messages there are, and whether the replay was running already.
	Started(messages int, resumed bool)
	// Advanced says how many of them are done.
	Advanced(done int)
}

// Replay starts a replay, or joins the same one if it is running, and waits for its end.
func Replay(ctx context.Context, client *stream.Client, db *sink.DB, request ReplayRequest, watcher ReplayWatcher) (*sink.Replay, error) {
	scope, err := request.currentScope(ctx, client, db)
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
	balance, err := ledger.Read(ctx, client, db)
	if err != nil {
		return nil, err
	}
	replay, resumed, err := pipeline.StartReplay(ctx, client, db, scope)
	if err != nil {
		return nil, err
	}
	if len(balance.Lost) > 0 {
		watcher.WrittenOff(int(balance.Lost.Count()))
	}
	if request.Republish {
		if err := db.Republish(ctx, replay); err != nil {
			return nil, err
		}
	}
	watcher.Started(int(replay.Messages), resumed)
	replay, err = pipeline.AwaitReplay(ctx, client, db, replay.ID, func(done uint64) { watcher.Advanced(int(done)) })
	if err != nil {
		return nil, fmt.Errorf("%w; the replay goes on, and the same command waits for it again", err)
	}
	return replay, nil
}

// StartReplay starts a replay of everything, or finds the one that is running, and does not wait.
// Unlike Replay it has nobody to warn, so it refuses to write off what the stream has lost.
func StartReplay(ctx context.Context, client *stream.Client, db *sink.DB) (*sink.Replay, error) {
	balance, err := ledger.Read(ctx, client, db)
	if err != nil {
		return nil, err
	}
	if err := balance.Loss(); err != nil {
		return nil, invalid.Mark(err)
	}
	replay, _, err := pipeline.StartReplay(ctx, client, db, sink.Scope{})
	return replay, err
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
	if err := checkComplete(ctx, client, db); err != nil {
		return nil, err
	}
	forecast, err := pipeline.DryRun(ctx, client, db, workbook, scope, progress)
	if err != nil {
		return nil, fmt.Errorf("dry run: %w", err)
	}
	return forecast, nil
}

// checkComplete returns why the stored inputs do not tell what a replay would do, or
// nil. Whose workers are running does not matter: a dry run may use a copy of the database.
func checkComplete(ctx context.Context, client *stream.Client, db *sink.DB) error {
	balance, err := ledger.Read(ctx, client, db)
	if err != nil {
		return err
	}
	if err := cmp.Or(balance.Reuse(), balance.Loss()); err != nil {
		return err
	}
	if missing := balance.Missing.Count(); missing > 0 {
		return fmt.Errorf("the database lacks %d of the stream's messages, so a dry run would mislead; "+
			"a worker adds them by itself, and `publisher status` tells when it is done", missing)
	}
	return nil
}

// currentScope is the scope under the current workbook. Compiling hundreds of tables can take
// as long as replaying one, so a table that is named in full is found among those that workers have noted.
func (r ReplayRequest) currentScope(ctx context.Context, client *stream.Client, db *sink.DB) (sink.Scope, error) {
	scope := sink.Scope{Since: r.Since, Until: r.Until}
	revision, err := client.Newest(ctx)
	if err != nil || r.Table == "" {
		return scope, err
	}
	noted, err := db.Currency(ctx, nil, revision.Published)
	if err != nil {
		return scope, err
	}
	matches := 0
	for name := range noted.Alike {
		if name.Table != "" && (r.Table == name.Table || r.Table == name.Product+"/"+name.Table) {
			scope.Product, scope.Table = name.Product, name.Table
			matches++
		}
	}
	if matches == 1 {
		return scope, nil
	}
	workbook, _, err := client.Follow().Current(ctx)
	if err != nil {
		return sink.Scope{}, err
	}
	return r.scope(workbook)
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
