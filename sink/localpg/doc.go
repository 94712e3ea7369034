// Package localpg runs an installed Postgres as a child process, on loopback,
// for worker --dev and for tests.
//
// The server never outlives the process that started it, however that ends.
// Postgres refuses to run as root, so root runs it as the user postgres, or
// else nobody.
package localpg
