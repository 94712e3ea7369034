//go:build containers

package deploy

import (
	"context"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/niclstream/niclstream/pipeline/pipelinetest"
	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/worksheet"
)

const pairsPerSend = 25

// A load keeps sending pairs of records: a lab result, then the core that it needs.
type load struct {
	acknowledged atomic.Int64
	stop         func()
}

func (p *project) startLoad(client *stream.Client) *load {
	l := &load{}
	var stopping atomic.Bool
	var sender sync.WaitGroup
	l.stop = func() {
		stopping.Store(true)
		sender.Wait()
	}
	ctx := p.t.Context()
	p.t.Cleanup(l.stop)
	sender.Go(func() {
		for range time.Tick(100 * time.Millisecond) {
			// What was not acknowledged is sent again, as any sender would.
			if _, err := client.Send(ctx, pairs(l.acknowledged.Load())...); err == nil {
				l.acknowledged.Add(pairsPerSend)
				if stopping.Load() {
					return
				}
			}
			if ctx.Err() != nil {
				return
			}
		}
	})
	return l
}

func pairs(after int64) []stream.Message {
	var results, cores []stream.Message
	message := func(table, format string, args ...any) stream.Message {
		return stream.Message{Product: "SOIL.001", Table: table, Input: worksheet.Input{Data: fmt.Appendf(nil, format, args...)}}
	}
	for n := after + 1; n <= after+pairsPerSend; n++ {
		results = append(results, message("moisture_in",
			`{"coreID":"MESA_01-%d","weighDate":"2025-06-20 14:00","freshMass":%d,"dryMass":%[1]d}`, n, 2*n))
		cores = append(cores, message("cores_in",
			`{"plotID":"MESA_01","collectDate":"2025-06-17 07:15","coreID":"MESA_01-%d","horizon":"mineral","bottomDepth":18}`, n))
	}
	return append(results, cores...)
}

// countPairs returns how many lab results are stored with the right values,
// how many different ones, and how many records there are in all.
func (p *project) countPairs(ctx context.Context) (right, distinct, all int64, err error) {
	conn, err := pgx.Connect(ctx, p.databaseURL())
	if err != nil {
		return 0, 0, 0, err
	}
	defer conn.Close(ctx)
	err = conn.QueryRow(ctx, `
		select count(*), count(distinct "coreID"), (select count(*) from nicl.outcome)
		from nicl_data.moisture_in
		where "coreID" = 'MESA_01-' || "dryMass" and moisture = 100 and "collectDate" = '2025-06-17 13:15Z'`,
	).Scan(&right, &distinct, &all)
	return right, distinct, all, err
}

// awaitProgress waits until records sent from now on come out in Postgres.
func (p *project) awaitProgress(l *load) {
	p.t.Helper()
	target := l.acknowledged.Load() + 4*pairsPerSend
	p.await("new records to be stored", func() bool {
		right, _, _, err := p.countPairs(p.t.Context())
		return err == nil && right >= target
	})
}

func (p *project) checkNothingLost(sent int64) {
	p.t.Helper()
	stack := pipelinetest.On(p.t, p.natsURL(), p.databaseURL())
	stack.AwaitIdle()
	right, distinct, all, err := p.countPairs(p.t.Context())
	p.must(err)
	if right != sent || distinct != sent || all != 2*sent {
		p.t.Fatalf("sent %d pairs; Postgres has %d right, %d distinct, and %d records in all", sent, right, distinct, all)
	}
	stack.CheckDownstream()
	p.t.Logf("all %d records are in Postgres once, and equal downstream", all)
}
