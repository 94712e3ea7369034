# Build from the repository's root: docker build -f deploy/Dockerfile -t niclstream .
ARG GO_IMAGE=golang:1.26-alpine
ARG BASE_IMAGE=alpine:3.22

FROM ${GO_IMAGE} AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
ARG VERSION=
RUN CGO_ENABLED=0 go build -trimpath \
      -ldflags "-s -w -X github.com/niclstream/niclstream/cmd/internal/cli.version=${VERSION}" \
      -o /out/ ./cmd/worker ./cmd/publisher ./cmd/nicl

# The base gives certificate authorities, /tmp, and wget for the health checks.
FROM ${BASE_IMAGE}
COPY --from=build /out/ /usr/local/bin/
COPY LICENSE /usr/share/niclstream/LICENSE
COPY testdata/example /usr/share/niclstream/example
USER 65532:65532
CMD ["worker"]
