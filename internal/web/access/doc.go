// Package access tells who is asking: a lab, an operator, or nobody.
//
// A script shows its token with each request. A browser shows it once, and gets
// a session: an expiry, signed with that token. Any instance can check one, and
// withdrawing a token ends its sessions. No error or value here holds a token.
package access
