package localnats

import (
	"context"
	"fmt"
	"net"
	"path/filepath"
	"strconv"
	"time"

	"github.com/niclstream/niclstream/internal/retry"
)

// StartCluster starts size nodes, each with a folder under options.StoreDir,
// and returns once they have a leader that knows them all.
func StartCluster(ctx context.Context, size int, options Options) (nodes []*Server, err error) {
	routes, err := FreePorts(size)
	if err != nil {
		return nil, err
	}
	defer func() {
		if err != nil {
			for _, node := range nodes {
				node.Stop()
			}
			nodes = nil
		}
	}()
	for i, route := range routes {
		own := options
		own.StoreDir = filepath.Join(options.StoreDir, strconv.Itoa(i))
		own.Port, own.Cluster = 0, &Cluster{Port: route, Peers: routes}
		node, err := Start(own)
		if err != nil {
			return nodes, err
		}
		nodes = append(nodes, node)
	}
	err = retry.Until(ctx, retry.Steady(20*time.Millisecond), func() (bool, error) { return formed(nodes), nil })
	if err != nil {
		return nodes, fmt.Errorf("wait for the NATS cluster: %w", err)
	}
	return nodes, nil
}

func formed(nodes []*Server) bool {
	led := false
	for _, node := range nodes {
		if !node.running.JetStreamIsCurrent() {
			return false
		}
		led = led || len(node.running.JetStreamClusterPeers()) == len(nodes)
	}
	return led
}

// FreePorts returns n different loopback ports that nothing listens on.
func FreePorts(n int) ([]int, error) {
	ports := make([]int, n)
	for i := range ports {
		listener, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.ParseIP(host)})
		if err != nil {
			return nil, fmt.Errorf("find a free port: %w", err)
		}
		defer listener.Close() // Held until all are chosen, so that none repeats.
		ports[i] = listener.Addr().(*net.TCPAddr).Port
	}
	return ports, nil
}
