//go:build !soak

package faulttest

const (
	records = 3000
	rounds  = 1
)
