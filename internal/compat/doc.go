// Package compat holds today's code to what has been released. It has only
// tests and their data, and needs no history.
//
// The files in testdata/keys hold stored hashes, keys and names as a release
// computed them. If one of them differs, fix the code: a deployment finds its
// records by these values. To pin a new kind of key, add a test that calls
// checkPinned, and run it once with -pin, which writes only missing files.
package compat
