// Package document turns values into XML, YAML and Java properties, and XML
// into values. Reading resolves no external entity and expands none of a DTD.
// A writer repeats keys and indents, so its text can be far longer than its
// value: each takes a limit of bytes, and gives up before it is passed.
package document

import "errors"

// ErrTooLong is a writer's answer when its text could pass the limit.
var ErrTooLong = errors.New("the text would be too long")
