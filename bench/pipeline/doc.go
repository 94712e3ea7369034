// Package pipeline measures the worker against the empty loop: the least that
// any worker must ask of the broker and the database. docs/performance.md
// explains each figure, and bench/run takes them.
package pipeline
