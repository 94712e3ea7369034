package main

import (
	"context"
	"errors"
	"syscall"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/niclstream/niclstream/cmd/internal/cli"
	"github.com/niclstream/niclstream/cmd/internal/service"
)

// serve falls back from the default address, so that several workers can share
// a machine without flags.
func serve(ctx context.Context, server *service.Service, address string) error {
	if address != "" {
		return server.Run(ctx, address)
	}
	if err := server.Run(ctx, "127.0.0.1:9464"); !errors.Is(err, syscall.EADDRINUSE) {
		return err
	}
	return server.Run(ctx, "127.0.0.1:0")
}

func registerProcessMetrics(registry *prometheus.Registry, ready func() error) {
	registry.MustRegister(
		prometheus.NewGaugeFunc(prometheus.GaugeOpts{
			Name: "nicl_build_info", Help: "Always 1, with the version as a label.",
			ConstLabels: prometheus.Labels{"version": cli.Version()},
		}, func() float64 { return 1 }),
		prometheus.NewGaugeFunc(prometheus.GaugeOpts{Name: "nicl_ready", Help: "1 while /readyz succeeds, else 0."}, func() float64 {
			if ready() != nil {
				return 0
			}
			return 1
		}),
	)
}
