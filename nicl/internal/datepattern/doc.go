// Package datepattern writes and reads dates by the patterns of Java's
// DateTimeFormatter, such as yyyy-MM-dd'T'HH:mm. Weeks are those of the United
// States, as there: they start on Sunday, and the first holds January 1.
package datepattern
