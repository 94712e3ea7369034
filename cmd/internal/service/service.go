// Package service runs a long-lived command's HTTP server, with its health and
// metrics routes, its time-outs and a clean stop.
package service

import (
	"context"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"
)

const (
	// A handler that needs longer than these extends them with http.ResponseController.
	readTimeout  = 20 * time.Second
	writeTimeout = 30 * time.Second

	readyTimeout = 3 * time.Second
	stopTimeout  = 20 * time.Second
)

// A Service is the routes and metrics of one process.
type Service struct {
	Routes  *http.ServeMux
	Metrics *prometheus.Registry
	log     *slog.Logger
}

// New returns a Service with /healthz, /metrics, and a /readyz that asks ready.
func New(log *slog.Logger, ready func(context.Context) error) *Service {
	s := &Service{Routes: http.NewServeMux(), Metrics: prometheus.NewRegistry(), log: log}
	s.Metrics.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	s.Routes.Handle("GET /metrics", promhttp.HandlerFor(s.Metrics, promhttp.HandlerOpts{MaxRequestsInFlight: 4}))
	s.Routes.HandleFunc("GET /healthz", func(w http.ResponseWriter, _ *http.Request) { fmt.Fprintln(w, "ok") })
	s.Routes.HandleFunc("GET /readyz", func(w http.ResponseWriter, r *http.Request) {
		ctx, cancel := context.WithTimeout(r.Context(), readyTimeout)
		defer cancel()
		if err := ready(ctx); err != nil {
			http.Error(w, err.Error(), http.StatusServiceUnavailable)
			return
		}
		fmt.Fprintln(w, "ok")
	})
	return s
}

// Run serves on an address until ctx ends, and then lets the requests in progress finish.
func (s *Service) Run(ctx context.Context, address string) error {
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return fmt.Errorf("%w; choose another address with --listen", err)
	}
	return s.Serve(ctx, listener)
}

// Serve is Run for a caller that must know the address first.
func (s *Service) Serve(ctx context.Context, listener net.Listener) error {
	server := &http.Server{
		Handler:           s.Routes,
		ReadHeaderTimeout: 10 * time.Second,
		ReadTimeout:       readTimeout,
		WriteTimeout:      writeTimeout,
		IdleTimeout:       2 * time.Minute,
		MaxHeaderBytes:    64 << 10,
		ErrorLog:          slog.NewLogLogger(s.log.Handler(), slog.LevelWarn),
	}
	failed := make(chan error, 1)
	go func() { failed <- server.Serve(listener) }()
	s.log.Info("listening", "url", "http://"+listener.Addr().String())
	select {
	case err := <-failed:
		return err
	case <-ctx.Done():
	}
	s.log.Info("stopping")
	grace, cancel := context.WithTimeout(context.WithoutCancel(ctx), stopTimeout)
	defer cancel()
	if server.Shutdown(grace) != nil {
		s.log.Warn("cutting off the requests that have not finished")
		return server.Close()
	}
	return nil
}
