// Package dev runs the servers of worker --dev.
package dev
