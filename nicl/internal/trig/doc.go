// Package trig computes trigonometric functions of decimals. It works in
// math/big and never in hardware floats, so a result is the same on every
// platform. Results have 30 significant digits, for the caller to round;
// callers check the domain, and pay Cost first.
package trig
