package pipeline

import (
	"context"

	"github.com/niclstream/niclstream/internal/judge"
	"github.com/niclstream/niclstream/internal/record"
	"github.com/niclstream/niclstream/internal/rulecount"
	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/sink"
	"github.com/niclstream/niclstream/worksheet"
)

// A Forecast is what a replay would do to the stored data.
type Forecast struct {
	// Examined counts the records of the scope.
	Examined int
	// Transitions counts the rows that would change, in the scope or through their samples.
	Transitions []sink.Transition
	// Effects is by kind, and then the most rows first.
	Effects []Effect
}

// DryRun evaluates the stored inputs of a scope under a workbook, follows each
// changed sample to its readers as the workers would, and writes nothing. Its
// memory grows with what would change, not with what is stored.
func DryRun(ctx context.Context, client *stream.Client, db *sink.DB, workbook *worksheet.Workbook, scope sink.Scope, progress func(examined int)) (*Forecast, error) {
	first, through, _, err := client.Locate(ctx, scopeSubject(scope), scope.Since, scope.Until)
	if err != nil {
		return nil, err
	}
	examined, changes := 0, map[record.Key][]rowChange{}
	var rules rulecount.Counter
	err = db.Snapshot(ctx, func(snapshot *sink.Snapshot) error {
		trial := judge.NewTrial(&judge.Book{Workbook: workbook}, snapshot)
		defer trial.Close()
		trial.Observe = func(v judge.Verdict) { noteChanges(changes, &rules, v) }
		err := snapshot.Sources(ctx, scope.Product, scope.Table, first, through, func(keys []record.Key) error {
			examined += len(keys)
			progress(examined)
			return trial.Rejudge(ctx, keys)
		})
		if err != nil {
			return err
		}
		return trial.Finish(ctx)
	})
	if err != nil {
		return nil, err
	}
	return summarize(examined, changes, &rules), nil
}

// noteChanges keeps how a record's rows would differ, in place of what an earlier verdict said.
// The others go straight to rules, where only their dates matter, so that one may count twice.
func noteChanges(changes map[record.Key][]rowChange, rules *rulecount.Counter, v judge.Verdict) {
	key := v.Rewrites[0].New.Key
	delete(changes, key)
	for _, rewrite := range v.Rewrites {
		if change, differs := compareRows(rewrite); differs {
			changes[key] = append(changes[key], change)
		} else {
			rules.Add(&rewrite.New.Outcome, 1, rulecount.At(startOf(rewrite.New)))
		}
	}
}
