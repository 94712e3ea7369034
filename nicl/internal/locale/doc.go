// Package locale tells how a language writes numbers, months and days. The
// data is Unicode's CLDR, compiled in, so the machine's own settings never count.
package locale
