// Package faulttest holds the fault test: worker processes and a three-node
// NATS cluster, killed and cut off while records flow. The tag soak makes it long.
package faulttest
