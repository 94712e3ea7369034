// Package sink keeps outcomes and samples in Postgres. It stores and fetches,
// and decides nothing.
//
// A worker's batch is one Tx. Row locks give each source record one writer at
// a time. Samples are read without locks; instead a Tx that read or changed
// any ends with a short step that runs alone, and marks stale both the
// committed readers of what it changed, and its own readers of what others
// changed meanwhile. So whichever of a reader and a writer commits second
// sees the first, and no wake-up is lost.
package sink
