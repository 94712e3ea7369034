// Package localnats runs a real JetStream server inside the process, on
// loopback, for worker --dev and for tests.
package localnats

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/url"
	"strconv"
	"time"

	"github.com/nats-io/nats-server/v2/server"
)

// DefaultMaxPayload fits the largest record and its outcome, which can outgrow it.
const DefaultMaxPayload = 16 << 20

const (
	host         = "127.0.0.1"
	startTimeout = 2 * time.Minute // A large store is read before the server listens.
)

// Options configure a server. Only StoreDir is required.
type Options struct {
	StoreDir   string
	Port       int          // 0 takes a free port.
	MaxPayload int32        // 0 means DefaultMaxPayload.
	SyncAlways bool         // Sync each write to disk before acknowledging it.
	Token      string       // Clients must present it, if set.
	Cluster    *Cluster     // nil runs alone.
	Log        *slog.Logger // Gets the server's warnings and errors, if set.
}

// Cluster makes a server one node of several.
type Cluster struct {
	Port  int   // This node's route port.
	Peers []int // The route ports of all nodes.
}

// Server is a JetStream server that can be stopped and started again with the
// same port and store. Its methods must not be called concurrently.
type Server struct {
	options Options
	running *server.Server
}

// Start returns once the server takes connections. A node of a cluster may
// still be looking for its peers: see StartCluster.
func Start(options Options) (*Server, error) {
	if options.StoreDir == "" {
		return nil, errors.New("start NATS: no store directory")
	}
	s := &Server{options: options}
	if err := s.Restart(); err != nil {
		return nil, err
	}
	return s, nil
}

// URL returns the address for clients, with the token if there is one.
func (s *Server) URL() string {
	address := url.URL{Scheme: "nats", Host: hostPort(s.options.Port)}
	if s.options.Token != "" {
		address.User = url.User(s.options.Token)
	}
	return address.String()
}

// Port returns the client port.
func (s *Server) Port() int { return s.options.Port }

// Stop shuts the server down, if it runs, and keeps its store.
func (s *Server) Stop() {
	if s.running != nil {
		s.running.Shutdown()
		s.running.WaitForShutdown()
		s.running = nil
	}
}

// Restart stops the server if it runs, and starts it again.
func (s *Server) Restart() error {
	s.Stop()
	started, err := server.NewServer(s.options.forServer())
	if err != nil {
		return fmt.Errorf("start NATS: %w", err)
	}
	log := newLogger(s.options.Log)
	started.SetLogger(log, false, false)
	started.Start()
	if err := waitUntilListening(started, log); err != nil {
		started.Shutdown()
		return fmt.Errorf("start NATS: %w", err)
	}
	if address, ok := started.Addr().(*net.TCPAddr); ok {
		s.options.Port = address.Port
	}
	s.running = started
	return nil
}

func waitUntilListening(s *server.Server, log *logger) error {
	ctx, cancel := context.WithTimeout(context.Background(), startTimeout)
	defer cancel()
	for {
		ready := s.ReadyForConnections(50 * time.Millisecond)
		select {
		case err := <-log.fatal:
			return err
		default:
		}
		if ready {
			return nil
		}
		if ctx.Err() != nil {
			return fmt.Errorf("not listening after %s", startTimeout)
		}
	}
}

func (o Options) forServer() *server.Options {
	options := &server.Options{
		Host:          host,
		Port:          cmp.Or(o.Port, server.RANDOM_PORT),
		JetStream:     true,
		StoreDir:      o.StoreDir,
		SyncAlways:    o.SyncAlways,
		MaxPayload:    cmp.Or(o.MaxPayload, DefaultMaxPayload),
		Authorization: o.Token,
		NoSigs:        true,
	}
	if o.Cluster != nil {
		options.ServerName = "node-" + strconv.Itoa(o.Cluster.Port)
		options.Cluster = server.ClusterOpts{Name: "local", Host: host, Port: o.Cluster.Port}
		for _, port := range o.Cluster.Peers {
			options.Routes = append(options.Routes, &url.URL{Scheme: "nats", Host: hostPort(port)})
		}
	}
	return options
}

func hostPort(port int) string { return net.JoinHostPort(host, strconv.Itoa(port)) }
