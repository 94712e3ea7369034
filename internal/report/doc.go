// Package report prints findings and outcomes for people at a terminal. Whatever
// came from a user is escaped, so that it stays text.
//
// Each function returns the first error of its writer.
package report
