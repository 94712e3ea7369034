// Package compile turns the scripts of a frame into a program of closures, and lints them on the way.
//
// One walk of a script does it all. Each node becomes a code: a closure, and
// what is known of its value. Names become slots, a workbook's functions are
// expanded where they are called, and whatever is constant is worked out. The
// walk notes which registers each script reads; from those notes come the
// order of evaluation and the report of a cycle.
//
// An error never stops the walk. The faulty node becomes a code of unknown
// kind, which draws no further complaint.
package compile
