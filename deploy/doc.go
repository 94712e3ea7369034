// Package deploy holds the compose stack, and the tests that run it under
// "make test-containers".
package deploy
