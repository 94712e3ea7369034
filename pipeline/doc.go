// Package pipeline runs the worker, which takes inputs from the stream to their
// outcomes in Postgres and downstream, and it replays them.
//
// Its invariant is that order does not matter. The messages of one record are
// merged by an operation that gives the same result in any order and with any
// repeats (source.go); the record's rows are a pure function of that result,
// the workbook and the samples (judge.go); and a change of a sample marks its
// readers stale in the same transaction (package sink). So any worker may take
// any message at any time, twice even, and the database settles to one state.
//
// A worker has three stages that overlap: feeders pull messages into queues,
// a loop turns each batch into a transaction, and a publisher sends the
// outcomes on and only then acknowledges.
package pipeline
