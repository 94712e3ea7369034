version: "2"

run:
  build-tags: [soak, containers]

linters:
  default: standard
  enable:
    - bidichk
    - bodyclose
    - copyloopvar
    - depguard
    - durationcheck
    - errname
    - errorlint
    - gocheckcompilerdirectives
    - gocognit
    - gocritic
    - intrange
    - makezero
    - misspell
    - modernize
    - nilnesserr
    - nolintlint
    - reassign
    - revive
    - unconvert
    - usestdlibvars
    - usetesting
    - wastedassign
  settings:
    depguard:
      rules:
        serverless:
          files: ["${base-path}/nicl/**", "${base-path}/worksheet/**", "${base-path}/cmd/nicl/**"]
          deny:
            - {pkg: github.com/nats-io, desc: the language and worksheets know no server}
            - {pkg: github.com/jackc, desc: the language and worksheets know no server}
        stream:
          files: ["${base-path}/pipeline/stream/**"]
          deny:
            - {pkg: github.com/jackc, desc: the stream knows no database}
    gocognit:
      min-complexity: 30
    nolintlint:
      require-explanation: true
      require-specific: true
  exclusions:
    presets: [std-error-handling]

formatters:
  enable: [gofmt, goimports]
  settings:
    goimports:
      local-prefixes: [github.com/niclstream/niclstream]

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
