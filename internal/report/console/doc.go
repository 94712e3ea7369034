// Package console prints what an operator's verbs find. It stands apart from
// package report so that a program which needs no server links neither NATS nor
// Postgres.
package console
