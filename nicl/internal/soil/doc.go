// Package soil puts coded soil descriptions into the words of a USDA soil
// survey: textures, and features that rest on or part to other features.
package soil
