// Package report prints findings and outcomes for people at a terminal. Whatever
// came from a user is escaped, so that it stays text.
//
// A function that returns an error returns the first one of its writer.
package report
