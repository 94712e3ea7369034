// Package value holds Nicl's values and what every stage needs of them:
// arithmetic, comparison, conversion, text and JSON.
//
// A Value is immutable and three words wide. Text, dates, durations and
// numbers of up to 18 digits need no allocation. Every number and date is
// within the language's limits, because the constructors that could exceed
// them return an error instead.
package value
