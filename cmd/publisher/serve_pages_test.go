package main

import (
	"log/slog"
	"net/http"
	"strings"
	"testing"

	"github.com/niclstream/niclstream/cmd/internal/cli"
	"github.com/niclstream/niclstream/pipeline/pipelinetest"
)

func TestPagesExistOnlyWithAToken(t *testing.T) {
	stack := pipelinetest.New(t)
	command := serveCommand{Listen: "127.0.0.1:0"}
	command.NATS.NATSURL, command.Postgres.DatabaseURL = cli.Secret(stack.NATSURL), cli.Secret(stack.DatabaseURL)
	without := runServe(t, command)
	for _, path := range []string{"/", "/login", "/upload", "/failures.csv", "/static/base.css"} {
		wantAnswer(t, http.MethodGet, without+path, "", http.StatusNotFound)
	}
	wantAnswer(t, http.MethodPost, without+"/send", "", http.StatusNotFound)

	command.Pages.LabTokens = "Soil lab=0123456789abcdef"
	with := runServe(t, command)
	wantAnswer(t, http.MethodGet, with+"/", "", http.StatusUnauthorized)
	wantAnswer(t, http.MethodGet, with+"/login", "", http.StatusOK)
	wantAnswer(t, http.MethodGet, with+"/healthz", "", http.StatusOK)
	wantAnswer(t, http.MethodPost, with+"/fulcrum/"+webhookSecret, "{}", http.StatusNotFound)

	command.Postgres.DatabaseURL = ""
	if err := command.Run(t.Context(), slog.New(slog.DiscardHandler)); err == nil || !strings.Contains(err.Error(), "DATABASE_URL") {
		t.Errorf("a token without a database gives %v", err)
	}
}
