// Package judge turns records into outcomes, against a store of what other
// records have made. It knows no server.
//
// [Book.Judge] is the one driver. The worker, the dry run, nicl check, the pages'
// check and a record's explanation all call it, so they can't disagree.
//
// Judge evaluates one batch. If that changes a sample, the records outside the
// batch that read the sample become stale, and must be judged again. For the
// worker, Postgres keeps the samples and the stale marks. Everyone else asks what
// would happen, and a [Trial] keeps them in memory, laid over a database that it
// never writes to. Either way, judging stale records until none is left reaches
// the one right state that package sample defines.
package judge
