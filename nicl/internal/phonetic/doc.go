// Package phonetic gives codes that are equal for English words that sound
// alike. Each reads the letters A to Z in either case and ignores all else, so
// a word without one has the empty code. Each takes time linear in the word.
package phonetic
