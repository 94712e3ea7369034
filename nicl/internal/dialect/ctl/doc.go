// Package ctl compiles a Reformat transform in CTL2, CloverETL's transformation language.
//
// CTL declares everything before its use, so one pass parses, checks the types
// and makes the closures. The same pass follows what happens to the global
// variables, in order to refuse one that would carry a value to the next record.
package ctl
