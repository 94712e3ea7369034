// Package nicl compiles and evaluates Nicl, NEON's Ingest Conversion Language.
//
// A frame is a set of named registers. Each has a type, a create script that
// turns its initial value into its value, and a check script that judges that
// value. [Compile] turns registers into a [Frame] once, reporting every mistake
// it finds. A Frame is immutable and safe to share; it hands out pooled
// [Engine] values, each of which evaluates one record at a time.
//
// Evaluation is pure and bounded. It reads no file, network or clock: what it
// needs of the world it asks of a [Host], and its work is counted, so the same
// record always has the same outcome.
package nicl
