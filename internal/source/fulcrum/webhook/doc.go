// Package webhook takes Fulcrum's webhook requests onto the input stream.
//
// Fulcrum stops sending an event once it gets a success, so a Handler answers
// one only when JetStream has the record, or when no table wants it. It keeps
// no state: any number may run. The secret, which is the URL, is never logged.
package webhook
