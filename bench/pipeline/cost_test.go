package pipeline

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/niclstream/niclstream/pipeline/stream"
)

// A cost is what the three programs have spent. Processor time is 0 off Linux.
type cost struct {
	postgres, broker, worker time.Duration
	// postgresBytes is the size of the tables with their indexes. The other two are the streams' files.
	postgresBytes, inputBytes, outcomeBytes int64
}

func (c cost) processorTime() time.Duration { return c.postgres + c.broker + c.worker }

// since leaves out the processor time that an earlier cost has.
func (c cost) since(earlier cost) cost {
	c.postgres, c.broker, c.worker = c.postgres-earlier.postgres, c.broker-earlier.broker, c.worker-earlier.worker
	return c
}

// perRecord returns the figures for one of so many records.
func (c cost) perRecord(records int) map[string]float64 {
	each := func(total int64) float64 { return float64(total) / float64(records) }
	return map[string]float64{
		"postgres-µs": each(c.postgres.Microseconds()), "nats-µs": each(c.broker.Microseconds()), "worker-µs": each(c.worker.Microseconds()),
		"postgres-B": each(c.postgresBytes), "in-B": each(c.inputBytes), "out-B": each(c.outcomeBytes),
	}
}

// cost counts this program's time as the broker's, since the broker runs within it.
func (r *rig) cost() (c cost) {
	ctx := r.b.Context()
	db, err := pgx.Connect(ctx, r.DatabaseURL)
	must(r.b, err)
	defer db.Close(ctx)
	var backend int
	must(r.b, db.QueryRow(ctx, `select pg_backend_pid(), sum(pg_total_relation_size(oid))::bigint
		from pg_class where relkind = 'r' and relnamespace = 'nicl'::regnamespace`).Scan(&backend, &c.postgresBytes))
	c.inputBytes, c.outcomeBytes = r.diskBytes(stream.Inputs), r.diskBytes(stream.Outcomes)
	if runtime.GOOS != "linux" {
		return c
	}
	all := processes(r.b)
	server := all[backend].parent
	for pid, p := range all {
		if pid == server || p.parent == server {
			c.postgres += p.own + p.endedChildren
		}
	}
	c.broker, c.worker = all[os.Getpid()].own, all[r.process.Process.Pid].own
	return c
}

func (r *rig) diskBytes(streamName string) (size int64) {
	blocks, err := filepath.Glob(filepath.Join(r.storeDir, "jetstream", "*", "streams", streamName, "msgs", "*.blk"))
	must(r.b, err)
	for _, block := range blocks {
		info, err := os.Stat(block)
		must(r.b, err)
		size += info.Size()
	}
	return size
}

// A process has its parent's ID and its processor times.
type process struct {
	parent             int
	own, endedChildren time.Duration
}

func processes(b *testing.B) map[int]process {
	const tick = 10 * time.Millisecond
	entries, err := os.ReadDir("/proc")
	must(b, err)
	all := map[int]process{}
	for _, entry := range entries {
		pid, err := strconv.Atoi(entry.Name())
		if err != nil {
			continue
		}
		stat, err := os.ReadFile(fmt.Sprintf("/proc/%d/stat", pid))
		if err != nil {
			continue // It has ended.
		}
		// The fields are numbered as in proc(5). The second is a name, which may hold spaces.
		fields := bytes.Fields(stat[bytes.LastIndexByte(stat, ')')+1:])
		field := func(number int) int {
			n, _ := strconv.Atoi(string(fields[number-3]))
			return n
		}
		all[pid] = process{field(4), time.Duration(field(14)+field(15)) * tick, time.Duration(field(16)+field(17)) * tick}
	}
	return all
}
