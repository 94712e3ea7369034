// Package cli is what the three programs share: flag parsing, help, logs,
// signals, secrets and exit codes. It links neither NATS nor Postgres.
//
// A command is a kong struct with a Run method that returns an error. Run may
// take any of these parameters:
//
//   - context.Context, cancelled by the first SIGINT or SIGTERM; a second
//     signal ends the process. A command that takes none ends at the first.
//   - *slog.Logger, which writes to standard error.
//
// A Help() string method adds paragraphs to --help, and an Examples() string
// method adds command lines, shown as they are written. A flag without an env
// tag reads NICL_ and its name; an empty variable counts as unset.
package cli
