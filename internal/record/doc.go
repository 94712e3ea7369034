// Package record says what a record is: its formats, its identity, which of its
// messages wins, and every hash that is stored for it. It knows no server.
//
// A record is all that one ID names in one table. Any number of messages may
// create, edit and delete it. [Merge] joins them, and gives the same result in
// any order and with any repeats. That is why a worker may take any message at
// any time, even twice.
//
// Keys and digests are stored in Postgres. If a recipe changed, every stored
// record would be doubled or rewritten, so none may ever change.
package record
