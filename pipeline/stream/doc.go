// Package stream is niclstream's whole use of NATS: its streams, subjects and
// headers, and how messages are published and pulled.
//
// It is a part of the worker and of the commands that feed it, and not a general
// client of NATS. Its exported names keep working, but other programs should
// rely on the documented subjects and messages.
//
// Publishing reports success only once JetStream has stored a message, and
// retries until then, so a message may be stored twice. Readers absorb repeats
// by a record's identity; nothing here relies on Nats-Msg-Id.
package stream
