// Package eval runs compiled frames, and defines what a built-in function is.
//
// A Program is immutable and shared: its scripts are closures over slots and
// constants. A Machine holds everything that changes while one record is
// evaluated, and is reused. Evaluation is pure. What it needs of the world it
// asks of a Host, and its work is counted against a budget, never timed.
package eval
