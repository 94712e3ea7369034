// Package test checks the Kubernetes manifests without a cluster. It is a module
// of its own, so that the programs do not depend on Kubernetes.
package test
