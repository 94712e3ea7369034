// Package sink keeps records, outcomes and samples in Postgres. It stores and
// fetches, and decides nothing.
//
// It is a part of the worker, and not a general client of the database. Its
// exported names keep working, but its writing methods rely on the worker to
// call them in order and with consistent data. Other programs should read the
// SQL views.
//
// A record is what a sender identifies by one ID. It is its own one row, unless
// it is a Fulcrum record with a repeatable, whose rows are stored beside it. The
// schema's columns named source, and the exported names with Source in them,
// mean a record in this sense.
//
// A worker's batch is one [Tx]. Row locks give each record one writer at a time.
// Samples are read without locks, so a batch may read a sample while another
// changes it. To catch that, a Tx that read or changed any sample ends with a
// short step under one lock that all workers share. The step marks stale:
//
//   - the committed records that read a sample which this Tx changed;
//   - this Tx's own records that read a sample which another Tx changed
//     meanwhile, as the log in nicl.sample_change tells.
//
// So whichever of a reader and a writer commits second sees the first, and the
// reader is evaluated again. A record that has a mark with the same causes gets no
// second one: whoever takes the first either sees the change or finds it in the log.
//
// A key with many readers gets one mark for them all, which waits behind the older
// marks. The Tx that takes it marks the readers in its own last step. So a key that
// keeps changing costs one pass over its readers each time that they are all judged.
//
// A new claim is quiet if another stands for it, as package crowd tells. That other
// may be dropped meanwhile, so the log also has the drops. If the quiet claim commits
// second, it turns loud. If the drop does, it marks its own readers too.
package sink
