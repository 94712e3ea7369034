// Package natstest gives a test its own JetStream servers. With -short, it
// skips the test.
package natstest

import (
	"context"
	"testing"
	"time"

	"github.com/niclstream/niclstream/pipeline/localnats"
)

// Start runs an empty server until the test ends.
func Start(t testing.TB) *localnats.Server {
	t.Helper()
	return StartWith(t, localnats.Options{})
}

// StartWith is Start with options. The store is a temporary folder by default.
func StartWith(t testing.TB, options localnats.Options) *localnats.Server {
	t.Helper()
	skipIfShort(t)
	if options.StoreDir == "" {
		options.StoreDir = t.TempDir()
	}
	server, err := localnats.Start(options)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(server.Stop)
	return server
}

// StartCluster runs an empty cluster until the test ends.
func StartCluster(t testing.TB, size int) []*localnats.Server {
	t.Helper()
	skipIfShort(t)
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	nodes, err := localnats.StartCluster(ctx, size, localnats.Options{StoreDir: t.TempDir()})
	if err != nil {
		t.Fatal(err)
	}
	for _, node := range nodes {
		t.Cleanup(node.Stop)
	}
	return nodes
}

// skipIfShort skips a test that needs NATS when tests run with -short.
func skipIfShort(t testing.TB) {
	t.Helper()
	if testing.Short() {
		t.Skip("skipped with -short: it needs NATS")
	}
}
