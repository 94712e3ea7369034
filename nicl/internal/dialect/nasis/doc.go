// Package nasis compiles calculations and validations in CVIR, the language of
// NASIS, the National Soil Information System.
//
// Every value is an array, most often of one element, and operators work element
// by element. A list is an array. So is a field of a repeatable, where a function
// asks for an array: the function then evaluates its argument for each child.
// That is why an expression is evaluated for a row, and why each DEFINE or ASSIGN
// is a variable of its own, which can be worked out for any row on demand.
package nasis
