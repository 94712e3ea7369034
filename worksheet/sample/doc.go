// Package sample holds the sample rules, written once for the worker and for
// nicl check.
//
// A sample is a class and a tag. An accepted record makes samples, and each
// making is a [Claim]. A record that needs no sample is generation 0; any other
// is one past the latest first appearance of what it needs, and sees only the
// claims of earlier generations. So nothing supports itself, and a set of
// records has exactly one right state, whatever order they came in.
//
// [Settle] finds that state for some records, given a [Store] of the claims of
// all the others. It knows nothing of scripts: its caller evaluates each [Job], and
// asks a [View] about samples. However many rows make a shared sample, a few of
// their claims answer for them all, as package internal/crowd tells.
package sample
