// Package faulttest holds the fault test: worker processes and a three-node
// NATS cluster, killed, frozen and cut off while records flow, and a database that
// is put back to an old dump. The tag soak makes it long.
package faulttest
