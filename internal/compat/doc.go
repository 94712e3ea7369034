// Package compat holds today's code to what has been released. It has only
// tests and their data, and needs no history.
//
// The files in testdata/keys hold stored hashes, keys and names as a release
// computed them. If one of them differs, fix the code: a deployment finds its
// records by these values. To pin a new kind of key, add a test that calls
// checkPinned, and run it once with -pin, which writes only missing files.
//
// Each folder of testdata/releases is one release. "make lint" compares today's
// Go API with its api/api.go, and today's commands, flags and variables with its
// commands.txt. TestUpgrade loads its postgres.sql and jetstream.zip, lets
// today's worker finish the queue, and expects drained.txt, which the release's
// worker made of the same queue. Then it sends everything again and replays,
// and expects no change.
//
// To pin a release, run "scripts/pin-release NAME" on its code, and commit the
// new folder. Keep the older ones.
package compat
