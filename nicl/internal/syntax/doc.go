// Package syntax scans and parses Nicl.
//
// The parser never gives up on a script: after an error it leaves a Bad node,
// skips to the end of the statement and goes on, so that one pass finds every
// mistake. It knows no names. What one means is the compiler's business.
package syntax
