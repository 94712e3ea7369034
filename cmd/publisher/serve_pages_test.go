package main

import (
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/niclstream/niclstream/cmd/internal/cli"
	"github.com/niclstream/niclstream/cmd/internal/service"
	"github.com/niclstream/niclstream/pipeline/pipelinetest"
)

func TestPagesExistOnlyWithAToken(t *testing.T) {
	stack := pipelinetest.New(t)
	without := startServe(t, stack.NATSURL, "")
	for _, path := range []string{"/", "/login", "/upload", "/failures.csv", "/static/base.css"} {
		wantAnswer(t, http.MethodGet, without+path, "", http.StatusNotFound)
	}
	wantAnswer(t, http.MethodPost, without+"/send", "", http.StatusNotFound)

	command, log := serveCommand{Pages: pageFlags{LabTokens: "Soil lab=0123456789abcdef"}}, slog.New(slog.DiscardHandler)
	server := service.New(log, stack.Stream.Ping)
	if _, err := command.mountPages(t.Context(), server, stack.Stream, stack.Stream.Follow(), log); err == nil || !strings.Contains(err.Error(), "DATABASE_URL") {
		t.Fatalf("a token without a database gives %v", err)
	}
	command.Postgres.DatabaseURL = cli.Secret(stack.DatabaseURL)
	closePages, err := command.mountPages(t.Context(), server, stack.Stream, stack.Stream.Follow(), log)
	if err != nil {
		t.Fatal(err)
	}
	defer closePages()
	listener := httptest.NewServer(server.Routes)
	defer listener.Close()
	with := listener.URL
	wantAnswer(t, http.MethodGet, with+"/", "", http.StatusUnauthorized)
	wantAnswer(t, http.MethodGet, with+"/login", "", http.StatusOK)
	wantAnswer(t, http.MethodGet, with+"/healthz", "", http.StatusOK)
	wantAnswer(t, http.MethodPost, with+"/fulcrum/"+webhookSecret, "{}", http.StatusNotFound)
}
