// Package streamindex reads the messages of some uploads or records without
// reading all of their table's.
//
// The input stream has one subject for each table, so the broker can't select by
// upload or ID. Each message therefore has marks, which are hashes of its upload
// and its ID, and a table's index tells in which spans of the stream each mark
// occurs. The index only says what may be skipped. What a reader learns, it
// learns from the messages themselves.
//
// The invariant is that an index covers every readable message of its table up
// to one sequence, whoever sent it. The messages after that are its tail. A
// [Reader] reads all of the tail, and adds it to the index once it is long. A
// [Sender] adds its own rows without reading them back. So nothing depends on a
// sender knowing of the index, or on its finishing.
//
// The index is in the bucket of uploads. Its directory lists volumes, each of which
// is sorted by mark and cut into pages, so that a look-up takes one page of each
// volume. Pages never change. They are written first, and then the directory, by
// compare-and-set. Small volumes are merged, to keep them few.
//
// The directory also says when the stream stored the last message that it covers.
// If the stream disagrees, it was restored or made again. Such an index counts as
// none, as does one that lacks a page, and the next reader makes a new one.
// Trouble with an index costs time, and fails nothing.
package streamindex
