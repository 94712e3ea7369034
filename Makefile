PREFIX ?= $(HOME)/.local
BINDIR ?= $(if $(and $(GOBIN),$(filter file,$(origin PREFIX))),$(GOBIN),$(DESTDIR)$(PREFIX)/bin)
GOLANGCI_LINT_VERSION := v2.15.0
GOLANGCI_LINT := $(CURDIR)/.tools/golangci-lint-$(GOLANGCI_LINT_VERSION)/golangci-lint
APIDIFF_VERSION := v0.0.0-20261121134650-e1094eeca1b5
APIDIFF := $(CURDIR)/.tools/apidiff-$(APIDIFF_VERSION)/apidiff
TAGS := soak,containers
MODULES := . $(patsubst %/go.mod,%,$(wildcard bench/*/go.mod)) deploy/kubernetes/test

.PHONY: build install demo test test-short lint lint-releases test-containers soak bench docs docs-commands postgres clean help

build: ## Build worker, publisher and nicl into bin/
	CGO_ENABLED=0 go build -trimpath -o bin/ ./cmd/worker ./cmd/publisher ./cmd/nicl

install: build ## Copy them to PREFIX/bin (by default ~/.local/bin), or to GOBIN if that is set
	install -d "$(BINDIR)"
	install -m 755 bin/worker bin/publisher bin/nicl "$(BINDIR)"
	@case ":$$PATH:" in *":$(BINDIR):"*) ;; *) echo "Add $(BINDIR) to your PATH." >&2 ;; esac

demo: build postgres ## Run the example survey through a real pipeline
	@scripts/demo

# lint runs go vet. Many tests wait for servers, so more packages run at once than a small machine has cores.
test: export GORACE = atexit_sleep_ms=0
test: postgres ## Run every test, with the race detector
	go test -race -vet=off -p $$(($$(getconf _NPROCESSORS_ONLN) + 1)) -timeout 15m ./...
	GOFLAGS="$$(go env GOFLAGS) -race" go test -C deploy/kubernetes/test -vet=off ./...

test-short: ## Run the tests that need no server
	go test -short ./...

# With -race, lint and test share one compilation of the dependencies.
lint: lint-releases $(GOLANGCI_LINT) ## Run go vet, golangci-lint and lint-releases
	@set -e; export GOFLAGS="$$(go env GOFLAGS) -race"; for module in $(MODULES); do \
		echo "lint $$module"; \
		(cd $$module && go vet -tags $(TAGS) ./... && "$(GOLANGCI_LINT)" run --config "$(CURDIR)/.golangci.yml" ./...); \
	done

lint-releases: $(APIDIFF) ## Check that the released API, commands, flags and variables still exist
	GOFLAGS="$$(go env GOFLAGS) -race" scripts/check-releases "$(APIDIFF)"

test-containers: postgres ## Scale and restart the compose stack under load (needs Docker)
	deploy/standins/with-images go test -tags containers -count 1 -timeout 20m -v ./deploy/

soak: postgres ## Run the long fault test
	go test -tags soak -timeout 30m ./pipeline/faulttest/

bench: postgres ## Measure speed and memory
	bench/run

docs: docs-commands ## Rewrite the generated pages
	go test ./nicl -run Reference -update

docs-commands: ## Rewrite only the command reference
	go test ./cmd/nicl ./cmd/publisher ./cmd/worker -run CommandReference -update

postgres: ## Install a Postgres server if there is none
	@scripts/ensure postgres

clean: ## Remove what was built
	rm -rf bin dist .tools

help: ## List the targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "%-16s %s\n", $$1, $$2 }' Makefile

$(GOLANGCI_LINT):
	@echo "Building golangci-lint $(GOLANGCI_LINT_VERSION) into .tools/." >&2
	GOBIN="$(@D)" go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(GOLANGCI_LINT_VERSION)

$(APIDIFF):
	@echo "Building apidiff $(APIDIFF_VERSION) into .tools/." >&2
	GOBIN="$(@D)" go install golang.org/x/exp/cmd/apidiff@$(APIDIFF_VERSION)
