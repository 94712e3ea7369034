// Package connect holds the flags by which commands reach NATS and Postgres.
// A command embeds the ones that it needs:
//
//	type statusCommand struct {
//		NATS     connect.NATS     `embed:""`
//		Postgres connect.Postgres `embed:""`
//	}
//
// When neither server is named, both are those of the user's running
// worker --dev, which they wait for while it starts. One named server is never paired with a development one.
package connect
