package faulttest

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/Shopify/toxiproxy/v2"
	"github.com/jackc/pgx/v5"
	"github.com/rs/zerolog"

	"github.com/niclstream/niclstream/internal/eventually"
	"github.com/niclstream/niclstream/internal/retry"
	"github.com/niclstream/niclstream/pipeline"
	"github.com/niclstream/niclstream/pipeline/localnats"
	"github.com/niclstream/niclstream/pipeline/pipelinetest"
	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/sink/localpg"
	"github.com/niclstream/niclstream/sink/localpg/pgtest"
)

const nodes = 3

// A deployment is three brokers, Postgres and three workers, which reach the
// servers through proxies.
type deployment struct {
	*pipelinetest.Stack
	t                *testing.T
	postgres         *localpg.Server
	brokers, workers []*process
	proxies          []*toxiproxy.Proxy
	workerRole       role
}

func deploy(t *testing.T) *deployment {
	t.Helper()
	d := &deployment{t: t, postgres: pgtest.Start(t)}
	ports, err := localnats.FreePorts(3*nodes + 1)
	must(t, err)
	clients, routes, proxied := ports[:nodes], ports[nodes:2*nodes], ports[2*nodes:]
	var direct, throughProxy []string
	for i := range nodes {
		d.brokers = append(d.brokers, spawn(t, role{Broker: &localnats.Options{
			StoreDir: t.TempDir(), Port: clients[i], Cluster: &localnats.Cluster{Port: routes[i], Peers: routes},
		}}))
		direct = append(direct, "nats://"+loopback(clients[i]))
		throughProxy = append(throughProxy, "nats://"+d.proxy(proxied[i], clients[i]))
	}
	database, err := url.Parse(d.postgres.URL("postgres"))
	must(t, err)
	database.Host = d.proxy(proxied[nodes], d.postgres.Port())
	d.workerRole = role{NATSURL: strings.Join(throughProxy, ","), DatabaseURL: database.String()}

	insist(t, func(ctx context.Context) error {
		client, err := stream.Connect(strings.Join(direct, ","), stream.Config{})
		if err != nil {
			return err
		}
		defer client.Close()
		return client.Ensure(ctx)
	})
	d.Stack = pipelinetest.On(t, strings.Join(direct, ","), d.postgres.URL("postgres"))
	for range nodes {
		d.workers = append(d.workers, spawn(t, d.workerRole))
	}
	return d
}

func loopback(port int) string { return fmt.Sprint("127.0.0.1:", port) }

func (d *deployment) proxy(port, upstream int) string {
	server := toxiproxy.NewServer(toxiproxy.NewMetricsContainer(nil), zerolog.Nop())
	proxy := toxiproxy.NewProxy(server, fmt.Sprint(port), loopback(port), loopback(upstream))
	must(d.t, proxy.Start())
	d.t.Cleanup(proxy.Stop)
	d.proxies = append(d.proxies, proxy)
	return loopback(port)
}

// killWorkerAt adds a worker that dies at a step, and keeps records flowing until it has.
func (d *deployment) killWorkerAt(step pipeline.Step, flow func()) {
	doomed := d.workerRole
	doomed.DieAt = step
	worker := spawn(d.t, doomed)
	for {
		select {
		case <-worker.exited:
			return
		case <-time.After(50 * time.Millisecond):
			flow()
		}
	}
}

// freezeWorker adds a worker, and freezes it within a transaction that has written.
// The others must finish all the work without it. It then wakes, and carries on.
func (d *deployment) freezeWorker(flow func()) {
	const name = "frozen"
	frozen := d.workerRole
	address, err := url.Parse(frozen.DatabaseURL)
	must(d.t, err)
	query := address.Query()
	query.Set("application_name", name)
	address.RawQuery = query.Encode()
	frozen.DatabaseURL = address.String()
	worker := spawn(d.t, frozen)

	conn, err := pgx.Connect(d.t.Context(), d.postgres.URL("postgres"))
	must(d.t, err)
	defer conn.Close(d.t.Context())
	isWriting := func() (writing bool) {
		must(d.t, conn.QueryRow(d.t.Context(), `select exists (select from pg_stat_activity
			where application_name = $1 and backend_xid is not null and wait_event_type = 'Client')`, name).Scan(&writing))
		return writing
	}
	eventually.True(d.t, "a worker freeze within its transaction", func() bool {
		flow()
		for range 50 {
			worker.signal(d.t, syscall.SIGSTOP)
			// The second look is after what the worker had already sent has arrived.
			if isWriting() && retry.Sleep(d.t.Context(), 50*time.Millisecond) && isWriting() {
				return true
			}
			worker.signal(d.t, syscall.SIGCONT)
			retry.Sleep(d.t.Context(), 200*time.Microsecond)
		}
		return false
	})
	d.AwaitIdle()
	worker.signal(d.t, syscall.SIGCONT)
	d.workers[0].kill()
	d.workers[0] = worker
}

func (d *deployment) killWorkers() {
	for i, worker := range d.workers {
		worker.kill()
		d.workers[i] = spawn(d.t, d.workerRole)
	}
}

func (d *deployment) cutConnections() {
	for _, proxy := range d.proxies {
		proxy.Stop()
	}
	for _, proxy := range d.proxies {
		must(d.t, proxy.Start())
	}
}

func (d *deployment) crashPostgres(meanwhile func()) {
	d.postgres.Crash()
	meanwhile()
	must(d.t, d.postgres.Restart(d.t.Context()))
}

// killLeader kills a stream's leader once every replica has caught up.
func (d *deployment) killLeader(name string, meanwhile func()) {
	var leader int
	insist(d.t, func(ctx context.Context) error {
		s, err := d.Stream.JetStream().Stream(ctx, name)
		if err != nil {
			return err
		}
		cluster := s.CachedInfo().Cluster
		leader = slices.IndexFunc(d.brokers, func(p *process) bool {
			return strings.HasSuffix(cluster.Leader, fmt.Sprint(p.Broker.Cluster.Port))
		})
		for _, replica := range cluster.Replicas {
			if !replica.Current {
				leader = -1
			}
		}
		if leader < 0 || len(cluster.Replicas) != nodes-1 {
			return errors.New("the cluster has not healed")
		}
		return nil
	})
	d.brokers[leader].kill()
	meanwhile()
	d.brokers[leader] = spawn(d.t, d.brokers[leader].role)
}
