// Package admin holds what an operator does to a deployment, a verb to a file:
// publishing a workbook, reading the status and the failures, and replaying.
// Package console prints the results.
package admin
