// Package pipeline runs the worker, which takes inputs from the stream to their
// outcomes in Postgres and downstream, and it replays them.
//
// Its invariant is that order does not matter. The messages of one record merge
// to the same result in any order and with any repeats. The record's rows are a
// pure function of that result, the workbook and the samples. And a change of a
// sample marks its readers stale in the same transaction (package sink). So any
// worker may take any message at any time, even twice, and the database ends in
// one state. docs/architecture.md follows a record through all of this.
//
// A worker has three stages that overlap: feeders pull messages into queues,
// a loop turns each batch into a transaction, and a publisher sends the
// outcomes on and only then acknowledges.
package pipeline
