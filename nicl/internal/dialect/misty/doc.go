// Package misty compiles the part of Misty that needs no actor: expressions,
// functions, a few statements, and the intrinsics.
//
// A script's result is a record of the fields to set. The compiler follows the
// keys of record literals through variables and returns, so that it knows which fields those can be.
package misty
