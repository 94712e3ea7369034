//go:build soak

package faulttest

const (
	records = 100_000
	rounds  = 5
)
