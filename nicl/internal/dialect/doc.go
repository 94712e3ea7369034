// Package dialect is what the front ends of CTL, NASIS, nexl and Misty share:
// tokens, diagnostics, the state of a run, and the way to Nicl's library.
//
// A front end compiles a script into closures that run on an eval.Machine, with
// Nicl's values and budget. It reaches fields only through [Unit.Read] and
// [Unit.Set], so what a script reads, sets and depends on is known before any
// record is.
//
// Errors are sticky, as in bufio.Scanner. After a syntax error a [Unit] yields
// only the end of the script, and after a failure a [Run] is stopped. Code in
// between goes on with blanks, and must look at [Run.Stopped] before it repeats
// itself or changes anything.
package dialect
