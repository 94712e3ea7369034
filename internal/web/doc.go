// Package web is the pages of publisher serve, and their routes for curl.
//
// Pages are rendered on the server from embedded templates, and work without
// their one script. Nothing outlives a request here: a session is a signed
// cookie, and a checked file waits in JetStream.
//
// Every handler but those of signing in gets a request whose viewer is known, and
// whose query is valid text. Whatever it reads of records, it reads through
// [request.lab] or checks with [access.Viewer.Sees]; another lab's record is
// "not found". A reader reaches only the routes that [New] names as theirs.
package web
