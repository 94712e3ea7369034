// Package library holds Nicl's built-in functions, in a file for each subject.
//
// A definition is the one source of a function's behaviour, its help, its
// reference page and its first tests. Functions are pure and bounded: they see
// only their arguments and the host, and spend the script's budget.
package library
