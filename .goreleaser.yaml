# CONTRIBUTING.md says how to release.
version: 2
project_name: niclstream

builds:
  - &program
    id: nicl
    main: ./cmd/nicl
    binary: nicl
    env: [CGO_ENABLED=0]
    flags: [-trimpath]
    ldflags: ["-s -w -X github.com/niclstream/niclstream/cmd/internal/cli.version=v{{ .Version }}"]
    mod_timestamp: "{{ .CommitTimestamp }}"
    targets: [linux_amd64, darwin_arm64, windows_amd64]
  - <<: *program
    id: publisher
    main: ./cmd/publisher
    binary: publisher
  - <<: *program
    id: worker
    main: ./cmd/worker
    binary: worker

archives:
  - formats: [tar.gz]
    format_overrides:
      - goos: windows
        formats: [zip]
    files:
      - LICENSE
      - README.md
      - docs
      - testdata/example

checksum:
  name_template: checksums.txt

changelog:
  sort: asc

release:
  draft: true
