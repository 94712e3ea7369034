package service

import (
	"bufio"
	"context"
	"io"
	"log/slog"
	"net/http"
	"strings"
	"testing"
)

func TestStopLetsARequestFinish(t *testing.T) {
	logs, logWriter := io.Pipe()
	lines := bufio.NewScanner(logs)
	s := New(slog.New(slog.NewTextHandler(logWriter, nil)), nil)
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	s.Routes.HandleFunc("/slow", func(w http.ResponseWriter, r *http.Request) {
		stop()
		lines.Scan() // "stopping"
		if r.Context().Err() == nil {
			w.WriteHeader(http.StatusAccepted)
		}
	})
	done := make(chan error, 1)
	go func() { done <- s.Run(ctx, "127.0.0.1:0") }()
	lines.Scan()
	_, url, _ := strings.Cut(lines.Text(), "url=")

	if err := s.Run(ctx, strings.TrimPrefix(url, "http://")); err == nil || !strings.Contains(err.Error(), "--listen") {
		t.Errorf("a second server on one port: %v", err)
	}
	response, err := http.Get(url + "/slow")
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	if err := <-done; err != nil || response.StatusCode != http.StatusAccepted {
		t.Errorf("status %d, error %v", response.StatusCode, err)
	}
}
