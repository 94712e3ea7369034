// Package nexl compiles nexl: a source of variables, each a JavaScript literal
// whose strings may hold ${…} expressions, and outside a workbook also a template.
//
// Only what the script's own text spells is ever expanded. A record's text is data.
package nexl
