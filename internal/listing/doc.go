// Package listing is how a row is seen by other rows, for GROUP, PREVIOUS and
// NO_DUPLICATE.
//
// A group is the rows of a table that have the same keys. A row puts a [Listing]
// in each of its groups, with those of its own values that other rows read. A
// listing depends on nothing but its row, so a set of records has one right state.
//
// Readers are woken as those of samples are: a row notes the keys that it read,
// and a change of listings names the keys that it affects. A row that reads a whole
// group notes the group's key. That would be too coarse for PREVIOUS, where a
// million rows may share a group. So there each row notes only its gap: the key of
// the listing just before its own. A listing that changes or goes names its own
// gap, which wakes the row after it. One that enters a gap names that gap, which
// wakes the row that stood there before.
//
// Two workers may put rows in one gap at once, and both rows are then woken. A row
// that finds itself in another gap enters that one, and so names it too. No two
// rows can therefore stay in one gap, and the chain ends up whole.
//
// Groups, keys, marks and contents are stored, so their recipes never change.
package listing
