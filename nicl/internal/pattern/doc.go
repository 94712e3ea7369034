// Package pattern matches Java's regular expressions.
//
// A pattern is parsed once, by Java's rules, into a tree whose classes are
// plain sets of characters. The tree then serves up to three matchers:
//
//   - a table of states, for ASCII text, at one look-up a byte;
//   - Go's regexp, in linear time, for any text;
//   - a backtracker, for what only it can do: look-around, back references,
//     atomic groups, and anchors next to line ends other than \n.
//
// The first two are used only where they give Java's answer. All three charge
// a Meter, so matching is bounded by counted work and never by a timer, which
// is why no backtracking library would do.
package pattern
