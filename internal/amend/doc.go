// Package amend corrects cells, waives failures, undoes either, and tells a record's
// history. The commands, the routes and the pages all go through a [Service], and
// only this package decides who may do what.
//
// A service checks a request against the stored rows, and then puts one amendment
// on the stream. It writes nothing to Postgres: the workers do, and
// [Service.Await] waits for them.
//
// An error that is the request's fault matches invalid.Err, has a message for the
// person who asked, and matches one of the errors of this package. Nothing has then been sent.
package amend
